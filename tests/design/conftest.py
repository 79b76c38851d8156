"""A plain measurement that shares no code with the designers."""

import numpy as np
import pytest
from scipy import signal


class Gains:
    """A stage's signal gain with float32 taps. Frequencies are fractions of Nyquist."""

    def __init__(self, stage):
        self.taps = np.float32(stage.taps).astype(float) / stage.interpolation
        size = max(2**16, 2 ** int(np.log2(len(self.taps)) + (7 if len(stage) < 2**16 else 3)))
        self.values = np.abs(np.fft.rfft(self.taps, size))
        self.frequencies = np.linspace(0, 1, len(self.values))

    def within(self, low, high):
        time = np.arange(len(self.taps))
        edges = [abs(np.exp(-1j * np.pi * edge * time) @ self.taps) for edge in (low, high)]
        return np.append(self.values[(self.frequencies >= low) & (self.frequencies <= high)], edges)

    def attenuation(self, low, high=1):
        return -20 * np.log10(self.within(low, high).max())

    def check(self, passband, stopbands, attenuation, ripple):
        deviation = (10 ** (ripple / 20) - 1) / (10 ** (ripple / 20) + 1)
        assert np.abs(self.within(0, passband) - 1).max() <= deviation
        assert self.values.max() <= 1 + deviation
        for low, high in stopbands:
            assert self.within(low, high).max() <= 10 ** (-attenuation / 20)


@pytest.fixture
def gains():
    return Gains


@pytest.fixture
def spurs():
    def spurs(stages, cycles, period):
        """A tone of so many cycles in `period` inputs: its gain, and those of all else it makes."""
        memory = sum(len(stage) for stage in stages) * np.prod([s.decimation for s in stages[:-1]])
        repeats = 2 + int(memory / stages[0].interpolation / period)
        samples = np.tile(np.exp(2j * np.pi * cycles * np.arange(period) / period), repeats)
        for stage in stages:
            up, down = stage.interpolation, stage.decimation
            period, remainder = divmod(period * up, down)
            assert remainder == 0
            taps = np.float32(stage.taps).astype(float)
            samples = signal.upfirdn(taps, samples, up, down)[: repeats * period]
        lines = np.abs(np.fft.fft(samples[-period:])) / period
        return lines[cycles % period], np.delete(lines, cycles % period)

    return spurs
