"""What a contender achieves, measured with tones."""

from collections.abc import Callable

import numpy as np

# At the lower rate. Of these only a stretch in the middle counts, since a sharp filter reaches some
# hundreds of samples towards each end of the tone.
OUTPUTS = 1600


def quality(
    make: Callable, ratio: float, passband: float, stopband: float, dtype=np.complex64
) -> str:
    """The attenuation of the strongest alias or image, and the delay in input samples.

    `make` builds the contender around an input. The edges are over the lower rate.
    """
    lower = min(ratio, 1)
    times = np.arange(round(OUTPUTS / lower))

    def through(frequency: float) -> tuple[complex, float]:
        """The gain of a tone, in cycles an input sample, and the strongest other line."""
        x = np.exp(2j * np.pi * frequency * times)
        contender = make(x.astype(dtype) if dtype == np.complex64 else np.float32(x.real))
        y, count = np.zeros(0, dtype), round(0.75 * len(times) * ratio)
        for _ in range(20):  # some hold their outputs until more input has come
            y = np.r_[y, contender.output().view(dtype)][:count] if len(y) < count else y
        turns = np.exp(2j * np.pi * frequency / ratio * np.arange(len(y)))[len(y) // 2 :]
        y, real = y[len(y) // 2 :], dtype == np.float32
        basis = np.array([turns, turns.conj()] if real else [turns]).T
        window = np.kaiser(len(y), 16)
        fit = np.linalg.lstsq(basis * window[:, None], y * window, rcond=None)[0]
        fit *= frequency < stopband * lower
        lines = np.abs(np.fft.fft((y - basis @ fit) * window, 8 * len(y))) / window.sum()
        return (1 + real) * fit[0], (1 + real) * lines.max()

    beyond = [
        stopband,
        stopband + 0.013,
        stopband + 0.03,
        0.9,
        1 + passband,
        2 - passband,
        3.3,
        9.7,
    ]
    tones = [f * lower for f in (0.05, passband / 2, passband, *beyond) if f * lower < 0.5]
    worst = max(through(frequency)[1] for frequency in tones)
    slow = 0.002 * lower
    delay = -np.angle(through(slow)[0]) / (2 * np.pi * slow)
    return f"{-20 * np.log10(worst):.0f} dB, delay {round(delay, 1) + 0:.5g}"
