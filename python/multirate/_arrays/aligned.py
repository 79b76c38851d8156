"""Delay compensation: a plan run so that its output lies on the time axis of its input."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._stream import Stream
from ..design import Cic, Farrow, Fir, Mixer, Specification, Stage
from ..design._base import defaults
from ..design._base.checks import LEAST_RIPPLE, MAX_ATTENUATION
from ..design._base.levels import deviation_of, stopband_ripple_of
from ..design._base.specification import edges
from ..design._fir_design.kaiser import delay_length, windowed_delay
from ..design._planner import planner
from ..design._planner.candidates import Options
from ..design._plans.plan import Plan
from ..design._stages.chains import placed
from ..design._verification.transfer import transfer_of
from .trimmed import Trimmed

# A fractional-delay filter rounds a plan's delay up to whole outputs. It gets this empirical
# share of the ripple.
_RIPPLE_SHARE = 0.05
GROUP = 256  # the most signals that run in step
_VERY_SHORT = 160  # samples in a signal; empirical
_MOST_COEFFICIENTS = 2**22


@lru_cache(maxsize=64)
def plan_to_align(specification: Specification) -> Plan:
    """A plan that still meets the specification once `Aligned` has removed its delay."""
    options = Options(odd=True, combs=False, any_offset=True)
    plan = planner.planned(specification, options)
    if _with_whole_delay(plan.stages) is not None:
        return plan
    tighter = dataclasses.replace(
        specification,
        ripple=max(specification.ripple * (1 - _RIPPLE_SHARE), 1.01 * LEAST_RIPPLE),
        attenuation=min(
            specification.attenuation + specification.ripple * _RIPPLE_SHARE, MAX_ATTENUATION
        ),
    )
    return Plan(planner.planned(tighter, options).stages, specification)


def pays_in_step(samples: int, length: int) -> bool:
    """Whether signals of this length are enough to repay making a stream that runs them in step."""
    return samples >= min(2**15, 64 * length)


class Aligned(Trimmed):
    """Runs a plan with its delay removed: output m is the signal at input time `m / ratio`."""

    def __init__(
        self,
        plan: Plan,
        dtype: DTypeLike,
        start: int = 0,
        channels: int | None = None,
    ) -> None:
        self._stages, late = aligned_stages(plan)
        started, produced = starting_at(self._stages, start) if start else (self._stages, 0)
        stream = Stream(Plan(started, plan.specification), dtype, channels=channels)
        super().__init__(stream, plan.ratio, start, produced - late, channels)
        self._compiled = stream._stream
        self._arguments = plan, dtype, start

    def in_step(self, channels: int) -> Aligned | None:
        # Each channel may get its own copy of the filters.
        size = sum(
            stage.coefficients.size if isinstance(stage, Farrow) else len(stage)
            for stage in self._stages
            if isinstance(stage, Fir | Farrow)
        )
        return (
            Aligned(*self._arguments, channels) if size * channels <= _MOST_COEFFICIENTS else None
        )

    def whole(self, array: NDArray[Any], axis: int) -> NDArray[Any] | None:
        """All the signals of an array at once and with no copy, where its layout allows that."""
        before, (length, *after) = array.shape[:axis], array.shape[axis:]
        fits = array.dtype == self.dtype and array.flags.c_contiguous and array.flags.aligned
        channels = math.prod(after)
        if channels == 1 and length < _VERY_SHORT <= math.prod(before):
            return None  # They are faster side by side, even with the copies that this takes.
        if channels > 1 and not pays_in_step(array.size, length):
            return None
        if not (fits and array.size and channels <= GROUP and self._surplus >= 0):
            return None
        if (aligned := self if channels == 1 else self.in_step(channels)) is None:
            return None
        result = np.empty((*before, math.ceil(length * self.ratio), *after), self.dtype)
        signals, out = (each.reshape(math.prod(before), -1, channels) for each in (array, result))
        aligned._compiled.convert(signals, self._surplus, out)
        return result

    @property
    def margin(self) -> int:
        return margin_of(self._stages)


def margin_of(stages: Sequence[Stage]) -> int:
    """How far an input can be from an aligned output that it changes, to either side."""
    total = 0.0
    for stage, rate in placed(stages):
        if not isinstance(stage, Mixer):
            total += (transfer_of(stage).duration + 1) / rate
    delay = Plan(stages).delay
    offsets = float(sum(1 / (rate * stage.ratio) for stage, rate in placed(stages)))
    return math.ceil(max(delay + offsets, total - delay))


@lru_cache(maxsize=16)
def aligned_stages(plan: Plan) -> tuple[list[Stage], int]:
    """Equivalent stages whose delay is a whole number of outputs, and that number."""
    stages = [stage.to_fir() if isinstance(stage, Cic) else stage for stage in plan.stages]
    return _with_whole_delay(stages) or _with_fractional_delay(Plan(stages, plan.specification))


def _with_whole_delay(stages: Sequence[Stage]) -> tuple[list[Stage], int] | None:
    """The stages with offsets that make their delay a whole count of outputs, and that count.

    Each offset is under one period of its stage's output, so it skips nothing of the signal.
    """
    result: list[Stage] = []
    late = Fraction(0)  # The delay so far, in samples at the current rate.
    for stage in stages:
        up, down = stage.interpolation, stage.decimation
        if isinstance(stage, Farrow):
            late += Fraction(stage.coefficients.shape[2], 2)
            offset = late % (1 / stage.ratio)
            result.append(Farrow(stage.coefficients, up, down, float(offset)))
        elif isinstance(stage, Fir):
            centre = stage.delay * up + stage.offset
            halves = round(2 * centre)
            exact = abs(2 * centre - halves) < 1e-6
            late += (Fraction(halves, 2) if exact else Fraction(centre)) / up
            offset = Fraction(math.floor(late * up) % down, up)
            result.append(Fir(stage.taps, up, down, int(offset * up)))
        else:
            late, offset = late + Fraction(stage.delay), Fraction(0)
            result.append(stage)
        late = (late - offset) * stage.ratio
    return (result, int(late)) if late.denominator == 1 else None


def _with_fractional_delay(plan: Plan) -> tuple[list[Stage], int]:
    """As `_with_whole_delay`, by adding a fractional-delay filter at the lower rate."""
    edge, attenuation, ripple = defaults.FRACTIONAL_BW, float(defaults.ATTENUATION), defaults.RIPPLE
    if isinstance(asked := plan.specification, Specification):
        edge, attenuation, ripple = edges(asked, plan.ratio)[0], asked.attenuation, asked.ripple
    error = min(stopband_ripple_of(attenuation), deviation_of(ripple * _RIPPLE_SHARE))
    length = delay_length(edge, error)
    lower, least = min(float(plan.ratio), 1), length // 2 - 1
    late = math.ceil((plan.delay + least / lower) * plan.ratio)
    fraction = (float(late / plan.ratio) - plan.delay) * lower - least
    added = Fir(windowed_delay(length, min(max(fraction, 0), 1), edge))
    return [added, *plan.stages] if plan.ratio > 1 else [*plan.stages, added], late


def starting_at(stages: Sequence[Stage], start: int) -> tuple[list[Stage], int]:
    """The stages for a signal that begins at input `start`, and the number of their first output.

    Every stage keeps the sampling instants that it has for the whole signal.
    """
    result: list[Stage] = []
    for stage in stages:
        up, down = stage.interpolation, stage.decimation
        if isinstance(stage, Fir):
            first = math.ceil(Fraction(start * up - stage.offset, down))
            result.append(Fir(stage.taps, up, down, stage.offset + first * down - start * up))
        elif isinstance(stage, Farrow):
            first = math.ceil((start - Fraction(stage.offset)) * stage.ratio)
            offset = Fraction(stage.offset) + first / stage.ratio - start
            result.append(Farrow(stage.coefficients, up, down, float(offset)))
        elif isinstance(stage, Mixer):
            first, turns = start, Fraction(stage.frequency) * start % 1
            result.append(Mixer(stage.frequency, stage.phase + float(turns)))
        else:  # It has no offset, so a delay pads its input back to the start of a period.
            periods, spare = divmod(start, stage.ratio.denominator)
            first = periods * stage.ratio.numerator
            result += [Fir([0] * spare + [1]), stage] if spare else [stage]
        start = first
    return result, start
