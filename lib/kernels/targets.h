// The instruction sets that the loops are compiled for. Include it before Highway.

#pragma once

// The loops keep vectors in arrays and complex samples in pairs of lanes. That rules out
// the sizeless vectors of SVE and RVV, and Highway's one-lane fallback. On GCC before
// 12.3 Highway would use that fallback in place of EMU128, because of an integer bug that
// does not affect these loops, so HWY_BROKEN_EMU128 is overridden.
#if defined(__arm__) // whose NEON has no doubles
#define HWY_COMPILE_ONLY_EMU128
#endif
#define HWY_DISABLED_TARGETS                                                             \
    (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#define HWY_BROKEN_EMU128 0

// AddressSanitizer instruments every copy of an unrolled body, which takes many minutes
// to compile and checks nothing more.
#ifdef __SANITIZE_ADDRESS__
#define MULTIRATE_UNROLL
#define MULTIRATE_UNROLL_FAR
#else
#define MULTIRATE_UNROLL _Pragma("GCC unroll 18")
#define MULTIRATE_UNROLL_FAR _Pragma("GCC unroll 32")
#endif
#define MULTIRATE_INLINE __attribute__((always_inline)) // for lambdas
