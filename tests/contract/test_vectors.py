"""Several channels in step: each is what the block gives for it alone."""

import numpy as np
import pytest
from gnuradio import multirate

from support import assert_close, flow, log_uniform, noise


def columns(rng, count, channels, dtype):
    return noise(rng, count * channels, dtype).reshape(count, channels)


def test_each_channel_of_a_flowgraph_equals_the_block_alone(subject, rng):
    for channels, most, packets in (2, None, False), (3, 7, True):
        case = subject.draw(rng)
        count = 10 + log_uniform(rng, int((200 if most else 6000) / max(case.ratio, 1)) + 1)
        x, tags = columns(rng, count, channels, subject.dtype), [(3, "mark", 1)]
        options = {"flush": True}
        if packets:
            options, tags = {"length_tag": "len"}, [(0, "len", 7), *tags, (7, "len", count - 7)]
        got = flow.run(case.make(vlen=channels, **options), x, tags, most)
        alone = flow.run(case.make(**options), x[:, -1], tags)
        assert got.tags == alone.tags
        assert_close(got.samples.ravel()[channels - 1 :: channels], alone.samples)


def test_all_channels_go_through_a_live_change_together(subject, rng):
    case = subject.draw(rng)
    x = columns(rng, 100 + int(4000 / max(case.ratio, 1)), 18, subject.dtype)

    def through_a_change(block, samples):
        first = block.process(samples[:70])
        case.apply(block, case.other)
        return np.concatenate([first, block.process(samples[70:], last=True)])

    got = through_a_change(case.make(vlen=18), x)
    for channel in 0, 15, 17:
        assert_close(got[:, channel], through_a_change(case.make(), x[:, channel]))


@pytest.mark.parametrize(
    ("in_format", "dtype"), [("cu8", np.uint8), ("cs8", np.int8), ("cs16", np.int16)]
)
def test_integers_come_in_vectors_and_into_banks(in_format, dtype, rng):
    limits = np.iinfo(dtype)
    raw = rng.integers(limits.min, limits.max, (9000, 3, 2), dtype, endpoint=True)
    floats = (raw - 127.5) / 127.5 if in_format == "cu8" else raw / -limits.min
    x = floats[..., 0] + 1j * floats[..., 1]
    makers = {
        "array": lambda **more: multirate.downconverter_cc(100, 7, 13, **more),
        "bank": lambda **more: multirate.channelizer_ccf(12, oversample_rate=2, **more),
        "tuner": lambda **more: multirate.multi_tuner_cc(1e3, [(100, 400), *[(-7, 5)] * 9], **more),
    }
    got = makers["array"](vlen=3, in_format=in_format).process(raw)
    assert_close(got.T, [makers["array"]().process(column) for column in x.T])
    for make in makers["bank"], makers["tuner"]:
        block = make(in_format=in_format, flush=True)
        assert block.input_signature().sizeof_stream_item(0) == raw[0, 0].nbytes
        pieces = block.process(raw[:1001, 0]), block.process(raw[1001:, 0], last=True)
        wanted = make(flush=True).process(x[:, 0], last=True)
        for *parts, whole in zip(*pieces, wanted, strict=True):
            assert_close(np.concatenate(parts), whole)


@pytest.mark.parametrize("channels", [1, 2, 33])
@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_a_stream_has_a_column_for_each_channel(channels, dtype, rng):
    plan, x = multirate.plan(44100, 48000), columns(rng, 9000, channels, dtype)

    def whole(stream, samples):
        return np.concatenate(
            [stream.process(samples[:5]), stream.process(samples[5:]), stream.flush()]
        )

    stream = multirate.Stream(plan, dtype, channels=channels)
    assert_close(whole(stream, x).T, [whole(multirate.Stream(plan, dtype), each) for each in x.T])
    with pytest.raises(ValueError, match=rf"shape \(n, {channels}\)"):
        stream.process(x[:, 0])


@pytest.mark.parametrize("vlen", [0, 1.5, 65_537])
def test_a_bad_length_is_named(vlen):
    with pytest.raises((ValueError, TypeError), match=r"^vlen must"):
        multirate.resampler_ff(2, 1, vlen=vlen)
