#include "kernels/spectral.h"

#include "kernels/targets.h"

#include <algorithm>
#include <cstring>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/spectral.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::multirate::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#include "kernels/loops/vectors.h"

#include "kernels/loops/butterflies.h"
#include "kernels/loops/shuffles.h"
#include "kernels/loops/weighted_rows.h"

#include "kernels/loops/fft_lanes.h"
#include "kernels/loops/fft_planar.h"
#include "kernels/loops/mixers.h"

// simd.cc picks the instruction set.
const spectral_loops* spectral()
{
    static const spectral_loops loops{
        lanes, planar_forward, inverse_of_product, unzip,
        zip,   weighted_rows,  transform_frames,   transform_sums,
        pick,  deal,           transform_ports,    mix
    };
    return &loops;
}

} // namespace gr::multirate::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
