"""The bank objects: the user's own filters, their figures, and their behaviour as values."""

import copy
import dataclasses
import pickle
import sys

import numpy as np
import pytest
from gnuradio.multirate import design
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

HAAR = ([0.5, 0.5], [0.5, -0.5])
LEGALL = (np.array([-1, 2, 6, 2, -1]) / 8, np.array([1, -2, 1]) / 4)
LEGALL_SYNTHESIS = (np.array([1, 2, 1]) / 2, np.array([1, 2, -6, 2, 1]) / 4)
MAKERS = {
    "fir": lambda: design.FirBank(LEGALL, offset=1),
    "qmf": lambda: design.qmf_bank(taps=16),
    "iir": lambda: design.iir_bank(0.4, 60),
}


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


def running(taps):
    return np.float32(taps).astype(float)


def round_trip(bank, x):
    bands = [signal.upfirdn(running(h), x)[bank.offset :: 2] for h in bank.analysis]
    parts = [signal.upfirdn(running(g), b, 2) for g, b in zip(bank.synthesis, bands, strict=True)]
    return np.polynomial.polynomial.polyadd(*parts)


@pytest.mark.parametrize("offset", [0, 1])
@pytest.mark.parametrize("synthesis", [None, LEGALL_SYNTHESIS])
def test_own_filters_return_the_input_at_the_delay(offset, synthesis):
    bank = design.FirBank(LEGALL, synthesis, offset)
    assert (bank.delay, type(bank.delay)) == (3 - offset, int)
    assert (bank.distortion, bank.aliasing) == (0, np.inf)
    for taps, expected in zip(bank.synthesis, LEGALL_SYNTHESIS, strict=True):
        assert_array_equal(taps, expected)
    x = np.random.default_rng(1).normal(size=101)
    y = round_trip(bank, x)
    assert_allclose(y, np.pad(x, (bank.delay, len(y) - len(x) - bank.delay)), rtol=0, atol=1e-14)


@pytest.mark.parametrize("scales", [(3, 1), (1, -0.01), (-1e-6, 1e-6)])
def test_derived_synthesis_undoes_any_scaling(scales):
    bank = design.FirBank([scale * h for scale, h in zip(scales, LEGALL, strict=True)])
    for taps, scale, expected in zip(bank.synthesis, scales, LEGALL_SYNTHESIS, strict=True):
        assert_allclose(taps * scale, expected, rtol=1e-14)


def test_the_shortest_bank_has_no_delay():
    bank = design.FirBank([[1], [0, 1]], offset=1)
    assert bank.delay == 0
    assert_array_equal(round_trip(bank, [1.0, 2, 3, 4]), [1, 2, 3, 4])


def test_very_long_filters():
    bank = design.FirBank([np.pad(h, (50_000, 0)) for h in LEGALL])
    assert (bank.delay, bank.aliasing) == (100_003, np.inf)
    assert bank.distortion < 1e-12


def test_figures_are_those_of_impulses_through_the_bank():
    rng = np.random.default_rng(2)
    synthesis = [g + 0.003 * rng.normal(size=len(g)) for g in LEGALL_SYNTHESIS]
    bank = design.FirBank(LEGALL, synthesis)
    even = np.fft.rfft(round_trip(bank, [1.0, 0]), 2**16)
    odd = np.fft.rfft(round_trip(bank, [0, 1.0])[1:], 2**16)
    assert bank.distortion == pytest.approx(abs(20 * np.log10(abs(even + odd) / 2)).max(), rel=1e-6)
    assert bank.aliasing == pytest.approx(-20 * np.log10(abs(even - odd).max() / 2), rel=1e-6)
    assert str(bank).endswith(f"aliasing {bank.aliasing:.0f} dB down")


def test_response_and_attenuation_match_scipy():
    bank = design.biorthogonal_bank(9, 7)
    hertz = np.linspace(0, 24e3, 4001)
    filters = (*bank.analysis, *bank.synthesis)
    expected = np.array([signal.freqz(running(h), worN=hertz, fs=48e3)[1] for h in filters])
    assert_allclose(bank.response(hertz, 48e3), expected, rtol=0, atol=1e-12)
    assert bank.response(0.3).shape == (4,)
    assert bank.response(np.zeros((2, 3))).shape == (4, 2, 3)
    low, high = abs(expected[0]), abs(expected[1, ::-1])
    worse = min(20 * np.log10(g[:1001].max() / g[3000:].max()) for g in (low, high))
    assert bank.attenuation(6e3, fs=48e3) == pytest.approx(worse, abs=1e-5)
    assert bank.attenuation(fs=48e3) == bank.attenuation(0.4)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((HAAR, ([0.5, 0.5], [-0.5, 0.5])), ValueError, "gain of 0.5, not 1; multiply .* by 2$"),
        ((HAAR, ([-1, -1], [1, -1])), ValueError, "gain of -1, not 1; multiply .* by -1$"),
        ((HAAR, ([1, 1], [1, -1])), ValueError, "an alias of 200 % is left"),
        ((HAAR, ([0], [0])), ValueError, "gain of 0$"),
        ((HAAR, ([1, 1.2, 0.2], [-1, 0.8, 0.2])), ValueError, "from a pure delay by 20 %"),
        (([[1, 3, 3, 1], [1, -3, 3, -1]],), ValueError, "no FIR synthesis .* by 60 %"),
        (([[1, 1], [1, 1]],), ValueError, "no FIR synthesis .* is zero"),
        (([[1, 1]],), ValueError, "analysis must hold 2 filters"),
        (([1, 1],), TypeError, r"analysis\[0\] must be a flat sequence"),
        (("db4",), TypeError, "analysis must be a list"),
        (([[1, 1], [1j, 1]],), TypeError, r"analysis\[1\] must be real"),
        ((HAAR, ([1, np.nan], [1])), ValueError, r"synthesis\[0\] must be finite"),
        ((HAAR, ([1], [])), ValueError, r"synthesis\[1\] must hold 1 to"),
        ((HAAR, None, 2), ValueError, "offset must be a whole number from 0 to 1"),
    ],
)
def test_refusals_name_the_cause(arguments, error, message):
    with pytest.raises(error, match=message) as caught:
        design.FirBank(*arguments)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("branches", "message"),
    [([[0.5]] * 3, "must hold 2 lists"), ([[0.5], [1.0]], "inside the unit circle")],
)
def test_allpass_refusals(branches, message):
    with pytest.raises(ValueError, match=message):
        design.AllpassBank(branches)


def test_banks_are_values(make):
    bank = make()
    assert isinstance(bank, design.Bank)
    assert len({bank, make(), pickle.loads(pickle.dumps(bank)), copy.deepcopy(bank)}) == 1
    assert bank not in (design.FirBank(LEGALL), design.iir_bank(0.4, 80), "bank")
    with pytest.raises(dataclasses.FrozenInstanceError):
        bank.delay = 0


def test_the_sign_of_a_zero_makes_no_other_value():
    assert len({design.Fir([1, zero]) for zero in (0.0, -0.0)}) == 1
    assert len({design.FirBank([[0.5, 0.5, zero], [0.5, -0.5]]) for zero in (0.0, -0.0)}) == 1


def test_taps_are_read_only_copies():
    given = np.array(HAAR)
    bank = design.FirBank(given)
    given[:] = 0
    assert_array_equal(bank.analysis, HAAR)
    with pytest.raises(ValueError, match="read-only"):
        bank.synthesis[0][0] = 0
    assert str(bank) == "FIR bank, 2 taps, delay 1, distortion 0 dB, no aliasing"


def test_the_plot_shows_the_banks_figures(make):
    pytest.importorskip("matplotlib").use("Agg")
    bank = make()
    figure = bank.plot(fs=48e3)
    filters, gain, delay = figure.axes
    hertz, levels = filters.lines[0].get_data()
    assert (hertz[0], hertz[-1]) == (0, 24e3)
    assert_allclose(10 ** (levels / 20), abs(bank.response(hertz, 48e3)[0]), rtol=0, atol=2e-8)
    assert abs(gain.lines[0].get_ydata()).max() == pytest.approx(bank.distortion, abs=1e-5)
    assert delay.lines[0].get_ydata()[0] == pytest.approx(bank.delay, abs=1e-4)
    figure.canvas.draw()
    sys.modules["matplotlib.pyplot"].close(figure)


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "pywt", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        design.FirBank(HAAR).plot()
    with pytest.raises(ImportError, match="pip install PyWavelets"):
        design.wavelet("db2")
