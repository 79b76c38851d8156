"""Banks against PyWavelets."""

import numpy as np
import pytest
from gnuradio.multirate import design
from numpy.testing import assert_allclose
from scipy import signal

pywt = pytest.importorskip("pywt")


@pytest.mark.parametrize("name", pywt.wavelist(kind="discrete"))
def test_every_wavelet_has_pywavelets_bands_and_reconstructs(name):
    bank = design.wavelet(name)
    rng = np.random.default_rng(5)
    for size in (1, 64, 211):
        x = rng.uniform(-1, 1, size)
        bands = [signal.upfirdn(h, x)[bank.offset :: 2] for h in bank.analysis]
        assert_allclose(bands, pywt.dwt(x, name, "zero"), rtol=0, atol=1e-14)
        y = sum(signal.upfirdn(g, band, 2) for g, band in zip(bank.synthesis, bands, strict=True))
        y = y[bank.delay :][:size]
        assert_allclose(y, pywt.idwt(*bands, name, "zero")[:size], rtol=0, atol=1e-14)
        assert_allclose(y, x, rtol=0, atol=7e-3 if name == "dmey" else 1e-9)
    assert bank.distortion < (0.06 if name == "dmey" else 2e-6)


def test_wavelet_objects():
    own = pywt.Wavelet("own", filter_bank=pywt.Wavelet("sym5").filter_bank)
    assert design.wavelet(own) == design.wavelet("SYM5")
    with pytest.raises(ValueError, match=r"gain of 0\.5"):
        design.wavelet(pywt.Wavelet("half", filter_bank=np.array(own.filter_bank) / np.sqrt(2)))


@pytest.mark.parametrize(
    ("name", "error"), [("morl", ValueError), ("", ValueError), (4, TypeError)]
)
def test_refusals(name, error):
    with pytest.raises(error, match=f"such as 'db4'.* got {name!r}"):
        design.wavelet(name)


@pytest.mark.parametrize("order", range(1, 39))
def test_daubechies(order):
    ours = design.daubechies_bank(order).analysis[0] * np.sqrt(2)
    assert_allclose(ours, pywt.Wavelet(f"db{order}").rec_lo, rtol=0, atol=1e-14)


@pytest.mark.parametrize("order", [60, 256])
def test_daubechies_beyond_the_tables(order):
    taps = design.daubechies_bank(order).analysis[0]
    product = design.halfband(length=4 * order - 1, method="maximally_flat").taps
    assert_allclose(np.convolve(taps, taps[::-1]), product, rtol=0, atol=1e-13)


@pytest.mark.parametrize("name", pywt.wavelist("bior") + pywt.wavelist("rbio"))
def test_the_lengths_alone_give_each_biorthogonal_wavelet(name):
    wavelet = pywt.Wavelet(name)
    h0, g0 = (np.trim_zeros(np.array(taps)) for taps in (wavelet.dec_lo, wavelet.rec_lo))
    zeros = 3 if name == "rbio3.1" else None  # It has the lengths of bior3.1.
    bank = design.biorthogonal_bank(len(h0), len(g0), zeros=zeros)
    assert_allclose(bank.analysis[0] * np.sqrt(2), h0, rtol=0, atol=1e-10)
    assert_allclose(bank.synthesis[0] / np.sqrt(2), g0, rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", ["db38", "sym20", "coif17"])
def test_orthogonal_wavelets_have_lattices(name):
    bank = design.wavelet(name)
    again = design.FirBank.from_lattice(bank.lattice)
    assert_allclose(again.analysis[0] * np.sqrt(2), bank.analysis[0], rtol=0, atol=1e-10)
