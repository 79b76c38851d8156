#pragma once

#include "kernels/fir_method.h"

#include <optional>

namespace gr::multirate::kernels {

//! A polyphase FIR filter without stream state, computed by the cheapest of the methods
//! in fir_method.h. By the noble identities, only the outputs that are kept are computed,
//! and the zeros of interpolation are never multiplied.
class fir_kernel
{
public:
    enum class method { dot, columns, band, rows, karatsuba, fft, abreast };

    //! Complex taps need complex samples. Tests and benchmarks can force a method; it is
    //! used wherever it is possible. `precise` is that of `fir_spec`.
    fir_kernel(const fir_shape& shape,
               complex_taps taps,
               std::optional<method> forced = std::nullopt,
               bool precise = false);

    void run(const fir_span& span);
    //! Replaces the taps in place. Only for a kernel that was forced to dot products.
    void reload(const complex_taps& taps) { d_dot->reload(taps); }

    const fir_shape& shape() const { return d_shape; }
    //! Samples that `run` may read, up to and including the newest of its first output.
    size_t reach() const { return d_shape.depth() + d_shape.per_vector(); }
    //! The number of outputs whose multiples it computes at full speed.
    size_t block_size() const;
    method chosen() const { return d_chosen; }

private:
    // Tried in this order. Each method leaves the outputs that fill none of its blocks to
    // the next, and dot products can compute any.
    fir_shape d_shape;
    method_ptr d_core;   //!< runs last, on all of them; none unless it is precise
    method_ptr d_fast;   //!< the FFT or Karatsuba's algorithm; none for short filters
    method_ptr d_direct; //!< none if dot products are the fastest
    std::unique_ptr<reloadable_method> d_dot;
    method d_chosen = method::dot;
};

} // namespace gr::multirate::kernels
