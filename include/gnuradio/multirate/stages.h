// Descriptions of the stages that blocks and streams run. They are plain data, checked
// when they are used: a bad one throws std::invalid_argument.

#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

namespace gr::multirate {

constexpr int64_t max_factor = int64_t{ 1 } << 24;
constexpr int64_t max_taps = int64_t{ 1 } << 22;
constexpr int64_t max_offset = int64_t{ 1 } << 40;
constexpr int64_t max_channels = int64_t{ 1 } << 16;
constexpr int64_t max_sections = 64;

//! Floats in a sample of type float or std::complex<float>.
template <class T>
constexpr size_t width_of = std::is_same_v<T, float> ? 1 : 2;

//! How samples are stored: real or complex (c), as floats (f) or as unsigned (u) or
//! signed (s) integers of so many bits. Integers are read with a full scale of 1.
enum class sample_format { f32, cf32, cu8, cs8, cs16, s16 };

/*!
 * \brief A polyphase FIR filter: y[m] = sum_k taps[k] u[m * decimation + offset - k].
 *
 * u is the input with interpolation - 1 zeros after each sample. The taps are never
 * rescaled. Taps with imaginary parts need complex samples.
 */
struct fir_spec {
    fir_spec() = default;
    template <class Tap = float>
    explicit fir_spec(const std::vector<Tap>& taps,
                      int64_t interpolation = 1,
                      int64_t decimation = 1,
                      int64_t offset = 0)
        : taps(taps.begin(), taps.end()),
          interpolation(interpolation),
          decimation(decimation),
          offset(offset)
    {
    }

    std::vector<std::complex<float>> taps;
    int64_t interpolation = 1;
    int64_t decimation = 1;
    int64_t offset = 0;
};

//! (b0 + b1 z^-1 + b2 z^-2) / (1 + a1 z^-1 + a2 z^-2).
struct biquad {
    double b0, b1, b2, a1, a2;
};

//! Allpass sections in series. {b} is (b + z^-1) / (1 + b z^-1), and {a1, a2} is
//! (a2 + a1 z^-1 + z^-2) / (1 + a1 z^-1 + a2 z^-2).
using allpass_branch = std::vector<std::vector<float>>;

//! A polyphase IIR filter of K branches: H(z) = (interpolation / K) sum_k z^-k A_k(z^K).
//! One factor is K and the other is 1.
struct allpass_spec {
    std::vector<allpass_branch> branches;
    int64_t interpolation = 1;
    int64_t decimation = 1;
};

//! An allpass filter A(z^stretch) that keeps the rate.
struct allpass_chain_spec {
    allpass_branch sections;
    int64_t stretch = 1;
};

//! The sum of chains of biquads, run in double precision at the high rate.
struct sos_spec {
    std::vector<std::vector<biquad>> branches;
    int64_t interpolation = 1;
    int64_t decimation = 1;
    std::optional<double> delay =
        std::nullopt; //!< in input samples; by default the group delay at DC
};

/*!
 * \brief `order` moving averages of factor * differential_delay samples at the high rate.
 *
 * One factor is 1. With a `quantum`, the input must be 16-bit integers times that, and
 * the sums are exact.
 */
struct cic_spec {
    int64_t order = 4;
    int64_t differential_delay = 1;
    int64_t interpolation = 1;
    int64_t decimation = 1;
    double quantum = 0;
};

/*!
 * \brief An impulse response in continuous time, in input periods, centred on half its
 * length.
 *
 * h(k + (p + u) / pieces) = sum_d coefficients[p][d][k] u^d, for u from 0 up to 1.
 */
struct polynomial_kernel {
    std::vector<float> coefficients;
    int64_t pieces = 1; //!< a power of two
    int64_t degree = 1;
};

//! Any ratio: y[m] = sum_n x[n] h(offset + m * decimation / interpolation - n). The
//! factors may be as large as 2^60.
struct farrow_spec {
    polynomial_kernel kernel;
    int64_t interpolation = 1;
    int64_t decimation = 1;
    double offset = 0;
};

//! y[m] = x(m - delay), interpolated by the kernel. It looks ahead where it has to.
struct delay_spec {
    polynomial_kernel kernel;
    double delay = 0;
    int64_t max_delay = 0; //!< the history to keep for later, longer delays
};

//! y[n] = x[n] exp(2 pi j (frequency * n + phase)). For real samples both must be
//! multiples of 1/2, which can only change signs.
struct mixer_spec {
    double frequency = 0; //!< cycles a sample
    double phase = 0;     //!< cycles
};

struct network_node;

//! Plans side by side. The last node gives the output.
struct network_spec {
    std::vector<network_node> nodes;
    double delay = 0; //!< in samples, for tags
};

using stage_spec = std::variant<fir_spec,
                                allpass_spec,
                                allpass_chain_spec,
                                sos_spec,
                                cic_spec,
                                farrow_spec,
                                delay_spec,
                                mixer_spec,
                                network_spec>;

//! Stages that run one after the other. With none, the output is a copy of the input.
using plan = std::vector<stage_spec>;

//! A plan of ratio 1 that is fed a weighted sum of the network's input and earlier nodes.
struct network_node {
    std::vector<float> weights; //!< of the input, then of nodes 0, 1 and so on
    plan stages;
};

} // namespace gr::multirate
