"""Random setters, messages, tags, packets and call sizes, against a model of the settings."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from support import assert_close, flow, log_uniform, noise
from support.controlled import (
    ARBITRARY,
    BANKS,
    DELAY,
    FIRS,
    MULTI_TUNER,
    RATE,
    TUNERS,
    Change,
    Session,
)

pytestmark = pytest.mark.parametrize("seed", range(4))


def each(*kinds):
    return pytest.mark.parametrize("kind", kinds, ids=lambda kind: kind.name)


def start(kind, rng, **options):
    first = kind.draw(rng)
    block = kind.make(first, **options)
    block.set_log_level("off")
    block.set_max_noutput_items(int(rng.choice([3, 100, 10_000])))
    block.set_max_wait(rng.choice([0, 0.001]))
    return Session(kind, flow.Live(block, np.complex64), rng, first)


def run_stream(session, x, step, tags=(), drained=lambda: None):
    """Changes before each `step` of inputs. Each timed one gets a mark on its input."""
    rng, live, tags = session.rng, session.live, list(tags)
    with live:
        for now in range(0, len(x), step):
            for _ in range(rng.integers(3) if now < len(x) - 3 * step else 0):
                session.act(now + step // 2 + step * int(rng.integers(2)))
            if session.kind is ARBITRARY and rng.random() < 0.3 and now < len(x) - 3 * step:
                session.changes.append(Change(now + step // 4, session.kind.draw(rng), True))
                tags.append((now + step // 4, "rate", session.changes[-1].value))
            marks = [(at, "mark", at) for at in {c.at for c in session.changes if c.timed}]
            live.send(x[now : now + step], tags + marks, piece=step // 8 + log_uniform(rng, step))
            drained()
            assert session.kind.read(live.block) == session.value_before(live.sent)
        live.end()
    return flow.collected(live.sinks[1 if session.kind is MULTI_TUNER else -1])


def spans(session, end):
    """(first input, next change's input, setting) for each stretch with one setting."""
    changes = [Change(0, session.first, False), *session.history(), Change(end, None, False)]
    return [(a.at, b.at, a.value) for a, b in pairwise(changes) if a.at < b.at]


@each(*FIRS, *BANKS)
def test_taps_change_at_the_first_output_that_needs_their_input(kind, rng, seed):
    session, x = start(kind, rng), noise(rng, 3000, np.complex64)
    ratio = {"rational": (3, 5), "interpolator": (3, 1), "synthesizer": (3, 1)}
    (up, down), live = ratio.get(kind.name, (1, 3)), session.live

    def due(inputs):
        return math.ceil(inputs * up / down)

    def drained():
        flow.wait_until(lambda: live.block.nitems_written(0) == due(live.sent))

    got = run_stream(session, x, 250, drained=drained)
    parts = [signal.upfirdn(h, x, up, down)[due(a) : due(b)] for a, b, h in spans(session, len(x))]
    assert_close(got.samples, np.concatenate(parts))
    timed = sorted({change.at for change in session.changes if change.timed})
    assert got.tags == [(math.floor((n * up + 12) / down + 0.5), "mark", n) for n in timed]


def test_a_delay_changes_at_its_item(rng, seed):
    session, time = start(DELAY, rng), np.arange(3000)
    live = session.live

    def drained():
        flow.wait_until(lambda: live.block.nitems_written(0) == live.sent)

    got = run_stream(session, np.exp(0.3j * time).astype(np.complex64), 250, drained=drained)
    delays = np.concatenate([np.full(b - a, delay) for a, b, delay in spans(session, 3000)])
    assert len(got.samples) == 3000
    np.testing.assert_allclose(got.samples[150:], np.exp(0.3j * (time - delays))[150:], atol=0.01)


def test_a_rate_holds_for_the_signal_from_its_input_on(rng, seed):
    """The phase of a tone tells the time of the signal that each output carries."""
    session, tone = start(ARBITRARY, rng), 0.02
    x = np.exp(1j * tone * np.arange(6000)).astype(np.complex64)
    got = run_stream(session, x, 400, [(0, "rx_rate", RATE)])
    times = np.unwrap(np.angle(got.samples)[60:]) / tone
    for first, end, rate in spans(session, 5900):
        # An untimed change starts at the next output, which is the filter's delay earlier.
        inside = times[(times > first + 1) & (times < end - 20)]
        np.testing.assert_allclose(np.diff(inside), 1 / rate, atol=0.02)
        middle = 60 + np.searchsorted(times, (first + end) / 2)
        told = [value for n, key, value in got.tags if key == "rx_rate" and n <= middle]
        assert told[-1] == pytest.approx(RATE * rate)
    assert times[-1] == pytest.approx(6000 - session.live.block.delay(), abs=1)
    marks = [(n, value) for n, key, value in got.tags if key == "mark"]
    assert [value for _, value in marks] == sorted({c.at for c in session.changes if c.timed})
    assert [times[n - 60] for n, _ in marks] == pytest.approx([at for _, at in marks], abs=0.5)
    assert all(key != "rate" for _, key, _ in got.tags)


@each(*TUNERS, MULTI_TUNER)
def test_a_carrier_turns_where_its_rx_freq_tag_is(kind, rng, seed):
    """A constant input comes out as the oscillator."""
    session, step = start(kind, rng), 4000
    got = run_stream(session, np.ones(10 * step, np.complex64), step, [(0, "rx_freq", 1e6)])
    block, sign = session.live.block, 1 if kind.name == "upconverter" else -1
    plan = block.plan(1) if kind is MULTI_TUNER else block.plan()
    out_rate, reach = RATE * float(plan.ratio), math.ceil(1.3 * plan.delay * plan.ratio)

    wanted = spans(session, 10 * step)
    wanted = [b for a, b in pairwise([(0, 0, None), *wanted]) if a[2] != b[2]]
    told = [(n, sign * (1e6 - value)) for n, key, value in got.tags if key == "rx_freq"]
    assert [center for _, center in told] == pytest.approx([span[2] for span in wanted], abs=1e-6)
    marks = {value: n for n, key, value in got.tags if key == "mark"}
    assert all(marks.get(span[0], n) == n for (n, _), span in zip(told, wanted, strict=True))

    y = got.samples
    assert len(y) == pytest.approx(10 * step * plan.ratio, abs=reach)
    hertz = sign * np.angle(y[1:] / y[:-1]) / (2 * np.pi) * out_rate
    blur = 0 if sign == 1 else reach  # A downconverter's filter follows its mixer.
    for (first, center), (end, _) in pairwise([*told, (len(hertz), None)]):
        steady = hertz[max(first + blur, 2 * reach) : end - blur]
        # Where a new design takes over, the signal may move by half a sample.
        assert np.count_nonzero(np.abs(steady - center) > 2) <= 2
        assert np.abs(steady - center).max(initial=0) < 2 + 0.6 * abs(center)


@each(*FIRS, *TUNERS, ARBITRARY, DELAY)
@pytest.mark.parametrize("framing", ["length_tag", "bursts"])
def test_each_packet_has_the_settings_of_its_first_sample(kind, framing, rng, seed):
    """Some packets are faulty: they are shorter than their tag says, or lack their tx_eob."""
    session = start(kind, rng, **{framing: "len" if framing == "length_tag" else True})
    lengths = [210 + log_uniform(rng, 300) for _ in range(8)]
    starts, live, samples, tags = np.cumsum([0, *lengths]).tolist(), session.live, [], []
    with live:
        for number, (first, length) in enumerate(zip(starts, lengths, strict=False)):
            x, faulty = noise(rng, length, np.complex64), rng.random() < 0.25
            stated = length + 30 * faulty
            frame = [(first, "len", stated)] if framing == "length_tag" else [(first, "tx_sob", 1)]
            frame += [(first + length - 1, "tx_eob", True)] * (framing == "bursts" and not faulty)

            fresh = session.new_block(first + 0.5, flush=True)
            y = fresh.process(x, last=True)
            sent = sum(map(len, samples))
            if framing == "length_tag":
                y = np.pad(y, (0, len(fresh.process(np.ones(stated), last=True)) - len(y)))
                tags += [(sent, "len", len(y))]
            else:
                tags += [(sent, "tx_sob", 1), (sent + len(y) - 1, "tx_eob", True)]
            samples.append(y)

            live.send(x[:205], frame, piece=20 + log_uniform(rng, 200))
            for _ in range(rng.integers(4)):
                # A centre is exact inside a packet too. Anything else waits for the next.
                inside = 0 if kind in TUNERS else int(rng.integers(3))
                session.act(starts[min(number + 1 + int(rng.integers(2)), 8)] - inside)
            live.send(x[205:], frame, piece=20 + log_uniform(rng, 200))
        got = live.end()
    assert got.tags == tags
    assert_close(got.samples, np.concatenate(samples), 1e-5)
