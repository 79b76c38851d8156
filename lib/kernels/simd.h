// The SIMD inner loops, compiled once for each instruction set and chosen at run time.
//
// All data is float. A sample is `width` floats: 1 if real, 2 if complex. Offsets and
// strides count floats. Tables of taps are aligned; samples need not be.

#pragma once

#include "kernels/spectral.h"

#include <gnuradio/multirate/stages.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace gr::multirate::kernels {

//! Dot products of one row of taps with evenly spaced windows of the input.
struct dot_job {
    const float* taps;      //!< each tap `width` times
    const float* imaginary; //!< their imaginary parts, laid out alike; null if real
    size_t length;          //!< floats in `taps`, a multiple of the lane count
    size_t in_stride;
    size_t out_stride;
    bool accumulate; //!< add to the output instead of replacing it
};

//! A decimator that reads its input as a matrix. Each row holds the inputs of `turns`
//! consecutive outputs.
struct column_job {
    static constexpr size_t longest_run = 3; //!< vectors of taps that share their loads
    static constexpr size_t tile_rows = 12;
    static constexpr size_t fewest_rows = 4;

    //! Points just past the tap of the newest input. Each tap is stored `width` times, in
    //! rows padded with zeros to whole vectors, and a vector of zeros lies beyond each
    //! end.
    const float* taps;
    size_t floats;   //!< of input that one output needs
    size_t row;      //!< floats in a row of the input
    size_t taps_row; //!< floats in a row of the taps
    size_t turns;
};

//! Neighbouring columns of a `karatsuba_job`, from the oldest on, and the same number of
//! taps for each in every product.
struct karatsuba_pass {
    static constexpr size_t shortest = 4;
    static constexpr size_t longest = 7;
    //! As many as stay in the level 1 cache, beside the input that they are copied from.
    static constexpr size_t most_columns(size_t lanes) { return lanes > 8 ? 3 : 5; }

    size_t back; //!< from the first column's oldest row to the end of the first inputs
    size_t columns;
    size_t taps;
};

//! A decimator by the fast FIR algorithm that fir_karatsuba.cc explains.
struct karatsuba_job {
    static constexpr size_t block = 4;    //!< rows of the input, each with one output
    static constexpr size_t products = 9; //!< for a block

    //! As many as the registers hold sums for.
    static constexpr size_t tile_blocks(size_t lanes) { return lanes > 8 ? 12 : 8; }
    //! The first block of a segment gives no outputs.
    static constexpr size_t segment_outputs(size_t tiles, size_t lanes)
    {
        return (tiles * tile_blocks(lanes) - 1) * block;
    }
    //! Whether four floats stand for a vector of taps, which repeats them.
    static constexpr bool has_short_taps(size_t group) { return group <= 4; }

    //! A vector for each pass, product, column and block, the oldest block first.
    const float* taps;
    //! Room for the rows that one tile shares with the next: a vector for each pass, row
    //! of a block, column and block but the last. Not needed for a single segment.
    float* overlap;
    const karatsuba_pass* passes;
    size_t count;
    size_t row;   //!< floats in a row of the input
    size_t group; //!< floats in a column: a power of two, from 2 to the lane count
};

//! One vector of consecutive outputs, as a weighted sum of `window` input samples.
struct band_group {
    ptrdiff_t in;  //!< the oldest of those samples, from the start of the period
    ptrdiff_t out; //!< the first output, from the start of the period
    size_t window;
    size_t taps; //!< where its `window` vectors of weights start in the table
};

//! The groups that make up one period of a polyphase filter.
struct band_table {
    const float* taps;
    const band_group* groups;
    size_t count;
    ptrdiff_t in_stride; //!< from one period to the next
    ptrdiff_t out_stride;
    bool by_parts; //!< for complex taps: I and Q have weights of their own in the window
};

//! Up to `longest` taps whose inputs lie one vector apart, so that they share loads.
struct tap_run {
    static constexpr size_t longest = 3;
    uint32_t in;
    uint32_t mirror; //!< of folded taps: the second input, which steps backwards
    std::array<float, longest> taps;
};

//! A filter that slides along its input. Entry n holds the runs of n + 1 taps.
struct tap_runs {
    std::array<std::vector<tap_run>, tap_run::longest> plain;
    std::array<std::vector<tap_run>, tap_run::longest> folded;
};

//! How many first- or second-order sections one pass holds, as the registers allow.
constexpr size_t most_sections(size_t order) { return order == 1 ? 6 : 4; }

//! The values of a pass's state, for one column. loops/recursion.h says what they are.
template <class T>
constexpr size_t recursion_states(size_t order, size_t sections)
{
    return order * (std::is_same_v<T, float> ? 2 * sections : sections + 1);
}

//! Recursive sections that run down `group` neighbouring columns of frames: allpasses in
//! float, and any biquads in double. Counts are of T.
template <class T>
struct recursion_pass {
    //! Five of each section, each for `group` columns. A biquad has b0 b1 b2 a1 a2. An
    //! allpass of order K has 1 - aK, whether K is 1, whether it is 2, a1 and a2.
    const T* coefficients;
    size_t sections;
    size_t group;  //!< a power of two, up to 16 bytes
    size_t frame;  //!< from one frame to the next
    size_t memory; //!< frames after which the state no longer matters
};

template <class T>
using recursion_loop =
    void (*)(const recursion_pass<T>&, T* state, const T* in, T* out, size_t frames);

//! A Farrow resampler's outputs, evenly spaced in time. An input period is `pieces`
//! polynomial pieces. The first output lies `piece + rest / denominator` pieces in, and
//! each next one `piece_step + rest_step / denominator` further on.
struct farrow_job {
    //! For each piece, each vector of taps from the oldest on, and each power from the
    //! highest down. For complex samples, see `farrow_lane`.
    const float* table;
    size_t length; //!< taps, a multiple of the lane count
    size_t degree; //!< at least 1
    size_t pieces;
    size_t piece;
    size_t piece_step;
    int64_t rest;
    int64_t rest_step;
    int64_t denominator;
};

//! The lane in which tap k of a vector is stored for complex samples. In this order,
//! interleaving the vector with itself, which works within blocks of four lanes, gives
//! each tap twice (for I and Q) and in sequence.
constexpr size_t farrow_lane(size_t k, size_t lanes)
{
    return k % (lanes / 2) / 2 * 4 + k / (lanes / 2) * 2 + k % 2;
}

//! out[o][n] = the sum over r and k of taps[r][k][o] * in[r][n + k].
struct two_by_two_job {
    const float* taps;
    size_t depth;
    std::array<const float*, 2> in;
    std::array<float*, 2> out;
};

//! Polyphase dot products in double precision, which are added to the outputs.
struct precise_job {
    const double*
        taps;      //!< for each phase, from the oldest input's on, each `width` times
    size_t length; //!< values for each phase, a multiple of the lane count
    size_t phases;
    size_t phase_step; //!< from one output to the next
    size_t in_step;    //!< the same, and one sample more where the phase wraps
};

//! The outputs that `simd::abreast` computes at once.
constexpr size_t abreast_outputs = 4;
//! The fewest floats in its rows. Fewer channels are faster one by one.
constexpr size_t narrowest_abreast = 8;

//! For rows of `width` floats: output n is the sum over `window` input
//! rows i of taps[i][n] times that row. `taps` has `abreast_outputs` columns.
using abreast_loop =
    void (*)(const float* taps, size_t window, const float* in, float* out, size_t width);

//! The loops of one instruction set, for one sample width.
struct simd {
    const char* target;
    size_t lanes; //!< floats in a vector

    void (*dot)(const dot_job& job, const float* in, float* out, size_t count);
    //! `in` is the end of the first output's inputs; `rows` a multiple of `fewest_rows`.
    void (*columns)(const column_job&, const float* in, float* out, size_t rows);
    //! `in` is the end of the first output's inputs; each segment is `tiles` long.
    void (*karatsuba)(const karatsuba_job&, const float* in, float* out, size_t tiles);
    //! Runs `count` groups from group `first` on; `in` and `out` are where that one
    //! starts.
    void (*band)(
        const band_table&, const float* in, float* out, size_t first, size_t count);
    void (*precise)(
        const precise_job&, const float* in, size_t phase, float* out, size_t count);
    abreast_loop abreast;
    abreast_loop abreast_single; //!< only the first output
    //! A sparse or folded FIR filter, for `vectors` vectors of consecutive outputs.
    void (*slide)(const tap_runs& runs, const float* in, float* out, size_t vectors);
    //! out[c][r] = in[r][c], for `rows` by `columns` samples.
    void (*transpose)(const float* in,
                      size_t in_stride,
                      float* out,
                      size_t out_stride,
                      size_t rows,
                      size_t columns);
    const spectral_loops* spectral;
    void (*farrow)(const farrow_job& job, const float* in, float* out, size_t count);
    void (*two_by_two)(const two_by_two_job& job, size_t count);

    recursion_loop<float> first_order;
    recursion_loop<float> second_order;
    recursion_loop<double> second_order_double;

    //! A butterfly on each pair of samples (a, b): sum = (a + b) / 2 and, unless it is
    //! null, difference = (b - a) / 2.
    void (*fold)(const float* pairs, float* sum, float* difference, size_t count);
    //! out = weight * in + base, where a null base is zero and `out` may be `base`.
    void (*add_scaled)(
        const float* in, float weight, const float* base, float* out, size_t floats);
    //! A mixer: out[n] = in[n] * turns[n] * start, all complex.
    void (*rotate)(const float* in,
                   const float* turns,
                   std::complex<float> start,
                   float* out,
                   size_t count);
    //! Integer samples as floats with a full scale of 1, or real floats as complex ones.
    void (*decode)(sample_format format, const void* in, float* out, size_t count);
};

//! The loops of the best instruction set that this processor has.
const simd& best_simd(size_t width);

//! Calls `action` with each instruction set that this processor has as the best. For
//! tests: not thread-safe.
void for_every_simd(const std::function<void()>& action);

} // namespace gr::multirate::kernels
