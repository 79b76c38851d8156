"""The stream contract: tags, and positions far into a stream."""

import math
from fractions import Fraction

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, multirate

from support import flow, noise


def placed(case, tags, count, flush):
    """Where tags belong in an output of `count` samples."""
    moved = [(case.place(n), key, value) for n, key, value in tags]
    if flush:
        return [(min(m, count - 1), key, value) for m, key, value in moved if count]
    return [tag for tag in moved if tag[0] < count]


@pytest.mark.parametrize("flush", [False, True])
def test_tags_come_out_once_in_order_where_their_signal_is(subject, rng, flush):
    for most in (None, None, 50, 3):
        case, x = subject.draw(rng), noise(rng, 400, subject.dtype)
        offsets = sorted([0, 399, *rng.integers(400, size=60).tolist()])
        tags = [(n, "mark", i) for i, n in enumerate(offsets)]
        got = flow.run(case.make(flush=flush), x, tags, most)
        assert got.tags == placed(case, tags, len(got.samples), flush)


def test_tags_are_the_same_when_inputs_come_one_by_one(subject, rng):
    for flush in (False, True):
        case, x = subject.draw(rng), noise(rng, 120, subject.dtype)
        tags = [(n, "mark", n) for n in range(120)]
        with flow.Live(case.make(flush=flush), subject.dtype) as live:
            live.send(x, tags, piece=1)
            got = live.end()
        assert got.tags == placed(case, tags, len(got.samples), flush)


@pytest.mark.parametrize("factors", [[(1, 10)], [(3, 7)], [(1, 10), (7, 1)], [(1, 3), (1, 4)]])
def test_a_tag_reaches_an_output_that_was_computed_before_its_input(factors):
    """With one tap there is no delay, and rounding sends a tag to an earlier output."""
    block = multirate.cascade_ff([multirate.design.Fir([1], *pair) for pair in factors])
    with flow.Live(block, np.float32) as live:
        live.send(np.ones(60, np.float32), [(n, "mark", n) for n in range(60)], piece=1)
        got = live.end()
    places = [math.floor(n * block.plan().ratio + Fraction(1, 2)) for n in range(60)]
    assert got.tags == [(m, "mark", n) for n, m in enumerate(places) if m < len(got.samples)]


def test_a_declared_sample_delay_does_not_move_tags_twice(subject, rng):
    case, x = subject.draw(rng), noise(rng, 400, subject.dtype)
    block = case.make(flush=True)
    block.declare_sample_delay(17)
    got = flow.run(block, x, [(100, "mark", 1)])
    assert got.tags == placed(case, [(100, "mark", 1)], len(got.samples), flush=True)


def test_receiver_tags_tell_the_truth(subject, rng):
    case, x = subject.draw(rng), noise(rng, 3000, subject.dtype)
    tags = [
        (0, "mark", 0),
        (0, "rx_time", flow.rx_time(1_700_000_000, 0.0)),
        (0, "rx_rate", 2e6),
        (0, "rx_freq", 1e8),
        (1501, "rx_time", flow.rx_time(1_700_000_007, 0.9999999)),
        (1501, "rx_rate", 1_000_000),
        (1501, "rx_freq", 2e8),
    ]
    got = flow.run(case.make(flush=True), x, tags).tags
    later = case.place(1501)
    assert [tag[:2] for tag in got if tag[1] != "mark"] == [
        (m, key) for m in (0, later) for key in ("rx_time", "rx_rate", "rx_freq")
    ]
    assert (case.place(0), "mark", 0) in got
    values = {(m, key): value for m, key, value in got}
    for n, m, rate, start, frequency in (0, 0, 2e6, 0, 1e8), (1501, later, 1e6, 7.9999999, 2e8):
        assert values[m, "rx_rate"] == pytest.approx(float(rate * case.ratio), rel=1e-15)
        assert values[m, "rx_freq"] == pytest.approx(frequency + case.shift * rate, abs=1e-6)
        seconds, fraction = values[m, "rx_time"]
        true_time = start + float(m / case.ratio - n - Fraction(block_delay(case))) / rate
        assert 0 <= fraction < 1
        assert (seconds - 1_700_000_000) + fraction == pytest.approx(true_time, abs=1e-12)


def block_delay(case):
    return case.delay if isinstance(case.delay, Fraction) else case.make().delay()


def test_rx_time_uses_a_given_rate_and_odd_values_pass():
    x, odd = np.ones(50, np.float32), [(0, "rx_rate", "fast"), (0, "rx_time", 1.5)]
    tags = [*odd, (0, "rx_time", flow.rx_time(9, 0.5))]
    block = multirate.fir_decimator_fff(2, [1] * 5)
    assert flow.run(block, x, tags).tags == [*odd, (0, "rx_time", (9, 0.5))]
    block = multirate.fir_decimator_fff(2, [1] * 5)
    block.set_sample_rate(8)
    assert flow.run(block, x, tags).tags == [*odd, (0, "rx_time", (9, 0.25))]


def test_a_tag_on_an_impulse_comes_out_on_its_peak():
    x = np.zeros(1000, np.float32)
    x[401] = 1
    got = flow.run(multirate.rational_resampler_fff(3, 5), x, [(401, "peak", 1)])
    assert got.tags == [(np.argmax(got.samples), "peak", 1)]


def test_counts_and_tags_are_exact_past_two_to_the_32():
    spacing, count, down = 1_000_000_007, 2**32 + 12_345, 1_000_003
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    source = blocks.tags_strobe(gr.sizeof_float, pmt.PMT_T, spacing, pmt.intern("mark"))
    head = blocks.head(gr.sizeof_float, count)
    for block in source, head:
        block.set_min_output_buffer(0, 2**17)
    graph.connect(source, head, multirate.rational_resampler_fff(7, down, [1, 2, 1]), sink)
    graph.run()
    assert len(sink.data()) == math.ceil(Fraction(count * 7, down))
    places = [(2 * (7 * n + 1) + down) // (2 * down) for n in range(spacing, count, spacing)]
    assert [tag.offset for tag in sink.tags()] == places
