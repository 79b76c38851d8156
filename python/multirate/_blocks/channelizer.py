"""Uniform DFT banks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import design
from .._extension import native
from ..design import _checks
from ..design._channel_filters import can_reconstruct, channel_factor
from .arrays import Item
from .base import Block


def channel_frequencies(
    channels: int, sample_rate: float = 1, select: Sequence[int] | None = None
) -> NDArray[np.float64]:
    """The centre of each port of a channelizer or synthesizer, from that of the wideband signal.

    >>> channel_frequencies(4, 2e6).tolist()
    [0.0, 500000.0, -1000000.0, -500000.0]
    """
    channels = _checks.integer("channels", channels, 1, _checks.MAX_CHANNELS)
    numbers = np.array(selection(channels, select))
    signed = (numbers + channels // 2) % channels - channels // 2
    return signed * _checks.number("sample_rate", sample_rate) / channels


def selection(channels: int, select: Sequence[int] | None) -> list[int]:
    """The selected channels; none means all."""
    given = (
        ()
        if select is None
        else _checks.sequence("select", select, 0, _checks.MAX_CHANNELS, "channels")
    )
    return [_checks.integer("select", k, -channels, channels - 1) for k in given] or [
        *range(channels)
    ]


def prototype(
    taps: ArrayLike | None,
    channels: int,
    factor: int,
    quality: tuple[float, float],
    *,
    synthesis: bool = False,
    odd: bool = False,
) -> list[float]:
    """The given taps, or else ones designed to a `fractional_bw` and an `attenuation`."""
    if given := _checks.real_values("taps", () if taps is None else taps):
        return given
    if can_reconstruct(channels, factor, quality[0]):
        pair = design.channelizer_pair(channels, channels / factor, *quality)
        return list(pair.synthesis if synthesis else pair.analysis)
    lowpass = design.decimation_filter(channels, *quality, odd=odd)
    return list(lowpass.taps * (factor if synthesis else 1))


class _UniformBank(Block):
    _synthesis: ClassVar[bool]

    def __init__(
        self,
        channels: int,
        taps: ArrayLike | None = (),
        oversample_rate: float = 1,
        select: Sequence[int] | None = None,
        *,
        fractional_bw: float = 0.4,
        attenuation: float = 80,
        vector: bool = False,
        flush: bool = False,
    ) -> None:
        self._channels = _checks.integer("channels", channels, 1, _checks.MAX_CHANNELS)
        self._factor = channel_factor(self._channels, oversample_rate)
        self._quality = _checks.fractional_bw(fractional_bw), _checks.attenuation(attenuation)
        chosen = selection(self._channels, select)
        if _checks.flag("vector", vector):
            setattr(
                self, "_input" if self._synthesis else "_output", Item(np.complex64, (len(chosen),))
            )
        flush = _checks.flag("flush", flush)
        bank = native.dft_bank(self._channels, self._factor, self._resolve(taps, self._quality))
        super().__init__(bank, chosen, bool(vector), flush)

    def set_taps(
        self,
        taps: ArrayLike | None,
        fractional_bw: float | None = None,
        attenuation: float | None = None,
    ) -> None:
        """Go on with a new prototype; no sample is lost and the history is kept.

        Empty taps are designed, to the block's specification with any changes given here.
        """
        quality = (
            self._quality[0] if fractional_bw is None else _checks.fractional_bw(fractional_bw),
            self._quality[1] if attenuation is None else _checks.attenuation(attenuation),
        )
        super().set_taps(self._resolve(taps, quality))
        self._quality = quality

    def set_select(self, select: Sequence[int] | None) -> None:
        """Put other channels on the ports. There must be as many as before."""
        super().set_select(selection(self._channels, select))

    def frequencies(self, sample_rate: float = 1) -> NDArray[np.float64]:
        """Each port's centre, from that of the wideband signal with this rate."""
        return channel_frequencies(self._channels, sample_rate, self.select())

    def _resolve(self, taps: ArrayLike | None, quality: tuple[float, float]) -> list[float]:
        return prototype(taps, self._channels, self._factor, quality, synthesis=self._synthesis)


class channelizer_ccf(_UniformBank, native.channelizer_ccf):
    """Splits a stream into equal channels, each sampled at `oversample_rate` times their spacing.

    With `D = channels / oversample_rate`, a whole number, channel k is

        upfirdn(taps, x * exp(-2j * pi * k * arange(len(x)) / channels), 1, D).

    `select` lists the channel of each port, and negative numbers lie below the centre. With
    `vector=True` there is one port, whose items hold all the selected channels. Empty taps are
    designed to pass up to `fractional_bw` of the spacing and to stop the neighbours' passbands.

    >>> channelizer_ccf(8, select=[-1, 0, 1]).frequencies(2e6).tolist()
    [-250000.0, 0.0, 250000.0]
    """

    _synthesis = False


class synthesizer_ccf(_UniformBank, native.synthesizer_ccf):
    """Joins channels into one stream: the inverse of `channelizer_ccf`, with the same arguments.

    The output is the sum over the channels k of

        upfirdn(taps, x_k, D) * exp(2j * pi * k * arange(len(y)) / channels).

    Taps need a gain of D to keep the level. With empty taps at both ends and an
    `oversample_rate` above `2 * (1 - fractional_bw)`, it returns the channelizer's input.

    >>> synthesizer_ccf(2, [1, 1], select=[1]).process([1, 2]).real.tolist()
    [1.0, -1.0, 2.0, -2.0]
    """

    _synthesis = True
