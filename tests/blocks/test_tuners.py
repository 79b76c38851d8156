"""What the tuning blocks promise beyond the stream contract."""

from fractions import Fraction
from functools import partial

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, multirate

from support import assert_close, flow

RATE = 2.4e6
MAKERS = {
    "downconverter": lambda center: multirate.downconverter_cc(RATE, 48e3, center),
    "mixer first": lambda center: multirate.downconverter_cc(RATE, 1.2e6, center),
    "multi_tuner": lambda center: multirate.multi_tuner_cc(RATE, [(center, 48e3)]),
    "multi_tuner with a bank": lambda center: multirate.multi_tuner_cc(RATE, [(center, 48e3)] * 12),
}


def tone(frequency, count, rate=RATE):
    return np.exp(2j * np.pi * frequency / rate * np.arange(count)).astype(np.complex64)


@pytest.mark.parametrize("name", MAKERS)
def test_the_phase_is_exact_after_1e8_samples(name):
    """The tone has whole cycles in a piece, and the oscillator is 1/7 Hz from it."""
    center = Fraction(312_000) + Fraction(1, 7)
    block, x = MAKERS[name](float(center)), tone(312_000, 10**6)
    for _ in range(100):
        y = block.process(x)
    plan, y = block.plan(), y[0] if isinstance(y, list) else y
    time = 10**8 - 1 / plan.ratio - Fraction(plan.delay)
    exact = np.exp(2j * np.pi * float((312_000 - center) / Fraction(RATE) * time % 1))
    assert abs(np.angle(y[-1] / exact)) < 1e-4


@pytest.mark.parametrize("name", MAKERS)
def test_retuning_is_phase_continuous_and_rx_freq_follows(name):
    """In a bank, the two centres are in different bins."""
    centers, x = (149_000.0, 151_500.0), tone(150_300, 100_000)
    block = MAKERS[name](centers[0])
    value = pmt.to_pmt(centers[1])
    if name.startswith("multi"):
        value = pmt.cons(pmt.from_long(0), value)
    with flow.Live(block, x.dtype) as live:
        live.send(x[:50_013], [(0, "rx_freq", 1e8)], piece=4000)
        block._post(pmt.intern("freq"), pmt.cons(pmt.intern("freq"), value))
        flow.wait_until(
            lambda: block.center(*[0] * name.startswith("multi")) == pytest.approx(centers[1])
        )
        live.send(x[50_013:], piece=4000)
        got = live.end()
    assert [tag[2] - 1e8 for tag in got.tags] == pytest.approx(centers)
    y, out_rate = got.samples[len(got.samples) // 10 :], len(got.samples) / len(x) * RATE
    frequency = np.angle(y[1:] / y[:-1]) / (2 * np.pi) * out_rate
    assert (frequency[0], frequency[-1]) == pytest.approx((1300, -1200), abs=2)
    # A jump in phase would show as a frequency far outside the two.
    assert np.abs(frequency - 50).max() < 1250 + 0.12 * 2500
    np.testing.assert_allclose(np.abs(y), 1, atol=0.02)


@pytest.mark.parametrize(
    ("name", "dtype", "zero", "scale"),
    [("cu8", np.uint8, 127.5, 127.5), ("cs8", np.int8, 0, 128), ("cs16", np.int16, 0, 32768)],
)
def test_integers_give_what_their_floats_give(rng, name, dtype, zero, scale):
    limits = np.iinfo(dtype)
    raw = rng.integers(limits.min, limits.max, 2 * 30_001, dtype, endpoint=True)
    wanted = multirate.downconverter_cc(RATE, 48e3, -1e5).process(
        ((raw - zero) / scale).view(complex)
    )
    up = partial(multirate.upconverter_cc, 48e3, 96e3, 1e4)
    assert_close(
        up(in_format=name).process(raw), up().process(((raw - zero) / scale).view(complex))
    )
    block = multirate.downconverter_cc(RATE, 48e3, -1e5, in_format=name)
    assert_close(block.process(raw, last=True), wanted)
    graph = gr.top_block()
    if name == "cs16":
        graph.connect(blocks.vector_source_s(raw.tolist(), False, 2), block)
    else:
        graph.connect(blocks.vector_source_b(raw.view(np.uint8).tolist(), False, 2), block)
    (sink,) = flow.sinks_for(graph, block)
    graph.run()
    assert_close(sink.data(), wanted)


def test_a_bad_retuning_is_refused():
    one, many = MAKERS["downconverter"](1e3), MAKERS["multi_tuner"](1e3)
    for change, name in [
        (lambda: one.set_center(2e6), "center"),
        (lambda: one.set_specification(center=np.nan), "center"),
        (lambda: many.set_center(1, 0), "output"),
        (lambda: many.delay(-1), "output"),
        (lambda: many.center(0.5), "output"),
        (lambda: many.set_channels([(0, 24e3)] * 2), "channels"),
    ]:
        with pytest.raises(ValueError, match=f"^{name} must"):
            change()
    assert (one.center(), many.center(0)) == pytest.approx((1e3, 1e3))


def test_a_real_upconverter_undoes_the_real_downconverter():
    n = np.arange(20_000)
    down, up = (
        multirate.downconverter_fc(48e3, 6e3, 11e3),
        multirate.upconverter_cf(6e3, 48e3, 11e3),
    )
    y = up.process(down.process(np.cos(2 * np.pi * 11.7 / 48 * n)))
    # The channel is delayed by both filters, and the carrier is not.
    delay = down.delay() + 8 * up.delay()
    assert y.dtype == np.float32
    assert_close(y[2000:], np.cos(2 * np.pi * (11.7 * n - 0.7 * delay) / 48)[2000:], 0.012)
