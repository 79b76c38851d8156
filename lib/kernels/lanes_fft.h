#pragma once

#include "kernels/fft_passes.h"

namespace gr::multirate::kernels {

//! Unscaled FFTs of the frames of a DFT filter bank, with a frame in each SIMD lane. It
//! holds the spectra, from which any bins can be picked. Counts of frames are multiples
//! of `batch`.
class lanes_fft
{
public:
    //! Whether the points fill a vector, stay in cache and have no prime factor above 5.
    static bool suits(size_t points);
    static size_t batch();

    //! For up to `frames` at a time. With a `step` of 0 it is an inverse FFT. Otherwise
    //! it is a forward one, whose input is circularly shifted by that much more in each
    //! frame.
    lanes_fft(size_t points, size_t frames, size_t step);

    //! The inverse FFT of frames that lie `stride` floats apart.
    void inverse(const float* in, size_t stride, size_t frames);
    //! The same for frames from `count` ports, each of which adds to one bin.
    void inverse(const uint32_t* bins, input_span* ports, size_t count, size_t frames);
    //! The forward FFT of a polyphase filter's branch sums. Sum c of the first frame is
    //! input `shift + c` of its FFT, modulo the points.
    void
    forward(const weighted_job& branches, const float* in, size_t frames, size_t shift);
    //! Writes `count` bins of each of the latest frames to rows `stride` floats apart.
    void pick(const uint32_t* bins, size_t count, float* out, size_t stride) const;
    //! Appends each of those bins to a port of its own.
    void deal(const uint32_t* bins, size_t count, output_span* ports) const
    {
        d_loops.deal(d_job, { d_spectra.data(), d_frames, bins, count }, ports);
    }

private:
    const spectral_loops& d_loops;
    size_t d_step;
    size_t d_frames = 0;
    buffer d_spectra;
    fft_passes d_passes;
    std::vector<uint32_t> d_places;
    std::vector<uint32_t> d_ramp_of;
    buffer d_ramps;
    lanes_job d_job;
};

} // namespace gr::multirate::kernels
