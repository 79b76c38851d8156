"""gr-multirate demo: a weak channel among strong neighbours, by our block and the stock one."""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import cascade_cc, design, plan, simd_target
from ._doctor import instruction_set

_IN_RATE = 2_400_000
_OUT_RATE = 48_000
_WANTED = 5_000  # Hz
_WANTED_LEVEL = 1e-3
# Each would alias into the 19.2 kHz passband, the first from the very edge of the stopband.
_NEIGHBOURS = (28_800, -37_000, 61_000, -100_000, 233_000, -492_000, 951_000)
# Samples between the source and either block. With few, waking threads takes most of the time.
_BUFFER = 2**20


def register(commands: Any) -> None:
    parser = commands.add_parser("demo", help="compare with the stock resampler; needs no files")
    parser.set_defaults(run=run)


def run(_: argparse.Namespace) -> None:
    from gnuradio import filter as stock

    chain = plan(_IN_RATE, _OUT_RATE)
    # The shortest single filter with the same passband, stopband, ripple and attenuation.
    taps = design.decimation_filter(_IN_RATE // _OUT_RATE)
    signal = _signal()
    print(
        f"2.4 MS/s to 48 kS/s: a wanted tone at {_WANTED / 1e3:g} kHz, and {len(_NEIGHBOURS)} "
        f"neighbours that are each {-20 * np.log10(_WANTED_LEVEL):.0f} dB stronger.\n"
        f"Our plan, on {instruction_set(simd_target())}: {chain}\n"
        f"The stock block gets {len(taps)} taps, the fewest that meet the same specification.\n"
    )
    print(f"{'block':32}{'wanted tone':>13}{'alias rejection':>18}{'flowgraph speed':>18}")
    contenders: dict[str, Callable[[], Any]] = {
        "multirate.cascade_cc": lambda: cascade_cc(chain),
        "filter.rational_resampler_ccf": lambda: stock.rational_resampler_ccf(
            1, taps.decimation, list(taps)
        ),
    }
    speeds = []
    for name, make in contenders.items():
        gain, rejection = _quality(_output(make(), signal))
        speeds.append(max(_speed(make(), signal) for _ in range(3)))
        print(f"{name:32}{gain:+10.2f} dB{rejection:15.1f} dB{speeds[-1] / 1e6:13.0f} MS/s")
    print(
        f"\nOurs ran {speeds[0] / speeds[1]:.1f} times as fast, source and scheduler included. "
        "Rejection is that of the worst neighbour."
    )


def _signal() -> NDArray[np.complex64]:
    """A tenth of a second, in which every tone has whole cycles."""
    turns = 2j * np.pi * np.arange(_IN_RATE // 10) / _IN_RATE
    tones = _WANTED_LEVEL * np.exp(_WANTED * turns) + sum(np.exp(f * turns) for f in _NEIGHBOURS)
    return tones.astype(np.complex64)


def _output(block: Any, signal: NDArray[np.complex64]) -> NDArray[Any]:
    from gnuradio import blocks, gr

    graph = gr.top_block()
    sink = blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(np.tile(signal, 3)), block, sink)
    graph.run()
    return np.array(sink.data())


def _quality(output: NDArray[Any]) -> tuple[float, float]:
    """The wanted tone's gain and the least rejection of a neighbour, in dB."""
    count = _OUT_RATE // 10
    levels = np.abs(np.fft.fft(output[count : 2 * count])) / count

    def level(frequency: int) -> float:
        return float(20 * np.log10(levels[frequency * count // _OUT_RATE % count] + 1e-12))

    return level(_WANTED) - 20 * np.log10(_WANTED_LEVEL), -max(map(level, _NEIGHBOURS))


def _speed(block: Any, signal: NDArray[np.complex64]) -> float:
    """Input samples a second, with the signal played in a loop."""
    from gnuradio import blocks, gr

    # A file in the page cache plays several times as fast as a vector source does.
    with tempfile.NamedTemporaryFile(suffix=".cf32") as file:
        file.write(signal.data)
        file.flush()
        source = blocks.file_source(gr.sizeof_gr_complex, file.name, True)
    source.set_min_output_buffer(0, _BUFFER)
    graph = gr.top_block()
    graph.connect(source, block, blocks.null_sink(gr.sizeof_gr_complex))
    graph.start()
    try:
        time.sleep(0.05)
        start, first = time.perf_counter(), block.nitems_read(0)
        time.sleep(0.3)
        return (block.nitems_read(0) - first) / (time.perf_counter() - start)
    finally:
        graph.stop()
        graph.wait()
