// The ways to compute a polyphase FIR filter. fir_kernel picks among them.
//
// A phase is one polyphase branch: the taps p, p + up, p + 2 up and so on. A period is
// `up` outputs, which use each phase once and take `down` inputs. A tile is as many
// outputs as a loop computes at once.

#pragma once

#include "kernels/buffer.h"
#include "kernels/simd.h"

#include <algorithm>
#include <complex>
#include <memory>

namespace gr::multirate::kernels {

//! The outline of a filter that interpolates by `up` and decimates by `down`, coprime.
struct fir_shape {
    size_t up;
    size_t down;
    size_t length; //!< taps, at least one
    size_t width;  //!< floats in a sample: 1 or 2, or those of many channels
    const simd* loops;

    //! Taps in the longest phase.
    size_t depth() const { return ceil_div(length, up); }
    //! Samples in a vector.
    size_t per_vector() const { return width == 2 ? loops->lanes / 2 : loops->lanes; }
    //! Picks a cost by the vector width: `narrow` for up to 8 floats (AVX2), and `wide`
    //! for more (AVX-512). Wide vectors run at a lower clock, and their unaligned loads
    //! nearly always cross a cache line.
    double pace(double narrow, double wide) const
    {
        return loops->lanes > 8 ? wide : narrow;
    }
    //! How many more inputs are needed to go `n` outputs on from an output at `phase`.
    size_t inputs_to(size_t phase, size_t n) const
    {
        return static_cast<size_t>((phase + uint64_t{ n } * down) / up);
    }
    size_t phase_after(size_t phase, size_t n) const
    {
        return static_cast<size_t>((phase + uint64_t{ n } * down) % up);
    }
};

//! Outputs to compute. The first is the sum over q of taps[phase + q up] * in[-q]; each
//! next one is `down` further on at the high rate.
struct fir_span {
    const float* in;
    size_t phase;
    float* out;
    size_t count;

    //! The rest of the span after `n` outputs, which must leave at least one.
    fir_span after(size_t n, const fir_shape& shape) const
    {
        return { in + shape.inputs_to(phase, n) * shape.width,
                 shape.phase_after(phase, n),
                 out + n * shape.width,
                 count - n };
    }
};

//! A method holds no stream state. It reads no input past that of its last output, and at
//! most `depth() + per_vector()` samples up to and including that of its first.
class fir_method
{
public:
    explicit fir_method(const fir_shape& shape) : d_shape(shape) {}
    virtual ~fir_method() = default;

    //! Whether a span can begin at this phase. Phase 0 always can.
    virtual bool starts_at(size_t phase) const { return phase == 0; }
    //! The first outputs of a span that it must leave to another method, because it reads
    //! further back than they allow. `run` is given the span without them. Only a method
    //! with a single phase may have any.
    virtual size_t lead() const { return 0; }
    //! Computes as many of the span's first outputs as suit it, and returns how many.
    virtual size_t run(const fir_span& span) = 0;
    //! The number of outputs whose multiples it computes at full speed.
    virtual size_t block_size() const = 0;

protected:
    const fir_shape d_shape;
};

using method_ptr = std::unique_ptr<fir_method>;
using complex_taps = std::vector<std::complex<float>>;

//! A method whose tables have the same layout whatever the taps' values.
class reloadable_method : public fir_method
{
public:
    using fir_method::fir_method;

    //! Takes as many taps as it was made with; complex ones only if those were.
    virtual void reload(const complex_taps& taps) = 0;
};

inline bool is_complex(const complex_taps& taps)
{
    return std::any_of(
        taps.begin(), taps.end(), [](auto tap) { return tap.imag() != 0; });
}

// Costs are estimated processor cycles per output. They only rank the methods. A method
// that does not apply, or whose tables would be too large, costs infinity.
//
// The numbers in the cost functions are empirical, fitted to timings with AVX2 and
// AVX-512. python/multirate/design/_verification/cost_model.py repeats those for AVX2,
// complex samples and real taps, so that the planner knows which method will run. Change
// both together, and then refit the planner's own constants with
// `benchmarks/cost_model.py fit`, which does not fit the numbers here.

//! Dot products. It starts anywhere and computes every output, so it finishes any span.
double dot_cost(const fir_shape& shape, const complex_taps& taps);
std::unique_ptr<reloadable_method> make_dot(const fir_shape& shape,
                                            const complex_taps& taps);

//! Dot products that share their loads of the input. For decimators with real taps.
double columns_cost(const fir_shape& shape, const complex_taps& taps);
method_ptr make_columns(const fir_shape& shape, const complex_taps& taps);

//! A fast FIR algorithm down the same columns, for decimators with long phases. It leaves
//! short calls, and the ends of long ones, to a direct method.
double karatsuba_cost(const fir_shape& shape, const complex_taps& taps);
method_ptr make_karatsuba(const fir_shape& shape, const complex_taps& taps);

//! A band matrix of taps: the best for most interpolators and rational ratios.
double band_cost(const fir_shape& shape, const complex_taps& taps);
method_ptr make_band(const fir_shape& shape, const complex_taps& taps);

//! Polyphase decomposition of the input into rows. It skips zero taps (halfband, IFIR)
//! and folds symmetric ones (linear phase). For real taps.
double rows_cost(const fir_shape& shape, const complex_taps& taps);
method_ptr make_rows(const fir_shape& shape, const complex_taps& taps);

//! Overlap-save fast convolution. It leaves a partial block to the caller where a direct
//! method, at `direct_cost` per output, is cheaper.
double fft_cost(const fir_shape& shape);
method_ptr make_fft(const fir_shape& shape, const complex_taps& taps, double direct_cost);

//! Channels in the lanes, for a `width` from `narrowest_abreast` on. It is the only
//! method for such samples, and finishes any span.
bool suits_abreast(const fir_shape& shape, const complex_taps& taps);
method_ptr make_abreast(const fir_shape& shape, const complex_taps& taps);

//! Sets the largest of these real taps to 0, and returns a method that adds their part,
//! in double precision, to outputs that the rest have made.
method_ptr take_precise_core(const fir_shape& shape, complex_taps& taps);

//! The polyphase decomposition of the input into `down` rows, and where each tap meets
//! it.
//!
//! A period is `up` outputs from phase 0 on. Row r holds the inputs r, r + down, ... from
//! the oldest that the first output needs, so each period starts one column further on.
class row_layout
{
public:
    explicit row_layout(const fir_shape& shape)
        : d_shape(shape),
          d_span(shape.inputs_to(0, shape.up - 1) + shape.depth())
    {
    }

    //! Columns that one period needs besides its own.
    size_t overlap() const { return (d_span - 1) / d_shape.down; }
    //! Input samples that `periods` periods need.
    size_t inputs(size_t periods) const { return (periods - 1) * d_shape.down + d_span; }
    //! The first of them, for a span that starts at phase 0.
    const float* oldest(const fir_span& span) const
    {
        return span.in - (d_shape.depth() - 1) * d_shape.width;
    }

    //! Calls visit(tap index, row, column) for each tap of output `n` of a period.
    template <class Visit>
    void for_each_tap(size_t n, Visit visit) const
    {
        size_t at = d_shape.inputs_to(0, n) + d_shape.depth() - 1;
        for (size_t k = d_shape.phase_after(0, n); k < d_shape.length;
             k += d_shape.up, at--) {
            visit(k, at % d_shape.down, at / d_shape.down);
        }
    }

    //! Splits the input of `periods` periods into rows `stride` floats apart.
    void split(const float* in, size_t periods, float* rows, size_t stride) const
    {
        const size_t down = d_shape.down;
        const size_t width = d_shape.width;
        const size_t columns = inputs(periods) / down;
        const size_t rest = inputs(periods) % down;
        d_shape.loops->transpose(in, down * width, rows, stride, columns, down);
        d_shape.loops->transpose(in + columns * down * width,
                                 down * width,
                                 rows + columns * width,
                                 stride,
                                 1,
                                 rest);
    }

private:
    fir_shape d_shape;
    size_t d_span; //!< inputs that one period needs
};

} // namespace gr::multirate::kernels
