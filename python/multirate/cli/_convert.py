"""What `resample` and `channelize` share: their options, and running a job into files."""

from __future__ import annotations

import argparse
import math
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from numpy.typing import DTypeLike

from .._arrays.aligned import Aligned, plan_to_align
from .._arrays.aligned_taps import AlignedFir
from .._arrays.trimmed import Trimmed
from ..design._base import checks
from ..design._base.ratio import rates_of, size_of
from ..design._plans.plan import Plan
from . import _figures, _quality, _taps, _workers
from ._formats import containers
from ._formats.extensions import at_new_rate
from ._formats.files import Outputs, listed, say
from ._formats.metadata import moved
from ._formats.recording import Source, Target
from ._job import Job
from ._optional import library
from ._spectrum import WelchSpectrum, picture
from ._survey import Survey


class OutputFile(NamedTuple):
    """A file to write. Each gets an equal share of a job's columns."""

    name: str
    shift: Fraction = Fraction(0)  # The offset of its centre frequency from the input's, in Hz.


def add_options(parser: argparse.ArgumentParser, output_help: str) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="a recording, or - for raw samples on standard input")
    add("output", metavar="OUT", help=output_help)
    _taps.add_options(parser)
    _figures.add_option(parser, "the spectrum before and after")
    containers.add_options(parser)
    _quality.add_options(parser)
    _workers.add_options(parser)


def resampler(
    options: argparse.Namespace, rate: Fraction, dtype: DTypeLike
) -> Callable[..., Trimmed]:
    """What starts a stream from `rate` to --out-rate, with the given taps or quality."""
    source, target = rates_of(rate, options.out_rate)
    ratio = target / source
    if options.taps is not None:
        _quality.refuse(options, "--taps, which are the filter")
        if size_of(ratio) > checks.MAX_FACTOR:
            raise ValueError(
                f"--taps needs a ratio of terms up to {checks.MAX_FACTOR}, got {ratio}"
            )
    # The taps run at `numerator` times the input rate, on a signal that is padded with zeros.
    if (taps := _taps.given(options, wanted_gain=ratio.numerator)) is None:
        plan = plan_to_align(_quality.specification(options, rate))
        tell_of_rate_error(plan, rate)
        return partial(Aligned, plan, dtype)
    return partial(AlignedFir, taps, ratio, dtype)


def tell_of_rate_error(plan: Plan, rate: Fraction) -> None:
    if plan.rate_error:
        say(f"the output rate is {float(rate * plan.ratio):.12g} Hz")


def convert(
    job: Job,
    rate: Fraction,
    files: Sequence[OutputFile],
    options: argparse.Namespace,
    channels: int = 1,
) -> None:
    """Run the job into `files`, each of which gets `channels` of its columns."""
    source, stream = job.source, job.lanes[0].starter(0)
    ratio, is_complex = stream.ratio, stream.dtype.kind == "c"
    kind = containers.out_format(options, source, is_complex=is_complex)
    length = None if source.length is None else math.ceil(source.length * ratio)
    survey = Survey(with_peak=source.format.kind == "f", with_spectrum=options.plot is not None)
    before = survey.spectrum
    after = [(WelchSpectrum(), float(file.shift)) for file in files] if before else []
    inputs: list[Path | int] = [*source.files] or [sys.stdin.fileno()]
    inputs += [Path(options.taps)] if options.taps else []
    keeps_rate = ratio == 1 and not options.in_rate
    described, dropped = (
        (source.metadata, []) if keeps_rate else at_new_rate(source.metadata, rate, ratio)
    )
    clipped, has_warned = 0, False
    # The mask names a speaker for each real channel, so it holds only while those stay the same.
    speakers = source.speakers if kind.is_complex == source.format.is_complex else None
    with Outputs(inputs, force=options.force) as outputs:
        sinks = []
        for name, shift in files:
            metadata = moved(described, source.length, rate, ratio, shift)
            target = Target(name, kind, channels, length, rate * ratio, metadata, speakers)
            sinks.append(containers.open_sink(target, outputs))
        if length is not None:
            _require_room(files, length * channels * kind.size, rate, ratio)
        take_figure = _figures.prepare(options.plot, outputs) if before else None
        pieces = _workers.outputs_of(job, len(files) * channels, options, survey)
        with closing(pieces), _progress(length) as advance:
            for piece in pieces:
                shares = piece.reshape(len(piece), len(files), channels).swapaxes(0, 1)
                parts, count = kind.encode(shares)
                for sink, share in zip(sinks, parts, strict=True):
                    sink.write(share)
                for (spectrum, _), share in zip(after, shares, strict=False):
                    spectrum.add(share)
                clipped += count
                advance(len(piece))
                has_warned = has_warned or _warn_of_values(source, survey, is_whole=False)
        if not has_warned:
            _warn_of_values(source, survey, is_whole=True)
        for sink in sinks:
            sink.finish()
        if before and take_figure:
            rates = float(rate), float(rate * ratio)
            take_figure(picture(before, rates[0], after, rates[1], is_real=not is_complex))
    if dropped and containers.keeps_metadata(options.output):
        say(f"fields that depend on the old rate are left out: {listed(dropped)}")
    if clipped:
        say(f"{clipped} samples were clipped to fit {kind.name}")
    _figures.show(options.plot)


def _warn_of_values(source: Source, survey: Survey, *, is_whole: bool) -> bool:
    if absurdity := survey.absurdity(is_whole=is_whole):
        say(f"{source.name}: it has {absurdity}: it may be damaged, or not {source.format.name}")
    return bool(absurdity)


def _require_room(files: Sequence[OutputFile], size: int, rate: Fraction, ratio: Fraction) -> None:
    """Refuse files of this size that a disk cannot hold, as after a mistyped rate."""
    disks: dict[int, list[Path]] = {}
    for name, _ in files:
        path = Path(name)
        if name != "-" and (path.is_file() or not path.exists()):
            folder = path.resolve().parent
            disks.setdefault(folder.stat().st_dev, []).append(folder)
    for folders in disks.values():
        total, _, free = shutil.disk_usage(folders[0])
        # Some network file systems report no size at all.
        if total and (needed := size * len(folders)) > free:
            raise ValueError(
                f"{folders[0]}: the output needs {_bytes(needed)} at the ratio {ratio}, from "
                f"{float(rate):.12g} to {float(rate * ratio):.12g} Hz, and {_bytes(free)} is "
                "free: check the rates, or make room"
            )


def _bytes(count: int) -> str:
    power = min((len(str(count)) - 1) // 3, 5)
    return f"{count / 1000**power:.4g} {('B', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


@contextmanager
def _progress(total: int | None) -> Iterator[Callable[[int], object]]:
    """A function that counts output samples, on a progress bar if there is a terminal."""
    tqdm = None
    if sys.stderr.isatty():
        try:
            tqdm = library("tqdm", "a progress bar").tqdm
        except ImportError as error:
            say(str(error))
    if tqdm is None:
        yield lambda _: None
        return
    with tqdm(total=total, unit="S", unit_scale=True, leave=False) as bar:
        yield bar.update
