"""A stand-in looks and behaves like the stock block, beyond its samples."""

import inspect
import re

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import filter as stock
from gnuradio.multirate import compat

from support import flow
from support.lockstep import Lockstep
from support.stock_cases import CASES, core, find


def is_ours(block):
    return type(core(block)).__module__.startswith(compat.__name__)


def noise(rng, count):
    return (rng.normal(size=count) + 1j * rng.normal(size=count)).astype(np.complex64)


def arguments_of(function):
    """Their names; pybind11 gives them only in the docstring."""
    try:
        names = list(inspect.signature(function).parameters)
    except ValueError:
        names = re.findall(r"(?:\(|, )(\w+): ", function.__doc__.partition("\n")[0])
    return [name for name in names if name != "self"]


def test_every_other_name_is_the_stock_object():
    for ours, theirs in (compat, stock), (compat.pfb, stock.pfb):
        assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(ours))
    names = {}
    exec("from gnuradio.multirate.compat import *", names)
    assert names["firdes"] is stock.firdes
    assert names["fir_filter_ccf"] is compat.fir_filter_ccf
    assert compat.pfb.channelizer_hier_ccf is stock.pfb.channelizer_hier_ccf
    assert not hasattr(compat, "fir_filter_xyz")


@pytest.mark.parametrize("name", CASES)
def test_it_has_the_stock_keywords_methods_ports_and_properties(name, rng):
    arguments = CASES[name](rng, name).arguments
    theirs, ours = find(stock, name), find(compat, name)
    assert arguments_of(ours.__init__) == arguments_of(theirs.__init__)
    keywords = dict(zip(arguments_of(theirs.__init__), arguments, strict=False))
    theirs, ours = theirs(**keywords), ours(**keywords)
    assert is_ours(ours)
    for method in {each for each in dir(theirs) if each[0] != "_"} - {*dir(gr.gr_python.block)}:
        if method != "work" and inspect.ismethod(getattr(theirs, method)):
            assert arguments_of(getattr(ours, method)) == arguments_of(getattr(theirs, method))
    for getter in "name", "message_ports_in", "message_ports_out":
        assert str(getattr(ours, getter)()) == str(getattr(theirs, getter)())
    for side in "input_signature", "output_signature":
        got, want = (
            (ports.min_streams(), ports.max_streams(), ports.sizeof_stream_item(0))
            for ports in (getattr(ours, side)(), getattr(theirs, side)())
        )
        assert got == want
    for getter in "history", "tag_propagation_policy":
        assert getattr(core(ours), getter)() == getattr(core(theirs), getter)()


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fir_filter_ccf", (4, [1.0] * 50)),
        ("fir_filter_ccf", (1000, [1.0] * 4000)),
        ("fir_filter_fsf", (1, [1.0] * 20_000)),
        ("fft_filter_ccf", (10, [1.0] * 8000)),
        ("interp_fir_filter_fff", (20_000, [1.0] * 20_000)),
        ("rational_resampler_ccf", (160, 147)),
        ("freq_xlating_fir_filter_scf", (3000, [1.0] * 30_000, 1, 8)),
        ("pfb_arb_resampler_ccf", (50, [1.0] * 320)),
    ],
)
def test_its_buffers_are_those_of_stock(name, arguments):
    def sizes(module):
        """Allocation limits each block's calls by the size of its buffer."""
        graph, block = gr.top_block(), getattr(module, name)(*arguments)
        source = blocks.null_source(block.input_signature().sizeof_stream_item(0))
        sink = blocks.null_sink(block.output_signature().sizeof_stream_item(0))
        graph.connect(source, block, sink)
        graph.start()
        graph.stop()
        graph.wait()
        return source.max_noutput_items(), block.max_noutput_items()

    assert sizes(compat) == sizes(stock)
    assert max(sizes(stock)) < 10**6


@pytest.mark.parametrize(
    ("make", "error"),
    [
        (lambda module: module.rational_resampler_ccf(0, 1), IndexError),
        (lambda module: module.rational_resampler_ccf(2, 1, [], 0.5), ValueError),
        (lambda module: module.fir_filter_ccf(2, [1j]), TypeError),
        (lambda module: module.pfb.channelizer_ccf(4, [1.0], 3), ValueError),
        (lambda module: module.pfb_synthesizer_ccf(3, [1.0], True), ValueError),
        (lambda module: module.pfb_synthesizer_ccf(2, [1.0]).set_channel_map([0, 2]), ValueError),
        (lambda module: module.pfb_arb_resampler_fff(1, [1.0]).set_phase(7), RuntimeError),
    ],
)
def test_bad_arguments_get_the_stock_error(make, error):
    for module in stock, compat:
        with pytest.raises(error):
            make(module)


@pytest.mark.parametrize(
    ("name", "arguments", "reason"),
    [
        ("fir_filter_ccf", (1, []), "no taps"),
        ("fir_filter_fff", (1, [np.nan]), "finite"),
        ("pfb.channelizer_ccf", (4, [1.0], 0.5), "factor"),
        ("pfb.arb_resampler_fff", (1.0, [1.0] * 10_000, 5000), "pieces"),
    ],
)
def test_it_is_the_stock_block_where_ours_would_not_do(name, arguments, reason):
    block = find(compat, name)(*arguments)
    assert not is_ours(block)
    assert isinstance(block, find(compat, name))
    assert re.search(rf"{name} \(.*\): .*{reason}", compat.report())


def test_a_user_can_derive_from_it():
    class Smoother(compat.fft_filter_fff):
        def __init__(self, length):
            super().__init__(1, [1 / length] * length)

    y = flow.run(Smoother(2000), np.ones(5000, np.float32)).samples
    np.testing.assert_allclose(y, np.minimum(np.arange(1, 5001), 2000) / 2000, atol=1e-5)


@pytest.mark.parametrize("taps", [[np.nan], []])
def test_taps_that_cannot_run_are_logged_and_the_old_ones_stay(taps, capfd):
    block = compat.fir_filter_fff(1, [2.0])
    block.set_taps(taps)
    assert block.taps() == [2]
    assert flow.run(block, np.ones(3, np.float32)).samples.tolist() == [2, 2, 2]
    assert "finite" in "".join(capfd.readouterr())


def test_the_rational_resampler_ends_as_stock_does_above_a_ratio_of_two():
    x, taps = np.arange(1, 9, dtype=np.float32), [1, 10, 100, 1000, 10_000]
    got, want = (flow.run(each.rational_resampler_fff(3, 1, taps), x) for each in (compat, stock))
    assert got.samples.tolist() == want.samples.tolist()
    assert len(got.samples) == 24


def test_it_runs_what_is_too_long_for_the_stock_buffers(rng):
    """The stock rational resampler stops with a scheduler error here."""
    x, block = noise(rng, 60_000), compat.rational_resampler_ccf(1, 1000)
    taps = np.array(block.taps())
    want = [x[n : n + len(taps)] @ taps[::-1] for n in range(0, len(x) - len(taps) - 1998, 1000)]
    np.testing.assert_allclose(flow.run(block, x).samples, want, atol=1e-6)


@pytest.mark.parametrize("name", ["fir_filter_ccf", "fft_filter_ccf"])
def test_live_taps_may_outgrow_the_buffer(name, rng):
    """The stock blocks stop there too."""
    x, taps, block = noise(rng, 60_000), rng.normal(size=20_000) / 100, find(compat, name)(2, [1.0])
    with Lockstep(block, [x], [[]], 1) as run:
        run.release(1000)
        block.set_taps(taps)
        run.release(len(x))
    full = np.fft.ifft(np.fft.fft(x[1000:], 2**17) * np.fft.fft(taps, 2**17))[: len(x) - 1000]
    want = full[len(taps) - 1 if name == "fir_filter_ccf" else 0 :: 2]
    got = run.outputs()[0].samples[500:]
    assert len(want) - 1 <= len(got) <= len(want)
    np.testing.assert_allclose(got, want[: len(got)], atol=2e-5)


def test_the_channelizer_takes_live_taps_that_outgrow_its_one_buffer(rng):
    x, taps = noise(rng, 16_000), rng.normal(size=8300) / 100

    def outputs(module):
        block = module.pfb.channelizer_ccf(80, [1.0] * 80)
        with Lockstep(block, [x], [[]], 80) as run:
            run.release(1600)
            flow.wait_until(lambda: run.made() == 20)
            block.set_taps(taps)
            run.release(len(x))
        return [each.samples for each in run.outputs()]

    np.testing.assert_allclose(outputs(compat), outputs(stock), atol=3e-5)


def test_the_decimation_and_the_phase_change_as_in_stock(rng):
    x = noise(rng, 4000)

    def results(module):
        fir = module.fir_filter_ccf(4, [1.0, 2, 3, 4, 5])
        with Lockstep(fir, [x], [[]], 1) as run:
            run.release(1000)
            fir.set_decimation(3)
            run.release(len(x))
        resampler = module.pfb_arb_resampler_ccf(0.73, [1.0] * 333)
        first = resampler.phase()
        flow.run(resampler, x)
        return *run.outputs()[0].samples, first, resampler.phase(), resampler.phase_offset(1, 9)

    np.testing.assert_allclose(results(compat), results(stock), atol=1e-5)


@pytest.mark.parametrize(
    "name", ["fir_filter_ccf", "freq_xlating_fir_filter_ccf", "fft_filter_ccf"]
)
def test_it_goes_on_after_unlock_and_starts_again_as_stock_does(name, rng):
    x, arguments = noise(rng, 3000), (3, [1.0, 2, 3, 4], *(0.1, 1) * ("xlating" in name))

    def outputs(module):
        block = find(module, name)(*arguments)
        with flow.Live(block, np.complex64) as live:
            for piece in x[:1500], x[1500:]:
                goal = live.feed.nitems_written(0) + len(piece)
                live.feed.pieces.put((piece, []))
                flow.wait_until(lambda goal=goal: live.feed.nitems_written(0) == goal)
                flow.wait_until(lambda: block.nitems_written(0) >= 495)
                flow.wait_until_idle()
                live.relock()
            first = live.end().samples
        return np.concatenate([first, flow.run(block, x).samples[2:]])

    np.testing.assert_allclose(outputs(compat), outputs(stock), atol=3e-3)


def test_the_synthesizer_follows_the_ports_that_are_connected(rng):
    ours, theirs = (each.pfb_synthesizer_ccf(4, [1.0, 2, 3, 4]) for each in (compat, stock))
    for ports in 1, 3, 4:
        inputs = [noise(rng, 100) for _ in range(ports)]
        got, want = (flow.run_ports(block, inputs)[0].samples for block in (ours, theirs))
        np.testing.assert_allclose(got, want, atol=1e-5)


@pytest.mark.parametrize("limit", ["min", "max"])
@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("pfb.channelizer_ccf", (1, [1.0])),
        ("pfb.decimator_ccf", (2, [1.0])),
        ("pfb.interpolator_ccf", (2, [1.0])),
        ("freq_xlating_fft_filter_ccc", (2, [1.0], 0, 1)),
    ],
)
def test_a_wrapper_takes_buffer_sizes_as_stock_does(name, arguments, limit):
    def size(module):
        graph, block = gr.top_block(), find(module, name)(*arguments)
        getattr(block, f"set_{limit}_output_buffer")(2**17 if limit == "min" else 1024)
        graph.connect(blocks.null_source(8), block, blocks.null_sink(8))
        graph.start()
        graph.stop()
        graph.wait()
        is_rotator_last = module is stock and "xlating" in name
        return (block._rotator if is_rotator_last else core(block)).max_noutput_items()

    assert size(compat) == size(stock)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("fft_filter_ccf", (2, [1.0] * 5)), ("pfb_synthesizer_ccf", (2, [1.0] * 9))],
)
def test_a_filter_with_its_own_state_keeps_it_for_a_second_run(name, arguments, rng):
    x = noise(rng, 240)
    got, want = (
        [flow.run(block, x).samples for _ in range(2)]
        for block in (find(module, name)(*arguments) for module in (compat, stock))
    )
    np.testing.assert_allclose(got, want, atol=1e-5)
