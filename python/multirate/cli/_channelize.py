"""gr-multirate channelize: a recording into one file for each of its channels."""

from __future__ import annotations

import argparse
import errno
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from .._arrays.aligned_taps import AlignedChannelizer, ChannelGrid
from .._arrays.aligned_tuner import AlignedTuner, filters_to_align
from ..design._base import checks, defaults
from . import _convert, _quality, _taps
from ._formats.containers import open_source
from ._formats.recording import FREQUENCY, Source
from ._job import Job, Lane
from ._rates import frequency, hertz

# Lanes, and for each of their columns its number and its offset in Hz.
_Split = tuple[list[Lane], list[tuple[int, Fraction]]]


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "channelize",
        help="split a recording into channels",
        description="Split a recording into a uniform grid of channels with a polyphase filter "
        "bank (PFB), or take listed channels from it with a multi-tuner. "
        "Each goes to a file of its own, with the filter's delay removed.",
    )
    parser.set_defaults(run=run)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--channels", type=int, metavar="N", help="a grid of N channels, channel 0 in the centre")
    add("--frequencies", type=_frequencies, metavar="HZ,...", help="such as 433.92M,434.1M")
    add("--offsets", type=_frequencies, metavar="HZ,...", help="from the centre, such as -25k,50k")
    add = parser.add_argument
    add("--select", type=_numbers, metavar="K,...", help="grid channels to keep (default: all)")
    add(
        "--oversample-rate",
        type=_fraction,
        metavar="R",
        help="a grid channel's sample rate over the channel spacing, such as 2 "
        f"(default: {defaults.OVERSAMPLE_RATE})",
    )
    add("--out-rate", type=hertz, metavar="HZ", help="the sample rate of each listed channel")
    _convert.add_options(
        parser, "a file name; for several channels, with {channel} or {frequency} in it"
    )


def _frequencies(text: str) -> list[Fraction]:
    return [frequency(word) for word in text.split(",")]


def _fraction(text: str) -> float:
    above, slash, below = text.partition("/")
    try:
        return float(above) / float(below if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"expected a number such as 2 or 4/3, got {text!r}"
        ) from None


def _numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a list such as -1,0,3, got {text!r}") from None


def run(options: argparse.Namespace) -> None:
    source, rate = open_source(options)
    if source.channels != 1:
        raise ValueError(
            f"{source.name}: it must have one channel, not {source.channels}; "
            "for a WAV file of I and Q, add --iq"
        )
    split = _listed if options.channels is None else _grid
    lanes, channels = split(options, source, rate)
    if len(channels) > 1 and not any(key in options.output for key in ("{channel}", "{frequency}")):
        raise ValueError(
            f"{options.output}: {len(channels)} channels need a name with {{channel}} or "
            "{frequency} in it, such as 'out-{channel}.cf32'"
        )
    files = []
    for number, offset in channels:
        name = options.output.replace("{channel}", str(number))
        name = name.replace("{frequency}", str(round(_centres(source)[0] + offset)))
        files.append(_convert.OutputFile(name, offset))
    try:
        _convert.convert(Job(source, lanes), rate, files, options)
    except OSError as error:
        if error.errno != errno.EMFILE:
            raise
        fewer = "list fewer" if options.channels is None else "take fewer with --select"
        raise ValueError(
            f"{len(files)} channels need too many open files: {fewer}, or raise ulimit -n"
        ) from None


def _centres(source: Source) -> list[Fraction]:
    return [Fraction(capture.get(FREQUENCY, 0)) for capture in source.metadata["captures"]]


def _grid(options: argparse.Namespace, _: Source, rate: Fraction) -> _Split:
    if options.out_rate is not None:
        raise ValueError("--out-rate is for a list; a grid's rate is set by --oversample-rate")
    count = checks.integer("--channels", options.channels, 1, checks.MAX_CHANNELS)
    spacing = rate / count
    if options.taps is None:
        _quality.refuse(options, "--channels", allowed=("passband", "attenuation"))
    else:
        _quality.refuse(options, "--taps, which are the filter")
    passband = float(options.passband or defaults.passband(spacing))
    grid = ChannelGrid.of(
        count,
        _taps.given(options, wanted_gain=1),
        defaults.OVERSAMPLE_RATE if options.oversample_rate is None else options.oversample_rate,
        options.select or range(-(count // 2), count - count // 2),
        checks.number("--passband", passband, 0, float(spacing / 2)) / spacing,
        defaults.ATTENUATION if options.attenuation is None else options.attenuation,
    )
    # Channel numbers wrap around, as DFT bins do: the upper half lies below the centre.
    offsets = [((k + count // 2) % count - count // 2) * spacing for k in grid.select]
    return [Lane(partial(AlignedChannelizer, grid))], list(zip(grid.select, offsets, strict=True))


def _listed(options: argparse.Namespace, source: Source, rate: Fraction) -> _Split:
    if options.select is not None or options.oversample_rate is not None:
        raise ValueError("--select and --oversample-rate are for a grid of --channels")
    if options.out_rate is None:
        raise ValueError("a list of channels needs --out-rate")
    centre, *others = _centres(source) if options.frequencies else [Fraction(0)]
    if any(other != centre for other in others):
        raise ValueError(f"{source.name}: its captures have different frequencies; use --offsets")
    offsets = [each - centre for each in options.frequencies or options.offsets]
    for offset in offsets:
        if abs(offset) > rate / 2:
            low, high = float(centre - rate / 2), float(centre + rate / 2)
            advice = "; add --center" if options.frequencies and not centre else ""
            raise ValueError(
                f"{float(centre + offset):.12g} Hz is outside the recording, which spans "
                f"{low:.12g} to {high:.12g} Hz{advice}"
            )
    shifts = [float(offset / rate) for offset in offsets]
    if options.taps is None:
        bank, plan = filters_to_align(_quality.specification(options, rate), len(shifts))
        prototype = bank.prototype if bank else None
        _convert.tell_of_rate_error(plan, rate)
        lanes = [Lane(partial(AlignedTuner, prototype, plan, shifts))]
    else:
        starter = _convert.resampler(options, rate, np.complex64)
        lanes = [Lane(partial(starter, shift=shift)) for shift in shifts]
    return lanes, list(enumerate(offsets))
