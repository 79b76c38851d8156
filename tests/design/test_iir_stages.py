"""The recursive stage descriptions, against SciPy."""

import functools
import pickle

import numpy as np
import pytest
from gnuradio.multirate import design
from numpy.testing import assert_allclose
from scipy import signal

FREQUENCIES = np.linspace(-1, 1, 401)
BRANCHES = [[0.1, (-0.7, 0.3)], [(0.6,), (0.0,)], []]
STAGES = [
    design.Allpass(BRANCHES, decimation=3),
    design.AllpassPair(BRANCHES[:2], 2, 3),
    design.Sos(signal.butter(4, 0.2, output="sos"), decimation=4),
    design.Cic(3, 2, interpolation=5),
]


def transfer_function(branches, stretch, precision):
    """The mean of the branches as one numerator and denominator, by polynomial arithmetic."""
    b, a = np.zeros(1), np.ones(1)
    for k, branch in enumerate(branches):
        sections = [np.r_[1, precision(section)] for section in branch]
        below = signal.upfirdn([1], functools.reduce(np.convolve, sections, np.ones(1)), stretch)
        above = np.r_[np.zeros(k * (stretch > 1)), below[::-1]]
        b = np.polynomial.polynomial.polyadd(np.convolve(b, below), np.convolve(a, above))
        a = np.convolve(a, below)
    return b / len(branches), a


@pytest.mark.parametrize(
    ("stage", "stretch", "precision", "multiplies"),
    [
        (design.Allpass(BRANCHES, decimation=3), 3, np.float32, 4 / 3),
        (design.Allpass(BRANCHES, interpolation=3), 3, np.float32, 4),
        (design.AllpassPair(BRANCHES[:2], decimation=5), 1, np.float64, 4),
        (design.AllpassPair(BRANCHES[:2], 2, 3), 1, np.float64, 8),
    ],
    ids=str,
)
def test_allpass_stages_match_their_transfer_function(stage, stretch, precision, multiplies):
    b, a = transfer_function(stage.branches, stretch, precision)
    expected = signal.freqz(b, a, FREQUENCIES, fs=2)[1] * stage.interpolation
    assert_allclose(stage.response(FREQUENCIES), expected, atol=1e-13)
    delay = signal.group_delay((b, a), [0.0])[1][0]
    assert stage.delay == pytest.approx(delay / stage.interpolation, rel=1e-12)
    assert stage.multiplies == multiplies


def test_sections_are_stored_as_tuples_of_floats():
    stage = design.Allpass([np.array([0.25, 0]), [np.array([0.5, 0.25])]], 2.0)
    assert stage.branches == (((0.25,), (0.0,)), ((0.5, 0.25),))
    assert {type(v) for branch in stage.branches for section in branch for v in section} == {float}


def test_flat_coefficients_are_sorted_and_dealt():
    stage = design.Allpass.from_coefficients([0.7, 0.1, 0.9, 0.3, 0.5], interpolation=2)
    assert stage == design.Allpass([[0.1, 0.5, 0.9], [0.3, 0.7]], interpolation=2)
    assert stage.coefficients == (0.1, 0.3, 0.5, 0.7, 0.9)
    assert design.Allpass.from_coefficients([], decimation=2).branches == ((), ())


@pytest.mark.parametrize("branches", [[[0.7], [0.1]], [[(0.1, 0.2)], []]])
def test_no_flat_list_is_given_that_would_mean_another_filter(branches):
    with pytest.raises(ValueError, match="use its branches"):
        _ = design.Allpass(branches, decimation=2).coefficients


def test_sos_is_normalised_but_not_rescaled():
    sos = signal.ellip(7, 0.1, 80, 0.2, output="sos")
    stage = design.Sos(sos * [[2], [-4], [0.5], [1]], interpolation=3)
    assert_allclose(stage.sos, sos, rtol=0)
    assert not stage.sos.flags.writeable
    expected = signal.sosfreqz(sos, FREQUENCIES, fs=2)[1]
    assert_allclose(stage.response(FREQUENCIES), expected, atol=1e-13)


def test_sos_counts_the_coefficients_that_need_a_multiply():
    assert design.Sos([0.5, 1, 0, 1, -1, 0.5], interpolation=3, decimation=2).multiplies == 6


@pytest.mark.parametrize(
    ("sos", "at", "tolerance"),
    [
        (signal.ellip(4, 1, 60, 0.2, output="sos"), 0, 1e-10),
        (signal.butter(8, 0.3, "highpass", output="sos"), 1, 1e-10),
        (signal.butter(3, [0.49, 0.51], "bandpass", output="sos"), 0.5, 1e-2),
        (np.r_[signal.iirpeak(0.123456, 1e5)][None], 0.123456, 1e-3),
    ],
)
def test_sos_delay_is_taken_at_dc_or_else_at_the_peak(sos, at, tolerance):
    delay = sum(signal.group_delay((row[:3], row[3:]), [at], fs=2)[1][0] for row in sos)
    assert design.Sos(sos, interpolation=2).delay == pytest.approx(delay / 2, rel=tolerance)


@pytest.mark.parametrize("row", [[1, -0.2, 0, 1, 0, 0], [0, 0, 0, 1, 0, 0]])
def test_sos_delay_is_never_negative(row):
    assert design.Sos([row]).delay == 0


@pytest.mark.parametrize(("order", "span"), [(1, 1), (4, 1), (3, 2), (12, 8)])
@pytest.mark.parametrize(("up", "down"), [(1, 1), (1, 2), (7, 1), (1, 30)])
def test_cic_equals_its_moving_averages(order, span, up, down):
    length = up * down * span
    taps = functools.reduce(np.convolve, [np.ones(length) / length] * order) * up
    stage = design.Cic(order, span, up, down)
    fir = stage.to_fir()
    assert_allclose(fir.taps, taps, rtol=1e-12)
    assert (fir.interpolation, fir.decimation) == (up, down)
    assert stage.delay == (len(taps) - 1) / 2 / up
    expected = signal.freqz(taps, 1, 3 * FREQUENCIES, fs=2)[1]
    assert_allclose(stage.response(3 * FREQUENCIES), expected, atol=1e-11)


@pytest.mark.parametrize("stage", STAGES, ids=str)
def test_stages_are_values(stage):
    copy = pickle.loads(pickle.dumps(stage))
    assert (copy, hash(copy)) == (stage, hash(stage))
    assert STAGES.count(stage) == 1
    with pytest.raises(AttributeError):
        stage.decimation = 2


def test_only_float32_stages_refuse_what_rounds_onto_the_unit_circle():
    branches = [[1 - 1e-9], [(-1.5 + 1e-9, 0.5)]]
    assert design.AllpassPair(branches).branches[0] == ((1 - 1e-9,),)
    for branch in branches:
        with pytest.raises(ValueError, match="rounded to float32"):
            design.Allpass([branch, []], decimation=2)


@pytest.mark.parametrize(
    ("build", "error", "words"),
    [
        (lambda: design.Allpass([[0.1], [0.5]]), ValueError, "must be 2"),
        (lambda: design.Allpass([[0.1], [0.5]], 2, 2), ValueError, "the other 1"),
        (lambda: design.Allpass([[0.1]]), ValueError, "branches must hold 2 to"),
        (lambda: design.Allpass([0.1, 0.5], 2), TypeError, r"branches\[0\] must be a list"),
        (lambda: design.Allpass("ab", 2), TypeError, "branches must be a list"),
        (lambda: design.Allpass([[np.nan], []], 2), ValueError, "finite"),
        (lambda: design.Allpass([[], [0.5, -1.0]], 2), ValueError, r"branches\[1\]\[1\].*unstable"),
        (lambda: design.Allpass([[0.5j], []], 2), TypeError, "real"),
        (lambda: design.Allpass([[(0, 0, 0)], []], 2), ValueError, r"\(a1, a2\)"),
        (lambda: design.Allpass([[0.5] * 65, []], 2), ValueError, "0 to 64 sections"),
        (lambda: design.Allpass.from_coefficients([0.5]), ValueError, "from 2 to"),
        (lambda: design.Allpass.from_coefficients([2], 2), ValueError, "coefficients.*unstable"),
        (lambda: design.Allpass.from_coefficients([0] * 129, 2), ValueError, "at most 128"),
        (lambda: design.AllpassPair([[], [], []]), ValueError, "hold 2 lists"),
        (lambda: design.AllpassPair([[(1.6, 0.5)], []]), ValueError, "unstable"),
        (lambda: design.Sos([[1, 0, 0, 1, 0, 1]]), ValueError, "unstable"),
        (lambda: design.Sos([[1, 0, 0, 0, 0, 0]]), ValueError, "nonzero a0"),
        (lambda: design.Sos([[1, 0, 0, 1e-300, 0, 0]]), ValueError, "finite"),
        (lambda: design.Sos([[np.nan, 0, 0, 1, 0, 0]]), ValueError, "finite"),
        (lambda: design.Sos([[1, 0, 0, 1, 0]]), ValueError, "shape"),
        (lambda: design.Sos([[1, 0, 0, 1, 0, 0]] * 65), ValueError, "1 to 64"),
        (lambda: design.Sos([[1, 0, 0, 1, 0, 0], [1]]), TypeError, "rows of six"),
        (lambda: design.Sos([[1j, 0, 0, 1, 0, 0]]), TypeError, "real"),
        (lambda: design.Cic(13), ValueError, "order"),
        (lambda: design.Cic(4, 9), ValueError, "differential_delay"),
        (lambda: design.Cic(4, 1, 2, 3), ValueError, "must be 1"),
        (lambda: design.Cic(decimation=4.5), ValueError, "decimation"),
        (lambda: design.Cic(decimation=2**24).to_fir(), ValueError, "lower the factor"),
    ],
)
def test_bad_arguments_are_refused_in_one_line(build, error, words):
    with pytest.raises(error, match=words) as caught:
        build()
    assert "\n" not in str(caught.value)
