#include "kernels/simd.h"

#include "kernels/targets.h"

#include <algorithm>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/simd.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::multirate::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#include "kernels/loops/vectors.h"

#include "kernels/loops/abreast.h"
#include "kernels/loops/band.h"
#include "kernels/loops/columns.h"
#include "kernels/loops/dot.h"
#include "kernels/loops/farrow.h"
#include "kernels/loops/karatsuba.h"
#include "kernels/loops/pointwise.h"
#include "kernels/loops/precise.h"
#include "kernels/loops/recursion.h"
#include "kernels/loops/slide.h"
#include "kernels/loops/transpose.h"
#include "kernels/loops/two_by_two.h"

const spectral_loops* spectral(); // in spectral.cc

template <size_t Width>
const simd* loops_of_width()
{
    static const simd loops{ hwy::TargetName(HWY_TARGET),
                             lanes,
                             dot<Width>,
                             columns<Width>,
                             karatsuba<Width>,
                             band<Width>,
                             precise<Width>,
                             abreast<abreast_outputs>,
                             abreast<1>,
                             slide,
                             transpose<Width>,
                             spectral(),
                             farrow<Width>,
                             two_by_two<Width>,
                             recurse<float, 1>,
                             recurse<float, 2>,
                             recurse<double, 2>,
                             fold<Width>,
                             add_scaled,
                             rotate,
                             decode<Width> };
    return &loops;
}

const simd* loops(size_t width)
{
    return width == 1 ? loops_of_width<1>() : loops_of_width<2>();
}

} // namespace gr::multirate::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::multirate::kernels {

HWY_EXPORT(loops);

namespace {

using loops_by_width = std::array<const simd*, 2>;

loops_by_width dispatched()
{
    return { HWY_DYNAMIC_DISPATCH(loops)(1), HWY_DYNAMIC_DISPATCH(loops)(2) };
}

loops_by_width& in_use()
{
    static loops_by_width best = dispatched();
    return best;
}

} // namespace

const simd& best_simd(size_t width) { return *in_use()[width - 1]; }

void for_every_simd(const std::function<void()>& action)
{
    std::vector<loops_by_width> all;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        all.push_back(dispatched());
    }
    hwy::SetSupportedTargetsForTest(0);
    // Highway's own library may not list the baseline that this file was compiled for.
    const loops_by_width baseline{ HWY_STATIC_DISPATCH(loops)(1),
                                   HWY_STATIC_DISPATCH(loops)(2) };
    if (std::find(all.begin(), all.end(), baseline) == all.end()) {
        all.push_back(baseline);
    }
    for (const loops_by_width& loops : all) {
        in_use() = loops;
        action();
    }
    in_use() = dispatched();
}

} // namespace gr::multirate::kernels
#endif
