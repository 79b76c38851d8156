"""Orthogonal, QMF, biorthogonal and IIR banks. "Ex." refers to Milić (2009)."""

import itertools

import numpy as np
import pytest
from gnuradio.multirate import design
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, signal

# The first halves of Johnston's filters, by their passband edge.
JOHNSTON = {
    0.3: "-0.006443977 0.02745539 -0.00758164 -0.0913825 0.09808522 0.4807962",
    0.375: "0.002329266 -0.005182978 -0.002273145 0.01354012 -0.0006504669 -0.02755195 "
    "0.01004621 0.05088162 -0.03464143 -0.09987885 0.12464520 0.4686479",
}


def octave_round_trip(bank, x, levels):
    """Down an octave tree and up again, with float32 taps and sums in the precision of x."""
    if levels == 0:
        return x
    low, high = (signal.upfirdn(np.float32(h), x)[bank.offset :: 2] for h in bank.analysis)
    bands = octave_round_trip(bank, low, levels - 1), high
    parts = [
        signal.upfirdn(np.float32(g), b, 2) for g, b in zip(bank.synthesis, bands, strict=True)
    ]
    return sum(np.pad(part, (0, len(x)))[bank.delay :][: len(x)] for part in parts)


def johnston_taps(edge):
    half = np.array(JOHNSTON[edge].split(), float)
    return np.r_[half, half[::-1]]


def johnston_error(taps, edge, weight=1):
    nodes, shares = np.polynomial.legendre.leggauss(160)

    def power(w):
        return abs(signal.freqz(taps, worN=w)[1]) ** 2

    w = np.pi * (nodes + 1) / 2
    ripple = shares @ (power(w) + power(np.pi - w) - 1) ** 2
    return np.pi / 2 * (ripple + weight * edge * shares @ power(np.pi - edge * w))


@pytest.mark.parametrize(
    ("designer", "arguments"),
    [
        (design.orthogonal_bank, {"taps": 2}),
        (design.orthogonal_bank, {"taps": 18}),
        (design.orthogonal_bank, {"taps": 600}),
        (design.orthogonal_bank, {"attenuation": 100, "passband": 0.45}),
        (design.orthogonal_bank, {}),
        (design.daubechies_bank, {"order": 9}),
        (design.daubechies_bank, {"order": 100}),
        (design.biorthogonal_bank, {"analysis_taps": 5, "synthesis_taps": 3}),
        (design.biorthogonal_bank, {}),
        (design.biorthogonal_bank, {"analysis_taps": 10, "synthesis_taps": 18}),
    ],
)
def test_perfect_banks_return_the_input(designer, arguments):
    bank = designer(**arguments)
    assert (bank.offset, bank.aliasing) == (0, np.inf)
    assert bank.distortion < 1e-6
    noise = np.random.default_rng(3).uniform(-1, 1, 4099).astype(np.float32)
    for x, levels in itertools.product((noise, np.ones_like(noise)), (4, 10)):
        y = octave_round_trip(bank, x, levels)
        assert y.dtype == np.float32
        assert_allclose(y, x, rtol=0, atol=1e-5)


def test_the_float32_taps_of_a_very_long_bank_return_the_input():
    # The sums are in float64: at this length, those of upfirdn in float32 alone err by 1.3e-5.
    bank = design.orthogonal_bank(0.495, 100)
    for x in (np.random.default_rng(3).uniform(-1, 1, 4099), np.ones(4099)):
        assert_allclose(octave_round_trip(bank, x, 10), x, rtol=0, atol=1e-6)


def test_example_12_3(gains):
    bank = design.orthogonal_bank(taps=18, passband=0.4)
    (h0, h1), (g0, g1) = bank.analysis, bank.synthesis
    assert bank.delay == 17
    assert gains(design.Fir(h0)).attenuation(0.6) == pytest.approx(28.68, abs=0.02)
    assert bank.attenuation(0.4) == pytest.approx(28.68, abs=0.02)
    assert abs(np.roots(h0)).max() < 1 + 1e-6
    assert_array_equal(h1, h0[::-1] * (-1) ** np.arange(18))
    assert_array_equal([g0, g1], [2 * h0[::-1], 2 * h1[::-1]])
    assert design.orthogonal_bank(9600, taps=18.0, fs=48e3) == bank


@pytest.mark.parametrize("designer", [design.orthogonal_bank, design.qmf_bank])
@pytest.mark.parametrize(
    ("passband", "attenuation"), [(0.05, 60), (0.3, 20), (0.42, 90), (0.4, 110), (0.47, 100)]
)
def test_an_attenuation_is_met_with_no_taps_to_spare(gains, designer, passband, attenuation):
    bank = designer(passband, attenuation)
    measured = gains(design.Fir(bank.analysis[0]))
    assert measured.attenuation(1 - passband) >= attenuation
    assert bank.attenuation(passband) >= attenuation
    assert measured.values.max() <= 10 ** (bank.distortion / 40) + 1e-7
    with pytest.raises(ValueError, match="raise taps or leave it out"):
        designer(passband, attenuation, taps=len(bank.analysis[0]) - 2)


def test_a_lattice_follows_its_recursion():
    coefficients = np.random.default_rng(4).normal(size=8)
    p, q = np.array([1, -coefficients[0]]), np.array([coefficients[0], 1])
    for k in coefficients[1:]:
        p, q = np.r_[p, 0, 0], np.r_[0, 0, q]
        p, q = p - k * q, k * p + q
    gain = np.sign(p.sum()) / np.sqrt(2 * np.prod(1 + coefficients**2))
    bank = design.FirBank.from_lattice(coefficients)
    assert_allclose(bank.analysis, [gain * p, -gain * q], rtol=0, atol=1e-15)
    assert_allclose(bank.lattice, coefficients, rtol=1e-9)


@pytest.mark.parametrize(("passband", "attenuation"), [(0.4, 28), (0.42, 100), (0.48, 100)])
def test_to_a_lattice_and_back(passband, attenuation):
    bank = design.orthogonal_bank(passband, attenuation)
    again = design.FirBank.from_lattice(bank.lattice)
    assert_allclose(again.analysis, bank.analysis, rtol=0, atol=1e-11)
    assert design.FirBank.from_lattice(np.round(bank.lattice, 2)).distortion < 1e-6


def test_lattices_of_other_banks():
    late = design.FirBank([[0, 0.5, 0.5, 0], [0, 0.5, -0.5, 0]])
    again = design.FirBank.from_lattice(late.lattice)
    assert_allclose(again.analysis[0], late.analysis[0], rtol=0, atol=1e-15)
    for bank in (design.biorthogonal_bank(), design.qmf_bank(taps=16)):
        with pytest.raises(ValueError, match="not orthogonal"):
            _ = bank.lattice


@pytest.mark.parametrize(("edge", "distortion"), [(0.3, 0.042), (0.375, 0.021)])
def test_johnstons_filters_are_accepted_and_beaten(edge, distortion):
    his = johnston_taps(edge)
    mirror = his * (-1) ** np.arange(len(his))
    published = design.FirBank((his, mirror), (2 * his, -2 * mirror))
    assert published.distortion == pytest.approx(distortion, abs=1e-3)
    assert (published.delay, published.aliasing) == (len(his) - 1, np.inf)
    assert_allclose(design.FirBank((his, mirror)).synthesis, published.synthesis, rtol=1e-3)
    for weight in (1, 2):
        ours = design.qmf_bank(edge, taps=len(his), weight=weight).analysis[0]
        assert johnston_error(ours, edge, weight) <= johnston_error(his, edge, weight)


@pytest.mark.parametrize("weight", [0.1, 5])
def test_a_qmf_is_the_optimum_that_scipy_finds(weight):
    def error(half):
        return 1e4 * johnston_error(np.r_[half, half[::-1]], 0.3, weight)

    best = optimize.minimize(error, johnston_taps(0.3)[:6], method="BFGS", options={"gtol": 1e-3})
    ours = design.qmf_bank(0.3, taps=12, weight=weight).analysis[0]
    assert_allclose(ours[:6], best.x, rtol=0, atol=2e-6)


@pytest.mark.parametrize("taps", [*range(2, 24, 2), 64, 250])
def test_qmfs_of_any_even_length(taps):
    bank = design.qmf_bank(taps=taps)
    (h0, h1), (g0, g1) = bank.analysis, bank.synthesis
    assert_array_equal([h0[::-1], h1, g0, g1], [h0, h0 * (-1) ** np.arange(taps), 2 * h0, -2 * h1])
    assert (bank.delay, bank.aliasing) == (taps - 1, np.inf)
    assert h0.sum() == pytest.approx(1, abs=0.05)


def test_legall_is_exact_in_float32():
    bank = design.biorthogonal_bank(5, 3)
    assert_array_equal(np.float32(bank.analysis[0]) * 8, [-1, 2, 6, 2, -1])
    assert_array_equal(np.float32(bank.synthesis[0]) * 2, [1, 2, 1])
    spline = design.biorthogonal_bank(5, 3, zeros=4)
    assert_allclose(spline.analysis[0] * 16, [1, 4, 6, 4, 1], rtol=1e-14)


@pytest.mark.parametrize("lengths", [(13, 11), (21, 27)])
def test_any_halfband_splits(lengths):
    product = design.halfband(0.4, length=sum(lengths) - 1, interpolate=True)
    bank = design.biorthogonal_bank(*lengths, product=product)
    h0, g0 = bank.analysis[0], bank.synthesis[0]
    assert (len(h0), len(g0), bank.delay) == (*lengths, sum(lengths) // 2 - 1)
    assert_allclose(np.convolve(h0, g0), product.taps, rtol=0, atol=1e-10)
    assert_array_equal(np.r_[h0, g0], np.r_[h0[::-1], g0[::-1]])
    assert h0.sum() == pytest.approx(1, abs=1e-10)


def test_the_split_is_the_nearest_to_orthogonal():
    product = design.halfband(0.4, length=15).taps
    roots, energies = np.roots(product), []
    for chosen in itertools.combinations(range(14), 8):
        parts = [np.poly(r) for r in (roots[list(chosen)], np.delete(roots, chosen))]
        if all(np.isrealobj(part) and np.allclose(part, part[::-1]) for part in parts):
            energies.append(sum(part @ part / part.sum() ** 2 for part in parts))
    bank = design.biorthogonal_bank(9, 7, product=product)
    ours = sum(h @ h / h.sum() ** 2 for h in (bank.analysis[0], bank.synthesis[0]))
    assert len(energies) > 2
    assert ours == pytest.approx(min(energies), rel=1e-9)


def allpass(branch, x):
    for section in branch:
        denominator = np.r_[1, np.float32(section)].astype(float)
        x = signal.lfilter(denominator[::-1], denominator, x)
    return x


@pytest.mark.parametrize(
    ("method", "passband"), [("elliptic", 0.45), ("butterworth", 0.3), ("near_linear", 0.45)]
)
def test_iir_banks_against_their_difference_equations(method, passband):
    bank = design.iir_bank(passband, 70, method=method)
    assert bank.branches == design.iir_halfband(passband, 70, method=method).branches
    first, second = bank.branches
    time, frequencies = np.arange(2**14), np.linspace(0, 1, 2**13 + 1)
    even, odd = np.zeros((2, len(time)))
    even[::2], odd[1::2] = (allpass(b, time[::2] == 0) for b in bank.branches)
    h0, h1 = np.fft.rfft([even + odd, even - odd]) / 2
    assert_allclose(bank.response(frequencies), [h0, h1, 2 * h0, -2 * h1], rtol=0, atol=1e-11)
    leak = abs(bank.response(np.linspace(1 - passband, 1, 20001))[0]).max()
    assert 70 <= bank.attenuation(passband) == pytest.approx(-20 * np.log10(leak), abs=1e-3)

    def through(x):
        a, b = allpass(first, x[::2]), allpass(second, np.r_[0, x[1:-1:2]])
        low, high = (a + b) / 2, (a - b) / 2
        return np.c_[allpass(first, low - high), allpass(second, low + high)].ravel()

    y = through(time == 0)
    assert_allclose(through(time == 1)[1:], y[:-1], rtol=0, atol=1e-14)
    assert_allclose(np.fft.rfft(y), h0**2 - h1**2, rtol=0, atol=1e-11)
    assert_allclose(abs(np.fft.rfft(y)), 1, rtol=0, atol=1e-11)
    assert (bank.distortion, bank.aliasing) == (0, np.inf)
    assert bank.delay == pytest.approx(time @ y, abs=1e-8)


def test_example_12_2():
    bank = design.iir_bank(order=5, method="butterworth")
    assert_allclose(np.ravel(bank.branches), [0.105573, 0.527864], rtol=0, atol=1e-6)
    w, expected = signal.freqz(*signal.butter(5, 0.5, "highpass"), fs=2)
    assert_allclose(bank.response(w)[1], expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("designer", "arguments", "message"),
    [
        (design.orthogonal_bank, {"taps": 17}, "taps must be even, got 17"),
        (design.orthogonal_bank, {"taps": 2**20}, "taps must be a whole number from 2 to 2048"),
        (design.orthogonal_bank, {"passband": 0.5}, "passband must be .* below 0.5, got 0.5"),
        (design.orthogonal_bank, {"passband": 13e3, "fs": 48e3}, "below 12000"),
        (design.orthogonal_bank, {"passband": 0.4999}, "lower passband or attenuation"),
        (design.orthogonal_bank, {"attenuation": 111}, "at most 110 dB"),
        (design.orthogonal_bank, {"attenuation": 29, "taps": 18}, "18 taps reach 28.69 dB"),
        (design.qmf_bank, {"attenuation": np.nan}, "attenuation must be above 0"),
        (design.qmf_bank, {"fs": 0}, "fs must be"),
        (design.qmf_bank, {"weight": 0}, "weight must be"),
        (design.qmf_bank, {"taps": 8, "weight": 100}, "lower it or leave it out"),
        (design.daubechies_bank, {"order": 0}, "order must be a whole number from 1 to 256"),
        (design.biorthogonal_bank, {"analysis_taps": 8}, "multiple of 4"),
        (design.biorthogonal_bank, {"zeros": 3}, "no symmetric factors .* zeros=3"),
        (design.biorthogonal_bank, {"zeros": 9}, "zeros must be a whole number from 0 to 8"),
        (design.biorthogonal_bank, {"product": [1, 2, 1]}, "= 15 taps, got 3"),
        (design.biorthogonal_bank, {"product": np.ones(15)}, "symmetric halfband lowpass"),
        (design.iir_bank, {"method": "bessel"}, "method must be one of"),
        (design.iir_bank, {"passband": 0.499, "method": "butterworth"}, "lower passband"),
        (design.iir_bank, {"order": 5, "attenuation": 40}, "order 5 reaches 36.24 dB"),
        (design.FirBank.from_lattice, {"coefficients": np.ones(1025)}, "1 to 1024 values"),
    ],
)
def test_refusals(designer, arguments, message):
    with pytest.raises(ValueError, match=message) as caught:
        designer(**arguments)
    assert "\n" not in str(caught.value)
