// The SIMD loops of the FFTs and of the DFT filter banks. Like those of simd.h,
// they are compiled once for each instruction set, and offsets and strides count floats.
//
// Inside an FFT the real and the imaginary parts lie in separate vectors, so a butterfly
// needs no shuffles. Transforms run in place, by decimation in frequency, and leave their
// bins in digit-reversed order.

#pragma once

#include <gnuradio/multirate/spans.h>

#include <cstddef>
#include <cstdint>

namespace gr::multirate::kernels {

//! One pass of an FFT: butterflies whose `radix` legs lie `span` vectors apart.
struct fft_pass {
    size_t radix;
    size_t span;
    //! For each of the `span` butterflies of a block, and each leg but the first: the
    //! real part and then the imaginary part.
    const float* twiddles;
};

//! One FFT along the lanes, on a plane of real parts and a plane of imaginary parts. Its
//! twiddle factors are vectors. After the passes, each leaf of four vectors is finished
//! in registers.
struct planar_job {
    const fft_pass* passes; //!< of radix 2, 4 or 8
    size_t pass_count;
    size_t points;
    size_t plane; //!< from a real part to its imaginary part
    //! The twiddle factors of a leaf: those of its first pass, and then those of the pass
    //! across its blocks of four lanes.
    const float* leaf;
};

//! The sum over rows of spectra[row] * table[row]. A row is two planes.
struct product_rows {
    const float* spectra;
    const float* table;
    size_t rows;
};

//! An FFT in each lane. A point is a vector of real parts and then one of imaginary
//! parts, and the twiddle factors are scalars.
struct lanes_job {
    const fft_pass* passes; //!< of radix 2, 3, 4, 5 or 8
    size_t pass_count;
    size_t points;
    const uint32_t* places; //!< the point at which each bin ends up
    //! Points by which the bins are multiplied as they are picked, or null for none.
    const float* ramps;
    const uint32_t* ramp_of; //!< each bin
};

//! Some bins of the spectra of a multiple of `lanes` frames.
struct picked_bins {
    const float* spectra;
    size_t frames;
    const uint32_t* bins;
    size_t count;
};

//! out[f][c] = the sum over r of weights[r][c] * in[f][r][c], for an even count of
//! columns.
struct weighted_job {
    const float* weights;
    size_t rows;
    size_t columns;
    size_t weights_row; //!< the strides
    size_t in_row;
    size_t in_frame;
    size_t out_frame;
};

//! The loops of one instruction set.
struct spectral_loops {
    size_t lanes; //!< floats in a vector

    //! Transforms the row `data` in place, or complex `samples` into it unless they are
    //! null.
    void (*forward)(const planar_job&, const float* samples, float* data);
    //! The unscaled inverse FFT, in the row `data`, which may be the only row of the
    //! spectra. Unless `samples` is null, its first `count` points go there instead.
    void (*inverse_of_product)(const planar_job&,
                               const product_rows&,
                               float* data,
                               float* samples,
                               size_t count);
    //! From complex samples to two planes, and back. Only the planes need be aligned.
    void (*unzip)(const float* samples, float* planes, size_t plane, size_t count);
    void (*zip)(const float* planes, size_t plane, float* samples, size_t count);

    void (*weighted_rows)(const weighted_job&,
                          const float* in,
                          float* out,
                          size_t frames);
    //! Transforms `lanes` frames, which lie `stride` apart and each fill a vector.
    void (*transform_frames)(const lanes_job&,
                             const float* in,
                             size_t stride,
                             float* spectra);
    //! The same for the frames of `weighted_rows`, circularly shifted by `shift` points.
    void (*transform_sums)(const lanes_job&,
                           const weighted_job&,
                           const float* in,
                           size_t shift,
                           float* spectra);
    //! Writes the bins of each frame to a row. The rows lie `stride` apart.
    void (*pick)(const lanes_job&, const picked_bins&, float* out, size_t stride);
    //! Appends each bin's samples to a port of its own.
    void (*deal)(const lanes_job&, const picked_bins&, output_span* ports);
    //! Transforms the next `lanes` frames of `count` ports, each of which adds to one
    //! point.
    void (*transform_ports)(const lanes_job&,
                            const uint32_t* points,
                            input_span* ports,
                            size_t count,
                            float* spectra);

    //! Mixes in place: samples[i] *= turns[i] * starts[i % period], all complex. The
    //! period is a multiple of `lanes`.
    void (*mix)(float* samples,
                const float* turns,
                const float* starts,
                size_t period,
                size_t floats);
};

} // namespace gr::multirate::kernels
