import numpy as np
import pytest
from gnuradio.multirate import design
from scipy import signal

SAMPLES = np.random.default_rng(0).normal(size=40)


@pytest.mark.parametrize("up", [1, 2, 7])
def test_linear_kernel_draws_straight_lines(up):
    stage = design.linear_kernel(up)
    output = signal.upfirdn(stage.taps, SAMPLES, stage.interpolation)
    time = np.arange(len(output)) / up - stage.delay
    expected = np.interp(time, np.arange(-1, 41), np.pad(SAMPLES, 1))
    np.testing.assert_allclose(output, expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize(("up", "lobes"), [(1, 3), (2, 2), (7, 3)])
def test_lanczos_kernel_follows_its_definition(up, lobes):
    stage = design.lanczos_kernel(up, lobes)
    output = signal.upfirdn(stage.taps, SAMPLES, stage.interpolation)
    time = (np.arange(len(output)) / up - stage.delay)[:, None] - np.arange(40)
    kernel = np.sinc(time) * np.sinc(time / lobes) * (np.abs(time) < lobes)
    np.testing.assert_allclose(output, kernel @ SAMPLES, rtol=0, atol=1e-13)
    np.testing.assert_array_equal(output[up * lobes - 1 :: up][:40], SAMPLES)


@pytest.mark.parametrize("branches", [1, 3, 4, 20])
def test_polyphase_branches_interpolate(branches):
    taps = np.random.default_rng(1).normal(size=(12, 2)) @ [1, 1j]
    output = np.ravel([np.convolve(row, SAMPLES) for row in design.polyphase(taps, branches)], "F")
    expected = signal.upfirdn(taps, SAMPLES, branches)
    np.testing.assert_allclose(output, np.pad(expected, (0, -len(expected) % branches)), atol=1e-13)


def test_refusals():
    with pytest.raises(ValueError, match="interpolation must"):
        design.linear_kernel(2**22)
    with pytest.raises(ValueError, match="lobes must"):
        design.lanczos_kernel(1000, 10_000)
    with pytest.raises(ValueError, match="branches must"):
        design.polyphase([1, 2], 0)
