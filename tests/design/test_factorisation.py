import math

import numpy as np
import pytest
from gnuradio.multirate import design


def daubechies(order):
    """Daubechies' construction, from the roots of her polynomial."""
    x = 1 - 2 * np.roots([math.comb(order - 1 + k, k) for k in range(order)][::-1]) + 0j
    zeros = x + np.sqrt(x**2 - 1)
    zeros = np.where(np.abs(zeros) < 1, zeros, 1 / zeros)
    taps = np.poly(np.append(zeros, [-1] * order)).real
    return taps * np.sqrt(2) / taps.sum()


def test_db2_has_its_closed_form():
    product = design.halfband(length=7, method="maximally_flat", interpolate=True)
    expected = (np.array([1, 3, 3, 1]) + np.sqrt(3) * np.array([1, 1, -1, -1])) / np.sqrt(32)
    np.testing.assert_allclose(design.spectral_factor(product).taps, expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("order", range(1, 11))
def test_daubechies(order):
    product = design.halfband(length=4 * order - 1, method="maximally_flat", interpolate=True)
    tolerance = 1e-7 if order == 1 else 1e-10  # A zero found on the circle has half the digits.
    factor = design.spectral_factor(product).taps
    np.testing.assert_allclose(factor, daubechies(order), rtol=0, atol=tolerance)


def test_milic_examples_8_2_and_12_3(gains):
    published = [0.2569, 0.4802, 0.3818, 0.0133, -0.1797, -0.0385, 0.1070, 0.0318]
    published += [-0.0705, -0.0221, 0.0486, 0.0143, -0.0344, -0.0112, 0.0379, -0.0203]
    factor = design.spectral_factor(design.halfband(0.424, length=31, nonnegative=True))
    # The published zeros lie 0.002 inside the circle, so it is the products that agree.
    product = np.convolve(published, published[::-1])
    ours = np.convolve(factor.taps, factor.taps[::-1])
    np.testing.assert_allclose(ours, product, rtol=0, atol=1e-4)
    np.testing.assert_allclose(design.spectral_factor(product).taps, published, rtol=0, atol=1e-11)
    factor = design.spectral_factor(design.halfband(0.4, length=35, nonnegative=True))
    assert gains(factor).attenuation(0.6) == pytest.approx(28.68, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_recovers_a_filter_from_its_autocorrelation(seed):
    rng = np.random.default_rng(seed)
    zeros = rng.uniform(0.2, 0.9, 5) * np.exp(1j * np.pi * (np.arange(5) + rng.random(5)) / 5)
    taps = np.poly(np.append(zeros, zeros.conj())).real * 10 ** rng.uniform(-3, 3)
    product = np.convolve(taps, taps[::-1])
    for phase, expected in (("minimum", taps), ("maximum", taps[::-1])):
        factor = design.spectral_factor(product, phase=phase).taps
        np.testing.assert_allclose(factor, expected, rtol=0, atol=1e-11 * taps[0])


@pytest.mark.parametrize(
    ("edge", "length", "tolerance"), [(0.4, 135, 1e-14), (0.48, 707, 1e-14), (0.497, 4603, 2e-9)]
)
def test_factors_a_200_db_halfband(gains, edge, length, tolerance):
    product = design.halfband(edge, length=length, nonnegative=True).taps
    factor = design.spectral_factor(product)
    assert np.abs(np.convolve(factor.taps, factor.taps[::-1]) - product).max() < tolerance
    assert gains(factor).attenuation(1 - edge) > 100


def test_a_product_rounded_to_float32_is_accepted():
    product = np.float32(design.halfband(length=35, nonnegative=True).taps)
    factor = design.spectral_factor(product).taps
    np.testing.assert_allclose(np.convolve(factor, factor[::-1]), product, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("taps", "error", "message"),
    [
        ([1, 1], ValueError, "odd in number"),
        ([1, 5, 2], ValueError, "symmetric"),
        ([0, 0, 0], ValueError, "not all zero"),
        ([1, 1, 1], ValueError, "never negative, got -1"),
        ([1j, 3, -1j], TypeError, "real"),
    ],
)
def test_refusals(taps, error, message):
    with pytest.raises(error, match=message):
        design.spectral_factor(taps)
