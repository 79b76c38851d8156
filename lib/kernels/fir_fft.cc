// Overlap-save fast convolution on the polyphase components: `down` forward and `up`
// inverse FFTs for each block, all at the low rate. Their size is a power of two whatever
// the factors, and small enough to stay in cache.
//
// Two blocks of real samples go through as the real and imaginary parts of one.

#include "kernels/fir_method.h"
#include "kernels/planar_fft.h"

#include <algorithm>
#include <cmath>

namespace gr::multirate::kernels {
namespace {

constexpr double largest_table = 1 << 23;  // complex values
constexpr size_t largest_double = 1 << 14; //!< the same, for the FFTs of long calls
constexpr int fewest_bits = 6;             //!< the smallest FFT has 2^6 points
static_assert(1 << fewest_bits >= planar_fft::fewest_points);
//! Floats at the higher rate that a call holds on GNU Radio's default buffers.
constexpr size_t default_call = 8192;

struct fft_size {
    size_t points = 0;
    double cost = INFINITY;
};

//! Cycles for each output with FFTs of 2^bits points, which must exceed the overlap. The
//! numbers are empirical: see fir_method.h.
fft_size block_of(const fir_shape& shape, int bits)
{
    const auto up = static_cast<double>(shape.up);
    const auto down = static_cast<double>(shape.down);
    const auto overlap = static_cast<double>(row_layout(shape).overlap());
    const double points = std::ldexp(1.0, bits);
    // Cycles for each point rise as an FFT, the rows and the table outgrow the caches.
    const double transform = shape.pace(1.8, 1.7) + shape.pace(0.28, 0.17) * (bits - 6) +
                             (bits > 11 ? 0.4 : 0) + 50 / points +
                             (points * (up + down) > (1 << 13) ? 0.2 : 0);
    const double product = points * up * down > (1 << 17) ? 0.8 : 0.5;
    const double period = (up + down) * transform + up * down * product;
    return { size_t{ 1 } << bits,
             period * points / (points - overlap) / up / (shape.width == 1 ? 2 : 1) };
}

fft_size cheapest_block(const fir_shape& shape)
{
    const auto tables = static_cast<double>(shape.up) * static_cast<double>(shape.down);
    fft_size best;
    for (int bits = fewest_bits; std::ldexp(tables, bits) <= largest_table; bits++) {
        if (size_t{ 1 } << bits > row_layout(shape).overlap()) {
            // A block twice as large needs calls twice as large to run at full speed, so
            // it is taken only for a gain of 7 %, an empirical margin.
            const fft_size block = block_of(shape, bits);
            best = block.cost < 0.93 * best.cost ? block : best;
        }
    }
    return best;
}

class fft_method : public fir_method
{
public:
    fft_method(const fir_shape& shape,
               const complex_taps& taps,
               fft_size block,
               double direct_cost)
        : fir_method(shape),
          d_layout(shape),
          d_points(block.points),
          d_periods(d_points - d_layout.overlap()),
          d_fft(d_points, *shape.loops->spectral),
          d_plane(d_fft.plane()),
          d_table(2 * shape.up * shape.down * d_plane),
          d_spectra(2 * shape.down * d_plane),
          d_outputs(shape.up * shape.down > 1 ? 2 * shape.up * d_plane : 0),
          d_break_even(block.cost * static_cast<double>(block_outputs()) / direct_cost)
    {
        const float scale = 1 / static_cast<float>(d_points);
        for (size_t n = 0; n < shape.up; n++) {
            d_layout.for_each_tap(n, [&](size_t k, size_t row, size_t column) {
                float* const tap =
                    table_of(n) + 2 * row * d_plane + (d_points - column) % d_points;
                tap[0] = scale * taps[k].real();
                tap[d_plane] = scale * taps[k].imag();
            });
        }
        for (size_t row = 0; row < d_table.size(); row += 2 * d_plane) {
            d_fft.forward(&d_table[row]);
        }
    }

    //! A call that fills half a block or less is cheaper with FFTs of half the size.
    void add_halves(const complex_taps& taps, double direct_cost)
    {
        for (fft_method* last = this; last->is_worth_halving();
             last = last->d_half.get()) {
            last->d_half = std::make_unique<fft_method>(
                d_shape,
                taps,
                block_of(d_shape, std::ilogb(last->d_points) - 1),
                direct_cost);
        }
    }

    //! A call of several blocks may be a little cheaper with FFTs of twice the size.
    void add_double(const complex_taps& taps, double direct_cost)
    {
        const int bits = std::ilogb(d_points);
        const fft_size block = block_of(d_shape, bits + 1);
        if (block.cost < block_of(d_shape, bits).cost &&
            block.points * d_shape.up * d_shape.down <= largest_double) {
            d_double = std::make_unique<fft_method>(d_shape, taps, block, direct_cost);
        }
    }

    size_t block_size() const override { return block_outputs(); }

    size_t run(const fir_span& span) override
    {
        const auto [up, down, length, width, loops] = d_shape;
        const size_t total = span.count / up;
        size_t done = 0;
        // One of those blocks alone would not repay bringing its tables into the cache.
        if (const size_t blocks = d_double ? span.count / d_double->block_outputs() : 0;
            blocks > 1) {
            done = d_double->run(
                       { span.in, 0, span.out, blocks * d_double->block_outputs() }) /
                   up;
        }
        while (done < total) {
            const size_t outputs = (total - done) * up;
            if (d_half && outputs <= d_half->block_outputs()) {
                return done * up + d_half->run(span.after(done * up, d_shape));
            }
            if (static_cast<double>(outputs) <= d_break_even) {
                break;
            }
            const size_t periods = std::min(total - done, block_outputs() / up);
            filter(d_layout.oldest(span) + done * down * width,
                   span.out + done * up * width,
                   periods);
            done += periods;
        }
        return done * up;
    }

private:
    size_t block_outputs() const { return d_periods * d_shape.up * (2 / d_shape.width); }

    bool is_worth_halving() const
    {
        const size_t floats = 2 * d_periods * std::max(d_shape.up, d_shape.down);
        return floats > default_call && d_points >> fewest_bits > 1 &&
               d_points / 2 >= 2 * d_layout.overlap();
    }

    //! The spectra of the taps from each input row to output row `n`.
    float* table_of(size_t n) { return &d_table[2 * n * d_shape.down * d_plane]; }

    //! Splits the input of `periods` periods into planes: real samples into every second
    //! one from `first` on, and complex samples into all. The rest of each plane is
    //! zeroed: stale data there would spread its rounding error, or a NaN, over the whole
    //! block.
    void load(const float* in, size_t periods, float* first)
    {
        const size_t planes = d_shape.down * d_shape.width;
        const size_t stride = 2 * d_plane / d_shape.width;
        const size_t floats = periods == 0 ? 0 : d_layout.inputs(periods) * d_shape.width;
        const size_t whole = floats / planes;
        for (size_t i = 0; i < planes && whole < d_points; i++) {
            float* const plane = first + i * stride;
            std::fill(plane + whole, plane + d_points, 0.0F);
            if (i < floats % planes) {
                plane[whole] = in[whole * planes + i];
            }
        }
        if (planes == 2) {
            d_shape.loops->spectral->unzip(in, first, stride, whole);
        } else {
            d_floats.transpose(in, planes, first, stride, whole, planes);
        }
    }

    //! Interleaves the planes of the output rows, as `load` splits those of the input.
    void store(const float* first, size_t periods, float* out) const
    {
        const size_t planes = d_shape.up * d_shape.width;
        const size_t stride = 2 * d_plane / d_shape.width;
        if (planes == 2) {
            d_shape.loops->spectral->zip(first, stride, out, periods);
        } else {
            d_floats.transpose(first, stride, out, planes, planes, periods);
        }
    }

    void filter(const float* in, float* out, size_t periods)
    {
        const auto [up, down, length, width, loops] = d_shape;
        const size_t first = std::min(periods, d_periods);
        const size_t second = periods - first;
        // Complex samples that are one row need no pass of their own, to or from planes.
        const bool reads_directly =
            width == 2 && down == 1 && d_layout.inputs(periods) == d_points;
        const bool writes_directly = width == 2 && up == 1;
        if (!reads_directly) {
            load(in, first, d_spectra.data());
        }
        if (width == 1) {
            load(second > 0 ? in + first * down : in, second, &d_spectra[d_plane]);
        }
        for (size_t row = 0; row < down; row++) {
            d_fft.forward(&d_spectra[2 * row * d_plane], reads_directly ? in : nullptr);
        }
        float* const rows = d_outputs.empty() ? d_spectra.data() : d_outputs.data();
        for (size_t n = 0; n < up; n++) {
            d_fft.inverse_of_product({ d_spectra.data(), table_of(n), down },
                                     rows + 2 * n * d_plane,
                                     writes_directly ? out : nullptr,
                                     periods);
        }
        if (!writes_directly) {
            store(rows, first, out);
        }
        if (second > 0) {
            store(rows + d_plane, second, out + first * up);
        }
    }

    const simd& d_floats = best_simd(1);
    row_layout d_layout;
    size_t d_points;
    size_t d_periods; //!< that one FFT yields
    planar_fft d_fft;
    size_t d_plane;
    buffer d_table;
    buffer d_spectra;
    buffer d_outputs;    //!< empty if the one row is filtered in place
    double d_break_even; //!< outputs that cost as much directly as a block does
    std::unique_ptr<fft_method> d_half;   //!< for short calls; none if a block is short
    std::unique_ptr<fft_method> d_double; //!< for long calls; none if it gains nothing
};

} // namespace

double fft_cost(const fir_shape& shape) { return cheapest_block(shape).cost; }

method_ptr make_fft(const fir_shape& shape, const complex_taps& taps, double direct_cost)
{
    auto method =
        std::make_unique<fft_method>(shape, taps, cheapest_block(shape), direct_cost);
    method->add_halves(taps, direct_cost);
    method->add_double(taps, direct_cost);
    return method;
}

} // namespace gr::multirate::kernels
