#include "kernels/planar_fft.h"

namespace gr::multirate::kernels {
namespace {

//! The passes that a leaf of four vectors needs twiddle factors for.
constexpr size_t leaf_passes = 2;

std::vector<size_t> planar_radices(size_t points, size_t lanes)
{
    std::vector<size_t> radices = radices_of(points / (4 * lanes));
    radices.insert(radices.end(), { 4, std::max<size_t>(lanes / 4, 2) });
    return radices;
}

} // namespace

planar_fft::planar_fft(size_t points, const spectral_loops& loops)
    : d_loops(loops),
      d_passes(points, planar_radices(points, loops.lanes), loops.lanes),
      d_job{ d_passes.list().data(),
             d_passes.list().size() - leaf_passes,
             points,
             row_stride(points),
             d_passes.list().end()[-2].twiddles }
{
}

} // namespace gr::multirate::kernels
