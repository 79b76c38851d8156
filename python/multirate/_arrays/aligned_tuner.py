"""A multi-tuner with its delay removed."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._blocks.arrays import Item, run_on_arrays
from .._extension import native
from .._specs import specs
from .._stream import Stream
from ..design import Fir, Specification
from ..design._planner.tuner import TunerBank, banks_for
from ..design._plans.plan import Plan
from .aligned import aligned_stages, margin_of, plan_to_align, starting_at
from .aligned_taps import padded_to_frames
from .trimmed import Trimmed


def filters_to_align(wanted: Specification, channels: int) -> tuple[TunerBank | None, Plan]:
    """The bank, if one pays for so many channels, and the plan of each."""
    # A bank keeps the phase linear, and a tolerance would choose another ratio after it.
    may_share = wanted.phase == "linear" and not wanted.rate_tolerance
    bank = banks_for([wanted] * channels)[wanted] if may_share else None
    return bank, plan_to_align(bank.after(wanted) if bank else wanted)


class AlignedTuner(Trimmed):
    """Its outputs have a column for each of the `centers`, which are in cycles a sample."""

    def __init__(
        self, prototype: Fir | None, plan: Plan, centers: Sequence[float], start: int = 0
    ) -> None:
        """`prototype` is that of a `TunerBank`, and `plan` follows it."""
        stages, late = aligned_stages(plan)
        banks, frame, factor = [], start, 1
        if prototype is not None:
            factor = prototype.decimation
            taps, frame = padded_to_frames(prototype.taps, factor, start)
            banks = [native.dft_bank(2 * factor, factor, taps.tolist())]
        started, produced = starting_at(stages, frame)
        filters = specs(Plan(started, plan.specification))
        chain = native.tuner_chain(len(banks) - 1, filters, list(range(len(centers))))
        tuner = _RunningTuner(native.tuner_filters(banks, [chain]), centers, start)
        super().__init__(tuner, plan.ratio / factor, start, produced - late)
        self._stages = stages if prototype is None else [prototype, *stages]

    @property
    def margin(self) -> int:
        return margin_of(self._stages)

    @property
    def reads_integers(self) -> bool:
        return True


class _RunningTuner:
    """A multi-tuner whose oscillators have already run for `start` samples."""

    dtype = np.dtype(np.complex64)

    def __init__(self, filters: Any, centers: Sequence[float], start: int) -> None:
        self._filters, self._centers = filters, list(centers)
        self._block: Any = None
        self._decoder = Stream(Plan([]))
        turns = np.array([float(Fraction(center) * start % 1) for center in centers])
        self._turns = np.exp(-2j * np.pi * turns).astype(self.dtype) if turns.any() else None

    def process(self, samples: ArrayLike) -> NDArray[Any]:
        if self._block is None:
            stored = native.sample_format.cf32
            self._block = native.multi_tuner_cc(
                self._filters, self._centers, 1, True, False, stored
            )
        inputs, item = (
            Item(np.complex64).checked(samples),
            Item(np.complex64, (len(self._centers),)),
        )
        (outputs,), _ = run_on_arrays(self._block, [inputs], item, last=False)
        return outputs if self._turns is None else outputs * self._turns

    def _process_integers(self, pairs: NDArray[Any], in_format: str) -> NDArray[Any]:
        return self.process(self._decoder._process_integers(pairs, in_format))

    def reset(self) -> None:
        self._block = None
