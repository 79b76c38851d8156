#pragma once

#include "kernels/fft_passes.h"

namespace gr::multirate::kernels {

//! The unscaled FFTs of a fast convolution, in place. A row of data is a plane of real
//! parts and then one of imaginary parts. The bins are in an order of its own.
class planar_fft
{
public:
    static constexpr size_t fewest_points = 64; //!< four of the widest vectors

    //! `points` is a power of two.
    planar_fft(size_t points, const spectral_loops& loops);

    //! The floats from one plane to the next.
    size_t plane() const { return d_job.plane; }

    // See `spectral_loops`.
    void forward(float* row, const float* samples = nullptr) const
    {
        d_loops.forward(d_job, samples, row);
    }
    void inverse_of_product(const product_rows& product,
                            float* row,
                            float* samples,
                            size_t count) const
    {
        d_loops.inverse_of_product(d_job, product, row, samples, count);
    }

private:
    const spectral_loops& d_loops;
    fft_passes d_passes;
    planar_job d_job;
};

} // namespace gr::multirate::kernels
