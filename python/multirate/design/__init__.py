"""Filter design: a specification goes in, an immutable description of a stage comes out."""

from ._allpass import Allpass, AllpassChain, AllpassPair
from ._allpass_bank import AllpassBank, iir_bank
from ._arbitrary import arbitrary_filter, fractional_delay_filter
from ._bank import Bank
from ._biorthogonal import biorthogonal_bank
from ._channel_filters import (
    ChannelizerPair,
    bandpass_decimation,
    bandpass_interpolation,
    channelizer_pair,
)
from ._cic import Cic
from ._cic_compensator import cic_cascade, cic_compensator
from ._combs import rotated_comb, sharpened_comb
from ._emqf import emqf
from ._factorisation import spectral_factor
from ._farrow import Farrow, FractionalDelay
from ._farrow_kernels import bspline_farrow, lagrange_farrow, minimax_farrow
from ._filter_specification import FilterSpecification
from ._fir import Fir
from ._fir_bank import FirBank
from ._iir_cascade import iir_halfband_cascade
from ._iir_halfband import iir_halfband, iir_halfband_attenuation
from ._iir_lth_band import iir_lth_band
from ._kernels import lanczos_kernel, linear_kernel
from ._lowpass import decimation_filter, interpolation_filter, lowpass, resampling_filter
from ._measure import Measurement, alias_bands, measure
from ._mixer import Mixer
from ._network import Network
from ._nyquist import halfband, nyquist
from ._orthogonal import daubechies_bank, orthogonal_bank
from ._pair import ComplementaryPair, complementary_pair
from ._polyphase import polyphase
from ._qmf import qmf_bank
from ._sharp import sharp_filter
from ._sos import Sos
from ._specification import Specification
from ._stage import Stage
from ._tap_files import load_taps
from ._wavelet import wavelet

__all__ = [
    "Allpass",
    "AllpassBank",
    "AllpassChain",
    "AllpassPair",
    "Bank",
    "ChannelizerPair",
    "Cic",
    "ComplementaryPair",
    "Farrow",
    "FilterSpecification",
    "Fir",
    "FirBank",
    "FractionalDelay",
    "Measurement",
    "Mixer",
    "Network",
    "Sos",
    "Specification",
    "Stage",
    "alias_bands",
    "arbitrary_filter",
    "bandpass_decimation",
    "bandpass_interpolation",
    "biorthogonal_bank",
    "bspline_farrow",
    "channelizer_pair",
    "cic_cascade",
    "cic_compensator",
    "complementary_pair",
    "daubechies_bank",
    "decimation_filter",
    "emqf",
    "fractional_delay_filter",
    "halfband",
    "iir_bank",
    "iir_halfband",
    "iir_halfband_attenuation",
    "iir_halfband_cascade",
    "iir_lth_band",
    "interpolation_filter",
    "lagrange_farrow",
    "lanczos_kernel",
    "linear_kernel",
    "load_taps",
    "lowpass",
    "measure",
    "minimax_farrow",
    "nyquist",
    "orthogonal_bank",
    "polyphase",
    "qmf_bank",
    "resampling_filter",
    "rotated_comb",
    "sharp_filter",
    "sharpened_comb",
    "spectral_factor",
    "wavelet",
]
