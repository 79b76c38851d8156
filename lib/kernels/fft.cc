#include "kernels/fft.h"

#include "kernels/buffer.h"

#include <fftw3.h>

namespace gr::multirate::kernels {
namespace {

fftwf_complex* as_complex(const float* p)
{
    // FFTW takes no const input, but leaves that of an out-of-place complex FFT alone.
    return reinterpret_cast<fftwf_complex*>(const_cast<float*>(p));
}

} // namespace

// Estimated plans
// take a millisecond and run within a quarter of measured ones, which take seconds.
fft::fft(
    size_t size, direction way, size_t count, size_t in_distance, size_t out_distance)
{
    buffer in(2 * (size + count * in_distance));
    buffer out(2 * (size + count * out_distance));
    const auto points = static_cast<int>(size);
    const std::scoped_lock lock(planner_mutex());
    d_plan = fftwf_plan_many_dft(1,
                                 &points,
                                 static_cast<int>(count),
                                 as_complex(in.data()),
                                 nullptr,
                                 1,
                                 static_cast<int>(in_distance),
                                 as_complex(out.data()),
                                 nullptr,
                                 1,
                                 static_cast<int>(out_distance),
                                 way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD,
                                 FFTW_ESTIMATE);
}

fft::~fft()
{
    const std::scoped_lock lock(planner_mutex());
    fftwf_destroy_plan(d_plan);
}

void fft::operator()(const float* in, float* out) const
{
    fftwf_execute_dft(d_plan, as_complex(in), as_complex(out));
}

} // namespace gr::multirate::kernels
