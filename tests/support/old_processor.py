"""Checks each kind of kernel against NumPy. It is run on emulated processors without AVX."""

import numpy as np
from gnuradio import multirate
from gnuradio.multirate import design

assert not multirate.simd_target().startswith("AVX")
rng = np.random.default_rng(1)
x = rng.standard_normal(6000).view(complex)
for length, down in (3, 1), (47, 2), (41, 10), (1024, 4):
    taps = rng.standard_normal(length) / length**0.5
    y = multirate.fir_decimator_ccf(down, taps).process(x)
    np.testing.assert_allclose(y, np.convolve(x, taps)[: len(x) : down], atol=1e-5)
for bank in design.daubechies_bank(4), design.AllpassBank([[0.2], [0.7]]):
    y = multirate.synthesize(multirate.analyze(x, bank, 3), bank, length=len(x))
    np.testing.assert_allclose(y, x, atol=1e-5)
y = multirate.channelizer_ccf(8, np.ones(8), vector=True).process(np.r_[0, x])[1:]
np.testing.assert_allclose(
    y, np.fft.fft(x.reshape(-1, 8)) * np.exp(-0.25j * np.pi * np.arange(8)), atol=1e-5
)
print(f"The {multirate.simd_target()} kernels are right.")
