import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate import Plan, design
from scipy import interpolate, ndimage

from support import assert_close, noise


def kernel_of(stage):
    """The kernel as SciPy's piecewise polynomial."""
    pieces, terms, length = stage.coefficients.shape
    table = np.float32(stage.coefficients).transpose(1, 2, 0).reshape(terms, -1)
    table = table * float(pieces) ** np.arange(terms)[:, None]
    curve = interpolate.PPoly(table[::-1], np.arange(pieces * length + 1) / pieces)
    return lambda time: np.where((time >= 0) & (time < length), curve(time), 0)


@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 4, 4), (8, 2, 19), (4, 6, 70)])
@pytest.mark.parametrize("factors", [(3, 7), (2**60, 2**59 + 12_345_678_901_234_567)])
@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_a_farrow_stage_keeps_its_equation(rng, shape, factors, dtype):
    stage = design.Farrow(rng.standard_normal(shape), *factors, offset=1.3001)
    x = noise(rng, 400, dtype)
    y = multirate.Stream(stage, dtype).process(x)
    assert len(y) == math.ceil((len(x) - Fraction(stage.offset)) * stage.ratio)
    time = stage.offset + np.arange(len(y)) / float(stage.ratio)
    assert_close(y, kernel_of(stage)(time[:, None] - np.arange(len(x))) @ x)
    assert stage.delay == shape[2] / 2 - 1.3001
    assert pickle.loads(pickle.dumps(stage)) == stage


@pytest.mark.parametrize("delay", [0, 0.3, 7.75, 100.5])
def test_a_fractional_delay_keeps_its_equation(rng, delay):
    stage = design.FractionalDelay(rng.standard_normal((4, 3, 9)), delay)
    x = noise(rng, 300, np.complex64)
    stream = multirate.Stream(stage)
    y = np.concatenate([stream.process(x), stream.flush()])
    taps = kernel_of(stage)(np.arange(len(y))[:, None] - np.arange(len(x)) - delay + 4.5)
    assert_close(y, taps @ x)
    cycles = np.linspace(-0.5, 0.5, 7)
    response = np.exp(-2j * np.pi * np.outer(cycles, np.arange(len(y)) - 150)) @ taps[:, 150]
    assert_close(stage.response(cycles, 1), response)


@pytest.mark.parametrize("degree", [0, 1, 3, 7, 15])
def test_the_response_of_a_b_spline_is_a_power_of_sinc(degree):
    cycles = np.r_[0, np.geomspace(1e-6, 40, 300)]
    response = design.bspline_farrow(1.5, degree).response(cycles, fs=3) / 3
    wanted = (np.sinc(cycles) * np.exp(-1j * np.pi * cycles)) ** (degree + 1)
    np.testing.assert_allclose(response, wanted, rtol=0, atol=1e-7)


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
def test_b_splines_match_scipy(rng, degree):
    stage, x = design.bspline_farrow(math.e, degree), noise(rng, 200, np.float32)
    y = multirate.Stream(stage, float).process(x)
    time = np.arange(len(y)) / math.e - stage.delay
    wanted = ndimage.map_coordinates(x, [time], order=degree, prefilter=False)
    assert_close(y[30:], wanted[30:])


def test_cubic_lagrange_is_the_published_table():
    # Milic 2009, Table 6.1: the weights of 1, mu, mu^2 and mu^3, from x[n + 2] to x[n - 1].
    table = [[0, -1, 0, 1], [0, 6, 3, -3], [6, -3, -6, 3], [0, -2, 3, -1]]
    np.testing.assert_allclose(6 * design.lagrange_farrow(2).coefficients[0].T, table, atol=1e-15)


@pytest.mark.parametrize("degree", [1, 5, 9, 15])
def test_lagrange_is_exact_for_polynomials(rng, degree):
    curve = np.polynomial.Chebyshev(rng.standard_normal(degree + 1), domain=(0, 40))
    stage = design.lagrange_farrow(math.pi, degree)
    y = multirate.Stream(stage, float).process(curve(np.arange(40)))
    assert_close(y[60:], curve(np.arange(60, len(y)) / math.pi - stage.delay))


@pytest.mark.parametrize(("rate", "length"), [(math.pi, 8), (math.pi, 7), (0.61, 12)])
def test_the_minimax_kernel_is_level_and_beats_lagrange(lines, rate, length):
    plan = Plan([design.minimax_farrow(rate, length, 3, 0.25, weight=0.1)])
    result = plan.measure(0.25)
    assert result.ripple / 17.372 == pytest.approx(10 * 10 ** (-result.attenuation / 20), rel=0.03)
    assert (
        result.attenuation > Plan([design.lagrange_farrow(rate, 7)]).measure(0.25).attenuation + 20
    )
    leak = max(lines(plan, tone, True, 30)[1] for tone in np.linspace(0, 0.25, 26))
    assert -20 * np.log10(leak) == pytest.approx(result.attenuation, abs=0.4)


@pytest.mark.parametrize("rate", [2, Fraction(2, 3), Fraction(712_347, 100_000), 0.3712345])
def test_measure_agrees_with_tones(lines, rate):
    plan = Plan([design.lagrange_farrow(rate), design.halfband(0.3, 100, interpolate=True)])
    lower = min(float(plan.ratio), 1)
    passed = [lines(plan, tone, True, 60) for tone in np.linspace(0, 0.2, 21)]
    result = plan.measure(0.2, 0.49)
    gains = 20 * np.log10([gain for gain, *_ in passed])
    assert result.ripple == pytest.approx(np.ptp(gains), abs=2e-3)
    others = [
        lines(plan, f, f < 0.49, 60) for f in np.r_[0.4899, np.linspace(0.2, 0.5 / lower, 90)]
    ]
    leak = max(strongest for _, strongest, _ in passed + others)
    assert result.gain - result.attenuation == pytest.approx(20 * np.log10(leak), abs=0.4)


@pytest.mark.parametrize(
    ("rate", "attenuation"),
    [(rate, 80) for rate in (1e-4, 0.00731, 0.5, 2 / 3, 0.7317073, 1, 1.00001, 2, math.pi, 1e4)]
    + [(0.05, 40), (1.5, 60), (0.123456789, 100), (3, 120), (0.9137, 130), (777.7, 120)],
)
def test_the_arbitrary_filter_meets_its_specification(check_tones, rate, attenuation):
    stage = design.arbitrary_filter(rate, attenuation=attenuation)
    assert float(stage.ratio) == rate
    check_tones(
        Plan([stage]), 0.4, 0.6, attenuation, 0.1, count=2 if abs(math.log(rate)) > 5 else 20
    )
    result = Plan([stage]).measure()
    assert result.attenuation >= attenuation
    assert result.ripple <= 0.1


def test_the_usual_arbitrary_filter_takes_the_fast_path():
    pieces, terms, length = design.arbitrary_filter(0.7317073).coefficients.shape
    assert (terms, length) == (2, 24)
    assert 4 * pieces * terms * length <= 16_384


@pytest.mark.parametrize("rate", [0.3, 1, 1.05, 4])
@pytest.mark.parametrize("share", [0.9000001, 0.9512345, 1.2345678])
def test_the_passband_stays_clean_as_the_rate_deviates(check_tones, rate, share):
    table = design.arbitrary_filter(rate, 0.35, 90, 0.02, max_deviation=0.1).coefficients
    steered = Plan([design.Farrow(table, round(rate * share * 10**9) + 1, 10**9)])
    passband = 0.35 * min(rate, 1) / min(rate * share, 1)
    check_tones(steered, passband, 1 - passband, 90, 0.02, count=8)


@pytest.mark.parametrize(
    ("edge", "attenuation", "ripple"),
    [(0.4, 80, 0.1), (0.45, 110, 0.001), (0.3, 60, 0.01), (0.2, 70, 0.001), (0.02, 20, 0.1)],
)
def test_a_designed_delay_is_accurate_at_every_fraction(rng, edge, attenuation, ripple):
    tones = np.linspace(-edge, edge, 41)
    gains = []
    for delay in [40, 40.5, *rng.uniform(0, 3, 20)]:
        stage = design.fractional_delay_filter(delay, edge, attenuation, ripple)
        y = multirate.Stream(stage).process(np.eye(1, 400, 100)[0])
        gains.append(np.exp(-2j * np.pi * np.outer(tones, np.arange(len(y)) - 100 - delay)) @ y)
        assert Plan([stage]).measure(edge).ripple <= ripple
    assert np.abs(20 * np.log10(np.abs(gains))).max() <= ripple / 2
    assert np.abs(gains - np.mean(gains, axis=0).real).max() <= 10 ** (-attenuation / 20)
    assert design.fractional_delay_filter(2, max_delay=7.5).max_delay == 8


def test_tables_of_different_shapes_are_different_stages():
    assert design.Farrow(np.ones((1, 2, 4))) != design.Farrow(np.ones((2, 2, 2)))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: design.Farrow([1, 2]), ValueError, "shape"),
        (lambda: design.Farrow(np.ones((3, 2, 4))), ValueError, "power of two"),
        (lambda: design.Farrow(np.ones((1, 17, 4))), ValueError, "degree"),
        (lambda: design.Farrow(np.ones((1, 2, 0))), ValueError, "coefficients must hold"),
        (lambda: design.Farrow([[[1j]]]), TypeError, "real"),
        (lambda: design.Farrow([[[math.nan]]]), ValueError, "finite"),
        (lambda: design.Farrow([[[1]]], 2**60 + 1), ValueError, "interpolation must"),
        (lambda: design.Farrow([[[1]]], 2**25), ValueError, "interpolation / decimation"),
        (lambda: design.Farrow([[[1]]], offset=-1), ValueError, "offset must"),
        (lambda: design.FractionalDelay([[[1]]], -0.1), ValueError, "delay must"),
        (lambda: design.FractionalDelay([[[1]]], 2.5, 2), ValueError, "max_delay must"),
        (lambda: design.lagrange_farrow(2, 2), ValueError, "odd"),
        (lambda: design.arbitrary_filter(0), ValueError, "rate must"),
        (lambda: design.arbitrary_filter("2"), TypeError, "rate must"),
        (lambda: design.arbitrary_filter(1e-6), ValueError, "in stages"),
        (lambda: design.arbitrary_filter(0.5, max_deviation=0.2), ValueError, "below 0.2,"),
        (lambda: design.fractional_delay_filter(5, max_delay=4), ValueError, "max_delay must"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
