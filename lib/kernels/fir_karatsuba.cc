// A polyphase decimator by a fast FIR algorithm: Karatsuba's three products in place of
// four, nested twice, which leaves 9/16 of the multiplications.
//
// With the input as a matrix that has a row for each output, each column is convolved
// with its own taps, and the output is the sum over the columns. Split a column and its
// taps into their even and odd rows, x0, x1 and h0, h1, and let
//
//     A = h0 * x0,   B = h1 * x1,   C = (h0 - h1) * (x0 - x1).
//
// Then y[2n] = A[n] + B[n - 1] and y[2n + 1] = A[n] + B[n] - C[n]. The same step on each
// of A, B and C gives nine products for a block of four rows. Each is summed over all the
// columns first, so the post-additions are paid once for each output. C takes differences
// where the textbook takes sums, so that it is exactly 0 for a constant input.
//
// A column is a group of neighbouring floats. If that is less than a vector, the outputs
// of a call are cut into as many segments as it takes to fill the lanes.

#include "kernels/fir_method.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::multirate::kernels {
namespace {

constexpr size_t block = karatsuba_job::block;
//! Up to this many rows of taps do not fill the shortest pass, and gain nothing.
constexpr size_t few_rows = block * (karatsuba_pass::shortest - 1);
//! The most floats of input for one output. Even with the narrowest columns a float32 sum
//! then has 2^12 terms; beyond that its rounding error is too large.
constexpr size_t most_floats = 1 << 15;

//! The factor of each of a block's rows in each product, for inputs and taps alike.
constexpr std::array<std::array<int, block>, karatsuba_job::products> signs{ {
    { 1, 0, 0, 0 },
    { 0, 1, 0, 0 },
    { 0, 0, 1, 0 },
    { 0, 0, 0, 1 },
    { 1, 0, -1, 0 },
    { 0, 1, 0, -1 },
    { 1, -1, 0, 0 },
    { 0, 0, 1, -1 },
    { 1, -1, -1, 1 },
} };

//! A pass, and which of the taps it takes.
struct placed_pass {
    karatsuba_pass pass;
    size_t column; //!< the newest; column 0 holds the newest floats of a row
    size_t block;  //!< the newest; block 0 holds the taps of the newest four rows
};

//! The floats of input that the blocks must cover. A row's last column may have spare
//! lanes, which overlap the row before. In the oldest row, those take a last few taps
//! that would otherwise need a block of their own.
size_t covered_floats(const fir_shape& shape, size_t group)
{
    const size_t row = shape.down * shape.width;
    const size_t floats = shape.length * shape.width;
    const size_t last = floats % (block * row);
    const bool padded = floats < karatsuba_pass::shortest * block * row;
    return !padded && last <= round_up(row, group) - row ? floats - last : floats;
}

//! Cuts the taps into passes over columns of `group` floats.
std::vector<placed_pass> passes_of(const fir_shape& shape, size_t group)
{
    const size_t row = shape.down * shape.width;
    const size_t floats = covered_floats(shape, group);
    const size_t columns = ceil_div(std::min(row, floats), group);
    const size_t most = karatsuba_pass::most_columns(shape.loops->lanes);
    const auto blocks_in = [&](size_t column) {
        return std::max(ceil_div(floats - column * group, block * row),
                        karatsuba_pass::shortest);
    };

    std::vector<placed_pass> passes;
    for (size_t column = 0, count = 0; column < columns; column += count) {
        const size_t blocks = blocks_in(column);
        count = 1;
        while (count <= most && column + count < columns &&
               blocks_in(column + count) == blocks) {
            count++;
        }
        // `most` is odd. Only a last pass is that wide, so that pairs stay together.
        count = count > most ? most - 1 : count;
        size_t done = 0;
        for (size_t left = ceil_div(blocks, karatsuba_pass::longest); left > 0; left--) {
            const size_t taps = (blocks - done) / left;
            const size_t back = (done + taps) * block * row + (column + count) * group;
            passes.push_back({ { back, count, taps }, column, done });
            done += taps;
        }
    }
    // Processors prefetch best towards higher addresses.
    std::reverse(passes.begin(), passes.end());
    return passes;
}

// The segments share the multiplications, the loads of the input, each pass's loads and
// stores of the sums, and the post-additions. Each further segment makes a load dearer,
// and more so if rows are long, since several passes then share a cache line. The numbers
// are empirical: see fir_method.h.
double cost_of(const fir_shape& shape, size_t group)
{
    const auto row = static_cast<double>(shape.down * shape.width);
    const double segments =
        static_cast<double>(shape.loops->lanes) / static_cast<double>(group);
    const double further =
        shape.pace(0.15, 0.13) + shape.pace(0.52, 0.67) * std::min(row / 64, 1.0);
    const double load = shape.pace(1.14, 2.0) + further * (segments - 1);

    double cycles = shape.pace(2.0, 0.5);
    for (const placed_pass& placed : passes_of(shape, group)) {
        const size_t columns = placed.pass.columns;
        const size_t loads = group == 2 ? round_up<size_t>(columns, 2) : columns;
        cycles +=
            shape.pace(1.24, 1.59) * static_cast<double>(columns * placed.pass.taps) +
            load * static_cast<double>(loads) + shape.pace(1.3, 3.0);
    }
    return cycles / segments + shape.pace(0.057, 0.117) * row;
}

size_t cheapest_group(const fir_shape& shape)
{
    size_t best = 2;
    for (size_t group = 4; group <= shape.loops->lanes; group *= 2) {
        best = cost_of(shape, group) < cost_of(shape, best) ? group : best;
    }
    return best;
}

class karatsuba_method : public fir_method
{
public:
    karatsuba_method(const fir_shape& shape, const complex_taps& taps)
        : fir_method(shape),
          d_group(cheapest_group(shape)),
          d_covered(covered_floats(shape, d_group))
    {
        size_t reach = 0;   // floats
        size_t overlap = 0; // vectors
        for (const placed_pass& placed : passes_of(shape, d_group)) {
            const karatsuba_pass& pass = placed.pass;
            d_passes.push_back(pass);
            append_taps(placed, taps);
            overlap += block * pass.columns * (pass.taps - 1);
            reach = std::max(reach, pass.back);
        }
        d_overlap.resize(segments() > 1 ? overlap * shape.loops->lanes : 0);
        const size_t allowed = (shape.depth() + shape.per_vector()) * shape.width;
        d_lead = ceil_div(reach - std::min(reach, allowed), row());
    }

    size_t lead() const override { return d_lead; }

    size_t block_size() const override
    {
        return segments() * block * karatsuba_job::tile_blocks(d_shape.loops->lanes);
    }

    size_t run(const fir_span& span) override
    {
        // Columns of two floats are loaded in pairs, which may reach two floats past a
        // row. The inputs of one more output cover that.
        const size_t spare = d_group == 2 ? 1 : 0;
        const size_t tiles = (span.count + segments() * block - spare) / block_size();
        // Fewer tiles do not repay the start of the segments. The limits are empirical.
        if (static_cast<double>(tiles) < d_shape.pace(2, 5)) {
            return 0;
        }
        d_shape.loops->karatsuba({ d_taps.data(),
                                   d_overlap.data(),
                                   d_passes.data(),
                                   d_passes.size(),
                                   row(),
                                   d_group },
                                 span.in + d_shape.width,
                                 span.out,
                                 tiles);
        return segments() * karatsuba_job::segment_outputs(tiles, d_shape.loops->lanes);
    }

private:
    size_t row() const { return d_shape.down * d_shape.width; }
    size_t segments() const { return d_shape.loops->lanes / d_group; }

    void append_taps(const placed_pass& placed, const complex_taps& taps)
    {
        const size_t lanes =
            karatsuba_job::has_short_taps(d_group) ? 4 : d_shape.loops->lanes;
        for (const auto& product : signs) {
            for (size_t c = placed.column + placed.pass.columns; c-- > placed.column;) {
                for (size_t b = placed.block + placed.pass.taps; b-- > placed.block;) {
                    for (size_t lane = 0; lane < lanes; lane++) {
                        const size_t back = (c + 1) * d_group - 1 - lane % d_group;
                        d_taps.push_back(combined(taps, product, b, back));
                    }
                }
            }
        }
    }

    //! A product's tap in block `b`, for the float that lies `back` before a row's last.
    float combined(const complex_taps& taps,
                   const std::array<int, block>& product,
                   size_t b,
                   size_t back) const
    {
        double sum = 0;
        for (size_t i = 0; i < block; i++) {
            const size_t newer = (b * block + i) * row(); // floats
            const size_t k = (newer + back) / d_shape.width;
            if (k < taps.size() && (back < row() || newer + row() == d_covered)) {
                sum += product.at(i) * double{ taps[k].real() };
            }
        }
        return static_cast<float>(sum);
    }

    size_t d_group;
    size_t d_covered;
    size_t d_lead = 0;
    std::vector<karatsuba_pass> d_passes;
    buffer d_taps;
    buffer d_overlap;
};

} // namespace

double karatsuba_cost(const fir_shape& shape, const complex_taps& taps)
{
    if (shape.up > 1 || shape.down == 1 || shape.length <= few_rows * shape.down ||
        shape.length * shape.width > most_floats || is_complex(taps)) {
        return INFINITY;
    }
    // Short calls gain less, so it must win by 5 %, an empirical margin.
    return 1.05 * cost_of(shape, cheapest_group(shape));
}

method_ptr make_karatsuba(const fir_shape& shape, const complex_taps& taps)
{
    return std::make_unique<karatsuba_method>(shape, taps);
}

} // namespace gr::multirate::kernels
