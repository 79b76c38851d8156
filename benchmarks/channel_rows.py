"""Channelizers and tuners."""

from functools import partial

import _peers
import numpy as np
from fir_rows import lowpass
from gnuradio import blocks, gr, multirate
from gnuradio import filter as stock
from harness import Race, Row, in_flowgraph, noise, on_one_core, sink_all

DEPTH = 12  # taps a channel


def kernels(channels: int) -> Race:
    """Both give each frame of channels as one vector."""
    taps, x = lowpass(DEPTH * channels, 1, channels), noise(1, channels)
    ours = _peers.block(multirate.channelizer_ccf(channels, taps, vector=True), x)
    theirs = _peers.liquid_channelizer(channels, taps, x)
    # liquid-dsp samples channels - 1 inputs later.
    late = multirate.channelizer_ccf(channels, taps, vector=True).process(np.pad(x, (1, 0)))[1:]
    np.testing.assert_allclose(
        abs(theirs.output().view(np.complex64)), abs(late.ravel()), atol=1e-4
    )
    work = 2 * DEPTH + 2 * np.log2(channels)
    return Race(on_one_core(ours), {"liquid firpfbch": on_one_core(theirs)}, {}, work, 16)


def stock_channelizer(channels: int, taps, graph, source) -> None:
    block = stock.pfb.channelizer_ccf(channels, taps.tolist())
    graph.connect(source, block)
    for port in range(channels):
        graph.connect((block, port), blocks.null_sink(gr.sizeof_gr_complex))


def flowgraphs(channels: int) -> Race:
    taps = lowpass(DEPTH * channels, 1, channels)
    theirs = in_flowgraph(wire=partial(stock_channelizer, channels, taps))
    return Race(
        in_flowgraph(partial(multirate.channelizer_ccf, channels, taps)),
        {"gr pfb.channelizer": theirs},
    )


def translating(in_rate: float, out_rate: float, center: float):
    """The stock block, with the shortest single filter of the same specification."""
    taps = multirate.design.decimation_filter(round(in_rate / out_rate)).taps
    return stock.freq_xlating_fir_filter_ccf(round(in_rate / out_rate), taps, center, in_rate)


def downconverter() -> Race:
    x, arguments = noise(1, 50), (2.4e6, 48e3, 312e3)
    theirs = _peers.block(translating(*arguments), x)
    theirs.output()  # its first call only builds the taps
    ours = _peers.block(multirate.downconverter_cc(*arguments), x)
    return Race(on_one_core(ours), {"gr freq_xlating_fir": on_one_core(theirs)})


def upconverter() -> Race:
    """Both count samples at the higher rate."""
    ours = on_one_core(_peers.block(multirate.upconverter_cc(48e3, 2.4e6, 312e3), noise(50)))
    mixer = on_one_core(_peers.block(blocks.rotator_cc(0.8), noise()))
    return Race(lambda: 50 * ours(), {"gr rotator alone": mixer})


def centers(count: int) -> list[float]:
    return np.random.default_rng(1).uniform(-4e6, 4e6, count).tolist()


def each_its_own(make, count: int, graph, source) -> None:
    for center in centers(count):
        sink_all(graph, source, make(10e6, 12.5e3, center))


def tuners(count: int) -> Race:
    ours = partial(multirate.multi_tuner_cc, 10e6, [(center, 12.5e3) for center in centers(count)])
    peers = {
        name: in_flowgraph(wire=partial(each_its_own, make, count))
        for name, make in (
            ("gr freq_xlating_fir", translating),
            ("our downconverters", multirate.downconverter_cc),
        )
    }
    return Race(in_flowgraph(ours), peers, {"ours": ""})


ROWS = [
    *(Row(f"{n} channels, {DEPTH} taps each", 8, partial(kernels, n)) for n in (8, 64, 1024)),
    Row(f"flowgraph 16 channels, {DEPTH} taps each", 2.5, partial(flowgraphs, 16)),
    Row("downconverter, 2.4 MS/s to 48 kS/s", 4, downconverter),
    Row("upconverter to 2.4 MS/s, in output samples/s", 1, upconverter),
    *(
        Row(
            f"flowgraph {n} tuned channels of 12.5 kHz",
            {"gr": 10} if n == 32 else None,
            partial(tuners, n),
        )
        for n in (2, 8, 32)
    ),
]
