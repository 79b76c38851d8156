"""Changes of different settings do not undo or delay each other, and tags tell of each."""

import threading

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate._blocks import tuners

from support import flow
from support.tones import tone

RATE = 2.4e6


@pytest.fixture
def slow_design(monkeypatch):
    """Tuners' designs wait for the second event, and set the first when they begin."""
    began, may_end, planned = threading.Event(), threading.Event(), tuners.planned

    def wait_first(*arguments):
        began.set()
        assert may_end.wait(flow.PATIENCE)
        return planned(*arguments)

    block = multirate.downconverter_cc(RATE, 48e3, 100e3)
    monkeypatch.setattr(tuners, "planned", wait_first)
    yield block, began, may_end
    may_end.set()


@pytest.mark.parametrize("named", [{}, {"center": 50e3}], ids=str)
def test_a_retune_during_a_design_applies_at_once_and_stays(slow_design, named):
    block, began, may_end = slow_design
    designer = threading.Thread(target=lambda: block.set_specification(passband=5e3, **named))
    designer.start()
    assert began.wait(flow.PATIENCE)
    block.set_center(250e3)
    assert block.center() == 250e3
    may_end.set()
    designer.join()
    assert (block.center(), block.plan().specification.passband) == (250e3, 5e3)


def request(block, **values):
    for name, value in values.items():
        block.request_setting(name, lambda value=value: value)
    block.apply_requests()


def test_requests_return_during_a_design_and_the_last_value_wins(slow_design, capfd):
    block, began, may_end = slow_design
    request(block, passband=5e3, center=1e3)
    assert began.wait(flow.PATIENCE)
    for passband in 6e3, 7e3, 8e3:
        request(block, passband=passband)
    request(block, attenuation=200)
    request(block, center=2e3)
    assert block.center() == 2e3
    may_end.set()
    specification = block.plan().specification
    assert (block.center(), specification.passband, specification.attenuation) == (2e3, 8e3, 80)
    assert "".join(capfd.readouterr()).count("refused") == 1


def test_a_refused_value_applies_once_another_variable_has_caught_up(capfd):
    block = multirate.resampler_cc(96e3, 8e3)
    for name, value in ("passband", 15e3), ("attenuation", 60), ("out_rate", 48e3):
        request(block, **{name: value})
        block.plan()
    assert block.plan() == multirate.plan(96e3, 48e3, 15e3, attenuation=60)
    assert "".join(capfd.readouterr()).count("refused") == 1


def test_a_setter_overrules_a_refused_request():
    block = multirate.resampler_cc(96e3, 8e3)
    request(block, passband=15e3)
    block.set_specification(passband=1e3)
    request(block, out_rate=48e3)
    assert block.plan() == multirate.plan(96e3, 48e3, 1e3)


def test_frequent_retunes_do_not_put_a_new_design_off():
    block = multirate.downconverter_cc(48e3, 200, 1000)
    block.process(np.zeros(48_000))
    block.set_specification(out_rate=400)
    parts = []
    for n, piece in enumerate(np.split(tone(5000 / 48e3, 480_000), 1000)):
        block.set_center(5000 + n * 1e-4)
        parts.append(block.process(piece))
    y = np.concatenate(parts)
    assert len(y) > 3950
    np.testing.assert_allclose(np.abs(y[60:]), 1, atol=0.01)
    np.testing.assert_allclose(np.angle(y[61:] / y[60:-1]), 0, atol=0.01)


def test_frequent_taps_do_not_put_new_factors_off():
    block = multirate.fir_decimator_fff(2, [1])
    block.process(np.ones(100))
    block.set_specification(decimation=10)
    for n in range(100):
        block.set_taps([n])
        y = block.process(np.ones(100))
    assert y.tolist() == [99] * 10


def values_of(output, key):
    return [value for _, each, value in output.tags if each == key]


@pytest.mark.parametrize(
    ("make", "center"),
    [
        (lambda: multirate.resampler_cc(RATE, 48e3), 0),
        (lambda: multirate.downconverter_cc(RATE, 48e3, 300e3), 300e3),
        (lambda: multirate.upconverter_cc(RATE, 4.8e6, 300e3), -300e3),
        (lambda: multirate.multi_tuner_cc(RATE, [(300e3, 48e3)]), 300e3),
        (lambda: multirate.multi_tuner_cc(RATE, [(300e3, 48e3)] * 12), 300e3),
    ],
)
@pytest.mark.parametrize("radio_tells", [False, True])
def test_a_block_follows_a_new_input_rate(make, center, radio_tells, capfd):
    block, tags = make(), [(0, "rx_rate", RATE), (0, "rx_freq", 1e8)]
    out_rate, channel = RATE * block.plan().ratio, max(center, 0)
    with flow.Live(block, np.complex64) as live:
        live.send(tone(channel / RATE, 10_000), tags)
        block.set_specification(in_rate=RATE / 2)
        live.send(tone(2 * channel / RATE, 20_000), [(10_000, "rx_rate", RATE / 2)] * radio_tells)
        got = live.end()
    rates, frequencies = values_of(got, "rx_rate"), values_of(got, "rx_freq")
    assert (rates[-1], frequencies[-1]) == pytest.approx((out_rate, 1e8 + center), abs=1e-3)
    # Until the new plan has settled, a radio's own tag tells the truth about the old one.
    assert radio_tells or len(rates) == len(frequencies) == 1
    assert abs(got.samples[-1]) == pytest.approx(1, abs=0.01)
    assert "warning" not in "".join(capfd.readouterr())


def test_a_multi_tuner_keeps_its_count_and_tags_through_a_new_input_rate():
    block = multirate.multi_tuner_cc(RATE, [(300e3, 48e3), (0, 12e3)])
    block.set_center(1, 5e3)
    with flow.Live(block, np.complex64) as live:
        live.send(np.zeros(10_000))
        block.set_specification(RATE / 2)
        live.send(np.zeros(10_000), [(12_000, "mark", 1)])
        got = live.end()
    assert [len(sink.data()) for sink in live.sinks] == [200 + 400, 50 + 100]
    assert got.tags == [(200 + round((2000 + block.delay()) / 25), "mark", 1)]
    assert (block.center(0), block.center(1)) == (300e3, 5e3)


@pytest.mark.parametrize(
    "make",
    [
        lambda rate: multirate.resampler_cc(rate, 48e3),
        lambda rate: multirate.downconverter_cc(rate, 48e3, 0),
        lambda rate: multirate.upconverter_cc(rate, 4.8e6, 0),
        lambda rate: multirate.multi_tuner_cc(rate, [(0, 48e3)]),
    ],
)
def test_an_rx_rate_that_contradicts_in_rate_gets_one_warning(make, capfd):
    tags = [(n, "rx_rate", RATE + 0.01) for n in (0, 100, 200)]
    for in_rate, warnings in (RATE, 0), (2.048e6, 1):
        flow.run(make(in_rate), np.zeros(300, np.complex64), tags)
        assert "".join(capfd.readouterr()).count("rx_rate is 2400000") == warnings


def test_a_rate_tag_is_used_up_unless_it_is_refused(capfd):
    tags = [(100, "rate", 1.001), (200, "rate", 48e3), (300, "rate", 100.1)]
    block = multirate.arbitrary_resampler_ff(1)
    got = flow.run(block, np.zeros(1000, np.float32), tags)
    assert (block.rate(), values_of(got, "rate")) == (1.001, [48e3, 100.1])
    assert "".join(capfd.readouterr()).count("100 times") == 2


def test_a_setter_overrules_a_rate_tag_that_is_still_in_the_filter():
    block = multirate.arbitrary_resampler_ff(1)
    with flow.Live(block, np.float32) as live:
        live.send(np.zeros(100), [(99, "rate", 2.0)])
        block.set_rate(3)
        live.send(np.zeros(1000))
        assert len(live.end().samples) == pytest.approx(3100, abs=3)


def test_a_refused_rate_applies_once_the_centre_is_in_its_band():
    block = multirate.downconverter_cc(2e6, 50e3, 7e5)
    block.set_log_level("off")
    for name, value in ("attenuation", 900), ("in_rate", 1e6), ("center", 1e5):
        request(block, **{name: value})
        block.plan()
    assert block.plan() == multirate.downconverter_cc(1e6, 50e3, 1e5).plan()


def test_a_request_applies_whole_or_not_at_all():
    block = multirate.channelizer_ccf(4, [1, 1], select=[0])
    block.set_log_level("off")
    request(block, channels=8, taps=[1] * 8)
    request(block, select=[1], max_wait=1, attenuation=900)
    assert (block.taps(), block.select(), block.max_wait()) == ([1, 1], [0], 0)
    request(block, channels=4, taps=[2])
    assert block.taps() == [2]


def test_a_multi_tuners_centres_change_in_order():
    block = multirate.multi_tuner_cc(1e6, [(1e5, 25e3)])
    block.set_log_level("off")
    request(block, channels=[(7e5, 25e3)])  # refused for now
    block.plan()
    block.set_center(0, 2e5)
    request(block, in_rate=2e6)
    assert (block.plan().ratio * 2e6, block.center()) == (25e3, 2e5)
    block.set_specification(channels=[(7e5, 25e3)])
    assert block.center() == 7e5
