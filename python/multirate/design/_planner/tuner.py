"""The filters of digital downconverters (DDCs): one by itself, or many that share filter banks.

A DFT bank of M bins, oversampled by 2, costs about as much as five downconverters. After it a
channel runs at 2/M of the input rate, so with enough bins one more costs almost nothing. But a
channel may lie half a bin off a bin's centre, so the prototype's transition band is the spacing
less the channel's two edges, and the widest channel limits M. So channels are sorted by width, and
each run of widths gets the bank, or none, that a cost estimate finds cheapest.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._base import checks
from .._base.specification import Specification
from .._fir_design import equiripple
from .._fir_design.lowpass import QUICK, ripples_of, taps_for
from .._plans.plan import Plan
from .._stages.fir import Fir
from .._verification.lowpass_mask import Mask
from .candidates import Options
from .planner import planned

# A downconverter moves its first filter to the channel, if that is a short decimator by 4 or more.
# The complex taps then take about this much longer, so the planner is told to weigh that stage
# more. C++ alone decides, by `moves_to_channel`: with an overall decimation of 9 or more the first
# stage passes that test, and below that it may be cheaper to mix first.
_COMPLEX_TAPS = 1.35

_BINS = [2**n for n in range(3, 13)]  # More would leave the FFT that has a frame in each lane.
_LEAST_TRANSITION = 0.2  # of the spacing
_BANK_SHARE = 0.2  # of the ripple

# Nanoseconds, fitted to timings with AVX2 and AVX-512. Only their proportions matter.
_TAP = 0.04  # One real tap on a complex sample.
_DOWNCONVERTER = 0.3  # For each input, besides its sharp stage.
_FFT_POINT, _LARGE_FFT_POINT, _LARGE_BANK = 0.45, 0.6, 512
# For each frame of a channel, side by side with others and singly: picking and mixing it.
_FRAME, _SINGLE_FRAME = 0.9, 2.0
_FEWEST_ABREAST = 6  # as in lib/engines/tuner/group.cc
_FIRST_STAGE_TAPS = 4.5  # For each input of a decimator that a sharp stage follows.


@dataclass(frozen=True)
class TunerBank:
    """A DFT bank oversampled by 2, and the widest edges in Hz that its channels may have.

    The levels are those of its channels, of which it takes a share.
    """

    bins: int
    passband: float
    stopband: float
    in_rate: Fraction
    attenuation: float
    ripple: float

    @classmethod
    def around(cls, channels: Collection[Specification], bins: int) -> TunerBank:
        first = next(iter(channels))
        passband = max(each.passband for each in channels)
        stopband = max(each.stopband for each in channels)
        return cls(bins, passband, stopband, first.in_rate, first.attenuation, first.ripple)

    @property
    def frame_rate(self) -> Fraction:
        return 2 * self.in_rate / self.bins

    @property
    def is_possible(self) -> bool:
        spacing = self.in_rate / self.bins
        has_room = self.passband + self.stopband <= (1 - _LEAST_TRANSITION) * spacing
        return has_room and self.ripple * _BANK_SHARE >= checks.LEAST_RIPPLE

    def carries(self, channel: Specification) -> bool:
        return channel.passband <= self.passband and channel.stopband <= self.stopband

    @property
    def mask(self) -> Mask:
        """It passes a channel half a bin away, and stops what would alias into its transition."""
        rate = float(self.in_rate)
        edges = 0.5 / self.bins + self.passband / rate, 1.5 / self.bins - self.stopband / rate
        ripples = ripples_of(self._deeper, self.ripple * _BANK_SHARE)
        return Mask(edges[0], ((edges[1], 0.5),), *ripples)

    @property
    def prototype(self) -> Fir:
        return _prototype(self)

    def after(self, channel: Specification) -> Specification:
        """What is left for the channel's own chain to do."""
        ripple = self.ripple * (1 - _BANK_SHARE)
        return replace(channel, in_rate=self.frame_rate, attenuation=self._deeper, ripple=ripple)

    @property
    def _deeper(self) -> float:
        """The attenuation of the two filters, each of which also meets the other's ripple."""
        return min(self.attenuation + self.ripple / 2, checks.MAX_ATTENUATION)


class Route(NamedTuple):
    """A channel's way: through a bank or none, and then through a plan."""

    bank: TunerBank | None
    plan: Plan


def downconverter_options(wanted: Specification) -> Options:
    """For planning the filters that follow a mixer at the input rate."""
    tunes_first = wanted.ratio <= 1 / 4 and wanted.objective == "speed"
    return Options(fir_first=True, first_weight=_COMPLEX_TAPS) if tunes_first else Options()


def routes(channels: Sequence[Specification], running: Collection[TunerBank] = ()) -> list[Route]:
    """The route of each channel. They must agree in their input rate, attenuation and ripple.

    The banks that are `running` for other channels cost nothing more.
    """
    found = {
        each: Route(
            bank, planned(bank.after(each)) if bank else planned(each, downconverter_options(each))
        )
        for each, bank in banks_for(channels, running).items()
    }
    return [found[each] for each in channels]


def banks_for(
    channels: Sequence[Specification], running: Collection[TunerBank] = ()
) -> dict[Specification, TunerBank | None]:
    """The bank of each kind of channel, by dynamic programming over the octaves of their widths."""

    def octave(each: Specification) -> int:
        return math.floor(math.log2(each.passband + each.stopband))

    counts = Counter(channels)
    octaves = [list(kinds) for _, kinds in itertools.groupby(sorted(counts, key=octave), octave)]
    # Entry n is the least cost of the first n octaves, and the banks that give it.
    best: list[tuple[float, dict[Specification, TunerBank | None]]] = [(0, {})]
    for end in range(1, len(octaves) + 1):
        choices = []
        for begin in range(end):
            kinds = {each: counts[each] for each in itertools.chain(*octaves[begin:end])}
            cost, bank = _cheapest_bank(kinds, running)
            choices.append((best[begin][0] + cost, best[begin][1] | dict.fromkeys(kinds, bank)))
        best.append(min(choices, key=lambda choice: choice[0]))
    return best[-1][1]


def _cheapest_bank(
    kinds: Mapping[Specification, int], running: Collection[TunerBank]
) -> tuple[float, TunerBank | None]:
    """The nanoseconds for each input that so many channels of each kind take, and their bank."""
    banks: dict[TunerBank | None, float] = {None: 0}
    for bank in (TunerBank.around(kinds, bins) for bins in _BINS):
        if bank.is_possible:
            taps = 4 * math.ceil(equiripple.estimate(bank.mask) / bank.bins / 4)
            point = _FFT_POINT if bank.bins < _LARGE_BANK else _LARGE_FFT_POINT
            banks[bank] = 2 * (point + _TAP * taps)
    banks |= {bank: 0 for bank in running if all(map(bank.carries, kinds))}
    costs = (
        (shared + sum(n * _channel_cost(each, bank, n) for each, n in kinds.items()), bank)
        for bank, shared in banks.items()
    )
    return min(costs, key=lambda choice: choice[0])


def _channel_cost(channel: Specification, bank: TunerBank | None, count: int) -> float:
    lower = float(min(channel.in_rate, channel.out_rate))
    # The sharp stage's taps for each output, if its input is at twice the lower rate.
    taps = 2 * lower * _taps_per_transition(channel.attenuation, channel.ripple)
    sharp = float(channel.ratio) * taps / (channel.stopband - channel.passband)
    if bank is None:
        return _DOWNCONVERTER + _TAP * sharp
    frames = 2 / bank.bins
    one_stage = sharp * float(bank.frame_rate) / (2 * lower)
    work = _TAP * min(one_stage, sharp + _FIRST_STAGE_TAPS * frames)
    return work + frames * (_FRAME if count >= _FEWEST_ABREAST else _SINGLE_FRAME)


@lru_cache(maxsize=16)
def _taps_per_transition(attenuation: float, ripple: float) -> float:
    """A lowpass's length times the width of its transition band, over its rate."""
    width = 0.01
    return width * equiripple.estimate(
        Mask(0.1, ((0.1 + width, 0.5),), *ripples_of(attenuation, ripple))
    )


@lru_cache(maxsize=16)
def _prototype(bank: TunerBank) -> Fir:
    taps = taps_for(bank.mask, "equiripple", True, QUICK, "narrow the passbands")
    return Fir(taps, decimation=bank.bins // 2)
