"""The FIR and FFT filters, the interpolator, the rational resampler and the Hilbert transformer."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _stock
from ._base import Rule, StandIn, Taps, WithTaps, taps_per_filter


def direct_rule(fir: Any, length: int, decimation: int, pivot: float = 0) -> Rule:
    """A decimator with a history. An output waits for all the inputs of its period."""
    older = length - 1
    return Rule(fir, zeros=older, newest=older, needs=older + decimation, pivot=pivot)


def fft_rule(fir: Any, length: int, decimation: int) -> Rule:
    """A decimator that works in blocks, and starts from silence with new taps."""
    batch = 2 * (1 << (length - 1).bit_length()) - length + 1
    return Rule(fir, batch=batch, needs=batch * decimation, gives_last_batch=True)


def interpolator_rule(fir: Any, depth: int, interpolation: int) -> Rule:
    """`depth` is the length of each polyphase branch."""
    return Rule(fir, zeros=depth - 1, newest=depth - 1, batch=interpolation, needs=depth)


class Decimator(WithTaps):
    def decimation(self) -> int:
        return int(self._twin.decimation())

    def set_decimation(self, decimation: int) -> None:
        self._twin.set_decimation(decimation)
        self._renew()

    def _describe(self) -> str:
        return f"decimation {self.decimation()}, {len(self._taps)} taps"


class Interpolator(WithTaps):
    def interpolation(self) -> int:
        return int(self._twin.interpolation())

    def set_interpolation(self, interpolation: int) -> None:
        self._twin.set_interpolation(interpolation)
        self._renew()

    def _describe(self) -> str:
        return f"interpolation {self.interpolation()}, {len(self._taps)} taps"

    def _rule(self) -> Rule:
        factor = self.interpolation()
        return interpolator_rule(self._fir(factor, 1), taps_per_filter(self._taps, factor), factor)


class _FirFilter(Decimator):
    def __init__(self, decimation: int, taps: Taps) -> None:
        self._stand_in_for(self._stock_class(decimation, taps), taps)

    def _rule(self) -> Rule:
        return direct_rule(self._fir(1, self.decimation()), len(self._taps), self.decimation())


class FftFilter(Decimator):
    def __init__(self, decimation: int, taps: Taps, nthreads: int = 1) -> None:
        self._stand_in_for(self._stock_class(decimation, taps, nthreads), taps)

    def nthreads(self) -> int:
        return int(self._twin.nthreads())

    def set_nthreads(self, n: int) -> None:
        self._twin.set_nthreads(n)

    def _rule(self) -> Rule:
        return fft_rule(self._fir(1, self.decimation()), len(self._taps), self.decimation())


class _InterpFirFilter(Interpolator):
    def __init__(self, interpolation: int, taps: Taps) -> None:
        self._stand_in_for(self._stock_class(interpolation, taps), taps)


class _RationalResampler(WithTaps):
    def __init__(
        self, interpolation: int, decimation: int, taps: Taps = (), fractional_bw: float = 0.0
    ) -> None:
        twin = self._stock_class(interpolation, decimation, taps, fractional_bw)
        self._stand_in_for(twin, taps if len(taps) else twin.taps())

    def interpolation(self) -> int:
        return int(self._twin.interpolation())

    def decimation(self) -> int:
        return int(self._twin.decimation())

    def _describe(self) -> str:
        return f"{self.interpolation()}/{self.decimation()}, {len(self._taps)} taps"

    def _rule(self) -> Rule:
        # No zeros come first, so the start-up transient is skipped.
        up, down = self.interpolation(), self.decimation()
        older = taps_per_filter(self._taps, up) - 1
        return Rule(self._fir(up, down), newest=older, needs=max(2 * down // up + older, 1))


class hilbert_fc(StandIn):
    def __init__(
        self, ntaps: int, window: Any = _stock.package.window.WIN_HAMMING, param: float = 6.76
    ) -> None:
        twin = self._stock_class(ntaps, window, param)
        taps = 1j * np.array(_stock.compiled.firdes.hilbert(twin.history(), window, param))
        taps[len(taps) // 2] += 1  # The real part is the input, delayed as much.
        self._stand_in_for(twin, taps)

    def _describe(self) -> str:
        return f"{len(self._taps)} taps"

    def _rule(self) -> Rule:
        return direct_rule(self._fir(1, 1), len(self._taps), 1)


class fir_filter_ccc(_FirFilter):
    pass


class fir_filter_ccf(_FirFilter):
    pass


class fir_filter_fcc(_FirFilter):
    pass


class fir_filter_fff(_FirFilter):
    pass


class fir_filter_fsf(_FirFilter):
    pass


class fir_filter_scc(_FirFilter):
    pass


class fft_filter_ccc(FftFilter):
    pass


class fft_filter_ccf(FftFilter):
    pass


class fft_filter_fff(FftFilter):
    pass


class interp_fir_filter_ccc(_InterpFirFilter):
    pass


class interp_fir_filter_ccf(_InterpFirFilter):
    pass


class interp_fir_filter_fcc(_InterpFirFilter):
    pass


class interp_fir_filter_fff(_InterpFirFilter):
    pass


class interp_fir_filter_fsf(_InterpFirFilter):
    pass


class interp_fir_filter_scc(_InterpFirFilter):
    pass


class rational_resampler_ccc(_RationalResampler):
    pass


class rational_resampler_ccf(_RationalResampler):
    pass


class rational_resampler_fcc(_RationalResampler):
    pass


class rational_resampler_fff(_RationalResampler):
    pass


class rational_resampler_fsf(_RationalResampler):
    pass


class rational_resampler_scc(_RationalResampler):
    pass
