#pragma once

#include "kernels/buffer.h"
#include "kernels/spectral.h"

namespace gr::multirate::kernels {

//! The passes of an FFT by decimation in frequency, with their twiddle factors.
class fft_passes
{
public:
    //! A vector holds `width` consecutive points: 1 if each lane has an FFT of its own.
    fft_passes(size_t points, const std::vector<size_t>& radices, size_t width);
    fft_passes(const fft_passes&) = delete;
    fft_passes& operator=(const fft_passes&) = delete;

    const std::vector<fft_pass>& list() const { return d_list; }

private:
    buffer d_twiddles;
    std::vector<fft_pass> d_list;
};

//! Radices whose product is `points`. There are none if it has a prime factor above 5.
std::vector<size_t> radices_of(size_t points);

} // namespace gr::multirate::kernels
