"""What the uniform bank promises beyond the stream contract."""

import numpy as np
import pmt
import pytest
from gnuradio import filter as stock
from gnuradio import gr, multirate
from gnuradio.multirate import design

from support import assert_close, flow, noise
from support.reference import expected
from support.tones import line_levels


def decibels(error, signal):
    return 20 * np.log10(np.abs(error).max() / np.abs(signal).max())


@pytest.mark.parametrize(
    ("channels", "rate"), [(2, 2), (8, 2), (9, 3), (15, 1.5), (64, 2), (1024, 2)]
)
def test_analysis_then_synthesis_returns_the_input(rng, channels, rate):
    split, join = (
        make(channels, [], rate, vector=True, flush=True)
        for make in (multirate.channelizer_ccf, multirate.synthesizer_ccf)
    )
    delay = design.channelizer_pair(channels, rate).delay
    time = np.arange(40 * channels + 1000)
    tones = [np.exp(2j * np.pi * f / channels * time) for f in (0, 0.4, 0.5, 0.6, 1.23)]
    for x in noise(rng, len(time), np.complex64), *tones:
        y = join.process(split.process(x, last=True), last=True)
        assert decibels(y - np.pad(x, (delay, len(y) - len(x) - delay)), x) < -80


def test_a_round_trip_in_a_flowgraph_keeps_the_tags(rng):
    x, graph = noise(rng, 20_000, np.complex64), gr.top_block()
    split, join = multirate.channelizer_ccf(8, [], 2), multirate.synthesizer_ccf(8, [], 2)
    tags = [(0, "rx_rate", 8e5), (0, "rx_freq", 1e8), (5000, "mark", 1)]
    graph.connect(flow.vector_source(x, tags), split)
    for port in range(8):
        graph.connect((split, port), (join, port))
    (sink,) = flow.sinks_for(graph, join)
    graph.run()
    got, delay = flow.collected(sink), design.channelizer_pair(8).delay
    assert decibels(got.samples - np.pad(x, (delay, 0))[: len(x)], x) < -80
    assert got.tags == [*tags[:2], (pytest.approx(5000 + delay, abs=2), "mark", 1)]


def test_a_tone_at_a_channels_edge_has_no_alias():
    x = np.exp(2j * np.pi * 3.5 / 16 * np.arange(16_000))
    y = multirate.channelizer_ccf(16, [], 2, vector=True).process(x)[1000:2000]
    lines = np.abs(np.fft.fft(y, axis=0)) / 1000
    assert (lines[250, 3], lines[-250, 4]) == pytest.approx((0.5, 0.5), abs=1e-4)
    lines[250, 3] = lines[-250, 4] = 0
    assert lines.max() < 1e-4


def test_designed_taps_pass_a_channel_and_stop_its_neighbours():
    for offset in 0, 0.4, -0.4:
        x = np.exp(2j * np.pi * (2 + offset) / 7 * np.arange(7000))
        levels = np.abs(multirate.channelizer_ccf(7, vector=True).process(x)[-1])
        assert levels[2] == pytest.approx(1, abs=0.006)
        assert np.delete(levels, 2).max() < 1e-4


@pytest.mark.parametrize("rate", [1, 2])
def test_it_lines_up_with_the_stock_channelizer_as_documented(rng, rate):
    """Drop D - 1 inputs, and turn channel k by exp(-2j pi k 2 D / channels)."""
    x, taps, factor = noise(rng, 4000, np.complex64), noise(rng, 48, np.float32), 6 // rate
    graph, theirs = gr.top_block(), stock.pfb.channelizer_ccf(6, taps.tolist(), rate)
    graph.connect(flow.vector_source(np.pad(x, (factor - 1, 0))), theirs)
    sinks = [flow.vector_sink(x.dtype) for _ in range(6)]
    for port, sink in enumerate(sinks):
        graph.connect((theirs, port), sink)
    graph.run()
    for k, ours in enumerate(multirate.channelizer_ccf(6, taps, rate).process(x)):
        turn = np.exp(-2j * np.pi * k * 2 * factor / 6)
        assert_close(sinks[k].data()[:600], ours[:600] * turn)


@pytest.mark.parametrize(("channels", "length"), [(4, 32), (5, 33)])
def test_the_synthesizer_equals_the_stock_one(rng, channels, length):
    xs = [noise(rng, 500, np.complex64) for _ in range(channels)]
    taps = noise(rng, length, np.float32)
    (theirs,) = flow.run_ports(stock.pfb_synthesizer_ccf(channels, taps.tolist(), False), xs)
    ours = multirate.synthesizer_ccf(channels, taps).process(*xs)
    assert np.abs(ours - theirs.samples).max() < 1e-6 * np.abs(ours).max()


def test_a_mixer_and_a_fir_are_the_stock_translating_filter(rng):
    x, taps = noise(rng, 2000, np.complex64), noise(rng, 30, np.float32)
    theirs = flow.run(stock.freq_xlating_fir_filter_ccf(5, taps.tolist(), 1234, 1e4), x).samples
    ours = multirate.cascade_cc([design.Mixer(-0.1234), design.Fir(taps, 1, 5)]).process(x)
    assert decibels(ours * np.exp(-1j * np.pi * 0.1234 * 29) - theirs, theirs) < -70


def test_each_port_is_told_its_frequency_also_after_a_new_selection(rng):
    x, taps = noise(rng, 3000, np.complex64), [1, 2, 3, 2, 1]
    block = multirate.channelizer_ccf(5, taps, select=[1, -2])
    assert block.frequencies(1e6).tolist() == [2e5, -4e5]
    with flow.Live(block, x.dtype) as live:
        live.send(x[:1000], [(0, "rx_freq", 1e8), (0, "rx_rate", 1e6)])
        block.set_select([1, 2])
        for bad in [1], [1, 5]:
            with pytest.raises(ValueError, match="select must"):
                block.set_select(bad)
        live.send(x[1000:2000])
        block._post(pmt.intern("select"), pmt.to_pmt([0, 2]))
        flow.wait_until(lambda: block.select() == [0, 2])
        live.send(x[2000:])
        live.end()
    channels = multirate.channelizer_ccf(5, taps).process(x)
    for sink, parts in zip(live.sinks, ([1, 1, 0], [3, 2, 2]), strict=True):
        wanted = [channels[k][200 * n : 200 * n + 200] for n, k in enumerate(parts)]
        assert_close(sink.data(), np.concatenate(wanted))
    told = [[(t[0], t[2]) for t in flow.collected(s).tags if t[1] == "rx_freq"] for s in live.sinks]
    assert told == [[(0, 1e8 + 2e5), (400, 1e8)], [(0, 1e8 - 4e5), (200, 1e8 + 4e5)]]


@pytest.mark.parametrize("name", ["channelizer_ccf", "synthesizer_ccf"])
def test_new_taps_keep_the_history(rng, name):
    make = getattr(multirate, name)
    x, old, new = noise(rng, 600, np.complex64), noise(rng, 20, float), noise(rng, 90, float)
    block = make(6, old, 2, [4])
    first = block.process(x[:301])
    block.set_taps(new)
    with pytest.raises(ValueError, match="taps must"):
        block.set_taps([np.inf])
    assert_close(block.process(x[301:]), make(6, new, 2, [4]).process(x)[len(first) :])


@pytest.mark.parametrize(("channels", "rate"), [(512, 2), (1000, 1), (960, 4), (4096, 4 / 3)])
def test_a_large_bank_is_the_same_in_the_lanes_as_by_fftw(rng, channels, rate):
    """Single frames go to FFTW, and long calls have a frame in each SIMD lane."""
    factor, taps = round(channels / rate), rng.standard_normal(7 * channels) / channels
    x = noise(rng, 37 * factor, np.complex64)

    def both_ways(make, samples):
        whole, piecewise = (make(channels, taps, rate, vector=True) for _ in range(2))
        result = whole.process(samples)
        assert_close(result, np.concatenate([*map(piecewise.process, np.split(samples, 37))]))
        return result

    frames = both_ways(multirate.channelizer_ccf, x)
    mixed = x * np.exp(-2j * np.pi * 77 * np.arange(len(x)) / channels)
    assert_close(frames[:, 77], expected([design.Fir(taps, 1, factor)], mixed))
    both_ways(multirate.synthesizer_ccf, frames)


def test_the_largest_bank_runs_on_default_buffers(rng):
    x, taps = noise(rng, 300_000, np.complex64), np.hanning(2**17) / 256
    got = flow.run(multirate.channelizer_ccf(2**16, taps, vector=True), x).samples
    turned = x * np.exp(-2j * np.pi * 12345 / 2**16 * np.arange(len(x)))
    assert_close(got[12345 :: 2**16], expected([design.Fir(taps, 1, 2**16)], turned))


@pytest.mark.parametrize("band", range(5))
def test_a_real_band_moves_down_and_up_the_right_way_round(band):
    """Frequencies are in hundredths of the lower rate."""
    down, up = design.bandpass_decimation(5, band), design.bandpass_interpolation(5, band)
    assert multirate.Stream(down, float).dtype == np.float32
    for low in 10, 17, 40:
        high = 50 * band + low
        for plan, tone, line in (down, high, low), (up, low, high):
            levels = line_levels(plan, tone, 100, real=True)
            assert abs(20 * np.log10(levels[line])) <= 0.05
            assert np.delete(levels, line).max() <= 1e-4
    for tone in 50 * band - 10, 50 * band + 60:
        if 0 < tone < 250:
            assert line_levels(down, tone, 100, real=True).max() <= 1e-4


@pytest.mark.parametrize(("factor", "band"), [(16, 0), (50, 7), (200, 199)])
def test_the_images_of_a_real_band_stay_down_together(rng, factor, band):
    plan = design.bandpass_interpolation(factor, band)
    for low in 10, 40, *rng.integers(11, 40, 4):
        levels = line_levels(plan, low, 100, settling=100, real=True)
        images = np.delete(levels, 50 * band + low)
        assert abs(20 * np.log10(levels[50 * band + low])) <= 0.05
        assert images.max() <= 1e-4
        assert np.linalg.norm(images) <= 2e-4


def test_a_real_band_names_its_own_limits():
    assert design.bandpass_decimation(3, 1, attenuation=133.9).ratio * 3 == 1
    with pytest.raises(ValueError, match=r"at most 133\.9 dB for a bandpass, got 140"):
        design.bandpass_decimation(3, 1, attenuation=140)
    with pytest.raises(ValueError, match="ripple must be a number above 2e-05"):
        design.bandpass_decimation(3, 1, ripple=1e-5)
