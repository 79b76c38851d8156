"""Single filters and channelizers, with their delay removed to the nearest sample.

No filter is added for the rest of the delay, so the taps alone give the response.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._blocks.channelizer import channelizer_ccf, prototype, selection
from .._stream import Stream
from ..design import Fir, Mixer
from ..design._base import checks
from ..design._fir_design.channel_filters import channel_factor
from .trimmed import Trimmed


def _centre(taps: NDArray[Any]) -> int:
    """The delay in whole samples. A half rounds down, as in `scipy.signal.resample_poly`."""
    return math.ceil(Fir(taps).delay - 0.5)


def padded_to_frames(taps: NDArray[Any], factor: int, start: int) -> tuple[NDArray[Any], int]:
    """A bank's prototype for a signal that begins at input `start`, and its first frame's number.

    Leading zeros round the delay up to whole frames, and keep the sampling instants that a run from
    the start of the signal would have.
    """
    first, zeros = divmod(start - _centre(taps), factor)
    return np.pad(taps, (zeros, 0)), first


def _tuning(shift: float, start: int) -> list[Mixer]:
    """The mixer, if any, that shifts down by `shift` cycles a sample, from input `start` on."""
    return [Mixer(-shift, float(-Fraction(shift) * start % 1))] if shift else []


class AlignedFir(Trimmed):
    """Taps at `ratio.numerator` times the input rate.

    The input is first moved down by `shift` cycles a sample.
    """

    def __init__(
        self,
        taps: NDArray[Any],
        ratio: Fraction,
        dtype: DTypeLike,
        start: int = 0,
        shift: float = 0,
    ) -> None:
        up, down = ratio.as_integer_ratio()
        first = math.ceil(start * ratio)
        stage = Fir(taps, up, down, _centre(taps) + first * down - start * up)
        super().__init__(Stream([*_tuning(shift, start), stage], dtype), ratio, start, first)
        self._margin = len(taps) // up + 1

    @property
    def margin(self) -> int:
        return self._margin


class ChannelGrid(NamedTuple):
    """A channelizer's arguments, checked, with the taps designed."""

    channels: int
    factor: int
    taps: NDArray[np.float64]
    select: list[int]

    @classmethod
    def of(
        cls,
        channels: int,
        taps: ArrayLike | None,
        oversample_rate: float,
        select: Sequence[int] | None,
        fractional_bw: float,
        attenuation: float,
    ) -> ChannelGrid:
        channels = checks.integer("channels", channels, 1, checks.MAX_CHANNELS)
        factor, chosen = channel_factor(channels, oversample_rate), selection(channels, select)
        designed = prototype(taps, channels, factor, fractional_bw, attenuation, odd=True)
        return cls(channels, factor, designed, chosen)


class AlignedChannelizer(Trimmed):
    """A channelizer. Its outputs have a column for each selected channel."""

    def __init__(self, grid: ChannelGrid, start: int = 0) -> None:
        centre = _centre(grid.taps)
        taps, produced = padded_to_frames(grid.taps, grid.factor, start)
        bank = _RunningChannelizer(grid._replace(taps=taps), start)
        super().__init__(bank, Fraction(1, grid.factor), start, produced)
        self._margin = max(centre, len(grid.taps) - centre)

    @property
    def margin(self) -> int:
        return self._margin


class _RunningChannelizer:
    """A polyphase filter bank (PFB) whose oscillators have already run for `start` samples."""

    dtype = np.dtype(np.complex64)

    def __init__(self, grid: ChannelGrid, start: int) -> None:
        self._grid = grid
        self._block: channelizer_ccf | None = None
        steps = np.array(grid.select, np.int64) * (start % grid.channels) % grid.channels
        turns = np.exp(-2j * np.pi * steps / grid.channels).astype(self.dtype)
        self._turns = turns if steps.any() else None

    def process(self, samples: ArrayLike) -> NDArray[Any]:
        if self._block is None:
            channels, factor, taps, select = self._grid
            self._block = channelizer_ccf(channels, taps, channels / factor, select, vector=True)
        outputs = self._block.process(samples)
        return outputs if self._turns is None else outputs * self._turns

    def reset(self) -> None:
        self._block = None
