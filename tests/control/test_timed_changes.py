"""Changes at an exact input item, and the messages that order them."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, multirate
from gnuradio.multirate import design

from support import assert_close, flow, noise
from support.controlled import ARBITRARY, BANKS, DELAY, FIRS, MULTI_TUNER, TUNERS
from support.reference import expected

KINDS = [*FIRS, *BANKS, *TUNERS, MULTI_TUNER, ARBITRARY, DELAY]
every_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
RATE = 2.4e6
HOPS = [(0, 100e3), (20_011, 103e3), (40_000, 98.5e3), (40_007, 97e3), (60_001, 101e3)]


def stock_rotation(x):
    """The stock rotator, with the hops as its timed orders."""
    rotator = blocks.rotator_cc(0.0)
    for at, center in HOPS:
        order = pmt.to_pmt({"inc": -2 * np.pi * center / RATE})
        order = pmt.dict_add(order, pmt.intern("offset"), pmt.from_uint64(at))
        rotator._post(pmt.intern("cmd"), order)
    return flow.run(rotator, x).samples


@pytest.mark.parametrize("most", [None, 7])
@pytest.mark.parametrize("out_rate", [48e3, 44.1e3, 1.2e6, None], ids=str)
def test_every_downconverter_has_the_phase_of_the_stock_rotator(out_rate, most):
    x = np.exp(2j * np.pi * 100.5e3 / RATE * np.arange(80_000)).astype(np.complex64)
    if out_rate:
        block = multirate.downconverter_cc(RATE, out_rate, 0, ripple=0.001)
    else:
        block = multirate.multi_tuner_cc(RATE, [(0, 48e3)] * 12, ripple=0.001)
    for at, center in HOPS:
        block.set_center(*[0] * (out_rate is None), center, at=at)
    plan, y = block.plan(), flow.run(block, x, most=most).samples
    times = np.arange(len(y)) / float(plan.ratio) - plan.delay
    settled = np.abs(times[:, None] - [at for at, _ in HOPS]).min(axis=1) > plan.delay
    wanted = np.interp(times, np.arange(len(x)), np.unwrap(np.angle(stock_rotation(x))))
    # The rotator's float32 phase drifts by this much.
    np.testing.assert_allclose(y[settled], np.exp(1j * wanted[settled]), atol=3e-3)


def test_an_upconverter_hops_where_the_signal_of_its_input_comes_out(rng):
    block, x = multirate.upconverter_cc(48e3, RATE, 5e5), noise(rng, 300, np.complex64)
    block.set_center(-7e5, at=100)
    block.set_center(1e5, at=101)
    plan = block.plan()
    turns = [int((at + plan.delay) * 50 + 0.5) for at in (100, 101)]
    centers = np.repeat([5e5, -7e5, 1e5], np.diff([0, *turns, 15_000]))
    mixer = np.exp(2j * np.pi * np.r_[0, np.cumsum(centers / RATE)[:-1]])
    got = flow.run(block, x, [(0, "rx_freq", 0.0)])
    assert_close(got.samples, expected(plan.stages, x) * mixer)
    assert [n for n, _, _ in got.tags] == [0, *turns]


def test_a_short_delay_changes_at_its_item_although_the_output_lags(rng):
    x, delays = noise(rng, 300, np.float32), [0.25, 30.5, 1.5, 0, 3.75]
    block = multirate.fractional_delay_ff(delays[0])
    for at, delay in enumerate(delays[1:], 100):
        block.set_delay(delay, at=at)
    whole = [expected([design.fractional_delay_filter(delay)], x) for delay in delays]
    chosen = np.clip(np.arange(300) - 99, 0, 4)
    assert_close(flow.run(block, x, most=3).samples, np.choose(chosen, whole))


def test_a_timed_rate_brings_its_filter_and_follows_a_later_specification():
    block = multirate.arbitrary_resampler_cc(1, attenuation=40)
    block.set_rate(0.3, at=4000)
    block.set_specification(attenuation=100)
    y = block.process(np.exp(2j * np.pi * 0.2 * np.arange(8000)))
    assert len(y) == pytest.approx(4000 + 0.3 * 4000, abs=30)
    np.testing.assert_allclose(np.abs(y[100:3900]), 1, atol=0.006)
    assert np.abs(y[4100:]).max() < 1e-5
    assert block.plan() == multirate.arbitrary_resampler_cc(0.3, attenuation=100).plan()


def test_timed_taps_keep_factors_that_were_changed_meanwhile():
    block = multirate.fir_decimator_fff(2, [1])
    block.set_taps([3], at=9000)
    block.process(np.ones(100))
    block.set_specification(decimation=5)
    y = block.process(np.ones(10_000))
    assert (block.decimation(), block.taps()) == (5, [3])
    assert y[-230:].tolist() == [1] * 10 + [3] * 220


@every_kind
def test_arrays_and_any_calls_give_the_same(kind, rng):
    x, values = noise(rng, 5000, np.complex64), [kind.draw(rng) for _ in range(5)]

    def ordered():
        block = kind.make(values[0])
        for at, value in zip((3000, 1000, 1001, 1001), values[1:], strict=True):
            kind.set(block, value, at=at)
        assert kind.read(block) == values[0]
        return block

    block = ordered()
    whole = block.process(x, last=True)
    assert kind.read(block) == values[1]
    for most in None, 1, 50:
        got = flow.run_ports(ordered(), [x], most=most)[-1].samples
        assert_close(got, whole[-1] if kind is MULTI_TUNER else whole)


@every_kind
def test_an_order_that_comes_too_late_applies_at_once_and_is_logged(kind, rng, capfd):
    block, value = kind.make(kind.draw(rng)), kind.draw(rng)
    block.process(np.ones(1000))
    kind.set(block, value, at=10)
    assert kind.read(block) == value
    assert "".join(capfd.readouterr()).count("too late") == 1
    for bad in -1, 0.5, "9":
        with pytest.raises((ValueError, TypeError), match=r"^at must"):
            kind.set(block, value, at=bad)


def test_an_order_for_a_second_run_counts_from_its_start():
    block, graph = multirate.fir_decimator_fff(1, [1]), gr.top_block()
    source = flow.vector_source(np.ones(10, np.float32))
    graph.connect(source, block)
    (sink,) = flow.sinks_for(graph, block)
    graph.run()
    block.set_taps([2], at=4)
    source.rewind()
    graph.run()
    assert sink.data() == [1] * 14 + [2] * 6


def pair(key, value):
    return pmt.cons(pmt.to_pmt(key), pmt.to_pmt(value))


@pytest.mark.parametrize(
    "message",
    [
        pmt.to_pmt(1e3),
        pmt.to_pmt(1000),
        *(pair(key, 1e3) for key in ("freq", "value", 7, None)),
        pmt.to_pmt({"freq": 1e3}),
        pmt.to_pmt({"gain": 3, "freq": 1e3, "offset": 5.0}),
        pair("command", {"freq": 1e3, "offset": 5}),
    ],
    ids=str,
)
def test_a_port_takes_every_usual_form(message):
    block = multirate.downconverter_cc(48e3, 12e3, 0)
    block._post(pmt.intern("freq"), message)
    flow.run(block, np.zeros(100, np.complex64))
    assert block.center() == 1e3


def test_a_pdu_carries_taps_and_their_offset():
    block = multirate.fir_decimator_fff(1, [1])
    block._post(pmt.intern("taps"), pmt.cons(pmt.to_pmt({"offset": 2}), pmt.init_f32vector(1, [5])))
    assert flow.run(block, np.ones(4, np.float32)).samples.tolist() == [1, 1, 5, 5]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ({"gain": 3}, "a dict with the key freq"),
        ({"freq": 1e3, "offset": -1}, "offset must"),
        ({"freq": 1e3, "offset": 0.5}, "offset must"),
        ({"freq": 1e6, "offset": 5}, "center must"),
        ("high", "freq must"),
    ],
)
def test_a_bad_message_is_logged_with_its_cause(message, cause, capfd):
    block = multirate.downconverter_cc(48e3, 12e3, 0)
    block._post(pmt.intern("freq"), pmt.to_pmt(message))
    flow.run(block, np.zeros(100, np.complex64))
    assert block.center() == 0
    assert cause in "".join(capfd.readouterr())


def test_a_timed_rate_does_not_wait_for_a_long_kernel_to_settle():
    block = multirate.arbitrary_resampler_ff(1)
    block.set_rate(0.004, at=20_000)
    assert len(block.process(np.zeros(60_000))) == pytest.approx(20_160, abs=25)


def test_timed_taps_must_be_given():
    with pytest.raises(ValueError, match=r"^taps must be given"):
        multirate.fir_decimator_fff(2).set_taps([], at=100)
