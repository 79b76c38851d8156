"""The multi-tuner's banks, its vector port, and changes to single channels."""

import math

import numpy as np
import pytest
from gnuradio import multirate
from scipy import signal

from support import assert_close, flow, noise

RATE = 1e6


def tone(frequency, count, rate=RATE):
    return np.exp(2j * np.pi * frequency / rate * np.arange(count)).astype(np.complex64)


def crowd(count, out_rate=12_500, rate=RATE):
    return [(center, out_rate) for center in np.linspace(-0.49, 0.493, count) * rate]


def bins_of(block, channel=0):
    bank = block.plan(channel).stages[0]
    return 2 * bank.decimation if len(bank) > 1 else None


@pytest.mark.parametrize(
    ("others", "out_rate"), [(20, 12_500), (400, 12_500), (20, 25_000 / 3.001)]
)
def test_each_channel_meets_its_specification(others, out_rate, rng):
    """Tones at the edges and beyond, wherever the centre lies in its bin."""
    rate = 10e6
    channels = [(rng.uniform(-5e6, 5e6), out_rate), (19_531.25, out_rate), (-4.99e6, 15_000, 4000)]
    block = multirate.multi_tuner_cc(rate, channels + crowd(others, out_rate), attenuation=90)
    for port, (center, lower, *given) in enumerate(channels):
        passband, spacing = given[0] if given else 0.4 * lower, rate / bins_of(block, port)

        def level(offset, port=port, center=center):
            """Of the strongest line."""
            y = block.process(tone(center + offset, 120_000, rate), last=True)[port][-64:]
            window = signal.windows.flattop(64)
            return 20 * np.log10(np.abs(np.fft.fft(y * window, 2048)).max() / window.sum())

        inside = np.array([level(f * passband) for f in (-1, 0, 0.3, 1)])
        assert np.abs(inside).max() <= 0.051
        stopband = lower - passband
        for offset in stopband, spacing, 2 * spacing - stopband, 2 * spacing + 1000, 3.3e6:
            assert max(level(offset), level(-offset)) <= -90


def test_a_few_channels_are_downconverters(rng):
    channels, x = [(1e5, 12_500), (-2e5, 48_000)], noise(rng, 20_000, np.complex64)
    got = multirate.multi_tuner_cc(RATE, channels).process(x)
    for y, (center, rate) in zip(got, channels, strict=True):
        assert_close(y, multirate.downconverter_cc(RATE, rate, center).process(x))


def test_a_wide_channel_leaves_the_narrow_ones_their_bank():
    narrow = multirate.multi_tuner_cc(RATE, crowd(50, 2000))
    mixed = multirate.multi_tuner_cc(RATE, [*crowd(50, 2000), (0, 250_000)])
    assert (bins_of(mixed), bins_of(mixed, 50)) == (bins_of(narrow), None)


def test_it_takes_a_ripple_too_small_to_share_with_a_bank():
    tuner = multirate.multi_tuner_cc(8, [(0, 0.1)] * 20, ripple=2e-6)
    assert_close(tuner.process(np.ones(16_000))[0][100:], np.ones(100), 1e-5)


def test_four_thousand_channels_each_have_their_own_signal():
    centers = (np.arange(4000) - 2000) * 2400.0 + 7
    block = multirate.multi_tuner_cc(10e6, [(center, 2e3) for center in centers], vector=True)
    live = [0, 1234, 3999]
    y = block.process(sum(tone(centers[n] + 100, 250_000, 10e6) for n in live))
    assert y.shape == (50, 4000)
    wanted = np.zeros(4000, complex)
    wanted[live] = np.exp(2j * np.pi * 100 * (49 / 2e3 - block.delay() / 10e6))
    np.testing.assert_allclose(y[-1, live], wanted[live], atol=0.006)
    assert np.abs(np.delete(y[-1], live)).max() < 3e-4


def test_a_vector_has_the_samples_of_the_ports_whatever_the_passbands(rng):
    channels, x = [*crowd(40), (0, 12_500, 6000)], noise(rng, 30_000, np.complex64)
    ports = multirate.multi_tuner_cc(RATE, channels, flush=True).process(x, last=True)
    got = multirate.multi_tuner_cc(RATE, channels, flush=True, vector=True).process(x, last=True)
    assert len(got) == len(ports[-1]) > len(ports[0])
    assert_close(got.T, [np.pad(y, (0, len(got) - len(y))) for y in ports])


def test_a_vector_refuses_a_second_rate():
    block = multirate.multi_tuner_cc(RATE, crowd(2), vector=True)
    two_rates = [(0, 12_500), (1, 8000)]
    with pytest.raises(ValueError, match=r"^channels must have one out_rate"):
        multirate.multi_tuner_cc(RATE, two_rates, vector=True)
    with pytest.raises(ValueError, match=r"^channels must have one out_rate"):
        block.set_channels(two_rates)
    assert block.center(1) == 493_000


@pytest.mark.parametrize("count", [3, 20])
@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("changed", [(1e5, 8000), (1e5, 100_000), (1e5, 12_500, 3000)], ids=str)
def test_one_channel_changes_while_the_others_run_on(count, timed, changed, rng):
    channels, at = crowd(count), 20_011
    x = tone(1e5 + 500, 50_000) + 1e-4 * noise(rng, 50_000, np.complex64)
    block, after = multirate.multi_tuner_cc(RATE, channels), [changed, *channels[1:]]
    if timed:
        block.set_channels(after, at=at)
    with flow.Live(block, x.dtype) as live:
        live.send(x[:at], [(0, "rx_rate", RATE), (0, "rx_freq", 1e8)], piece=7000)
        if not timed:
            block.set_channels(after)
        live.send(x[at:], [(30_000, "mark", 1)], piece=7000)
        got = live.end()
    undisturbed = multirate.multi_tuner_cc(RATE, channels).process(x)
    for sink, wanted in zip(live.sinks[1:], undisturbed[1:], strict=True):
        np.testing.assert_allclose(sink.data(), wanted, atol=1e-6)
        assert len(sink.tags()) == 3

    # A channel that keeps its rate keeps its sampling instants.
    rate, before = changed[1], math.ceil(at / 80)
    first, origin = (0, 0) if rate == 12_500 else (before, at)
    assert len(got.samples) == first + math.ceil((len(x) - origin) * rate / RATE)
    mark = first + math.floor((30_000 - origin + block.delay()) * rate / RATE + 0.5)
    told = {key: (n, value) for n, key, value in got.tags}
    assert told["mark"] == (mark, 1)
    assert told["rx_freq"] == (before, pytest.approx(1e8 + 1e5))
    assert told["rx_rate"] == (first, pytest.approx(rate))
    y = got.samples[-100:]
    np.testing.assert_allclose(y[1:] / y[:-1], np.exp(2j * np.pi * 500 / rate), atol=1e-3)
    np.testing.assert_allclose(np.abs(y), 1, atol=0.006)


@pytest.mark.parametrize("count", [2, 20])
def test_a_vector_stays_in_step_through_changes_of_passband(count, rng):
    channels, x = crowd(count), noise(rng, 40_000, np.complex64)
    block, pieces = multirate.multi_tuner_cc(RATE, channels, vector=True), []
    for piece, passband in zip(np.array_split(x, 7), range(2500, 6000, 500), strict=True):
        block.set_channels([(0, 12_500, passband), *channels[1:]])
        pieces.append(block.process(piece))
    wanted = multirate.multi_tuner_cc(RATE, channels, vector=True).process(x)
    assert_close(np.concatenate(pieces)[:, 1:], wanted[:, 1:])
    # The delay that it reports is that of a step.
    block.process(np.zeros(20_000))
    y = block.process(np.ones(20_000))[:, 0]
    rise = np.interp(0.5, np.maximum.accumulate(np.abs(y)), np.arange(len(y)))
    assert rise * 80 == pytest.approx(block.delay() - 0.5, abs=5)


def test_a_refused_change_leaves_every_channel():
    block = multirate.multi_tuner_cc(RATE, crowd(2))
    with pytest.raises(ValueError, match=r"^center must"):
        block.set_channels([(0, 8000), (2e6, 12_500)])
    assert (block.center(0), block.plan(0).ratio * RATE) == (-490_000, 12_500)
