#include "kernels/fir_kernel.h"

#include <algorithm>
#include <cmath>

namespace gr::multirate::kernels {
namespace {

struct direct_method {
    fir_kernel::method kind;
    double (*cost)(const fir_shape&, const complex_taps&);
    method_ptr (*make)(const fir_shape&, const complex_taps&);
};

constexpr std::array<direct_method, 3> direct_methods{ {
    { fir_kernel::method::columns, columns_cost, make_columns },
    { fir_kernel::method::band, band_cost, make_band },
    { fir_kernel::method::rows, rows_cost, make_rows },
} };

//! Runs `method` on as much of the span as it can do, and calls `rest` for the outputs
//! of its lead, before its first usable phase and after its last whole block.
template <class Rest>
void share(const fir_shape& shape, fir_method* method, fir_span span, Rest rest)
{
    if (method != nullptr) {
        const size_t step = shape.down % shape.up;
        size_t lead = method->lead();
        for (size_t phase = span.phase; lead < span.count && !method->starts_at(phase);
             lead++) {
            phase += step;
            phase -= phase >= shape.up ? shape.up : 0;
        }
        if (lead < span.count) {
            const size_t done = method->run(lead > 0 ? span.after(lead, shape) : span);
            if (lead > 0 && done > 0) {
                rest(fir_span{ span.in, span.phase, span.out, lead });
            }
            if (lead + done == span.count) {
                return;
            }
            span = done > 0 ? span.after(lead + done, shape) : span;
        }
    }
    rest(span);
}

} // namespace

fir_kernel::fir_kernel(const fir_shape& shape,
                       complex_taps taps,
                       std::optional<method> forced,
                       bool precise)
    : d_shape(shape),
      d_core(precise && !is_complex(taps) ? take_precise_core(shape, taps) : nullptr)
{
    if (shape.width > 2) {
        d_direct = make_abreast(shape, taps);
        d_chosen = method::abreast;
        return;
    }
    d_dot = make_dot(shape, taps);
    double direct_cost = dot_cost(shape, taps);
    const direct_method* best = nullptr;
    for (const direct_method& each : direct_methods) {
        const double cost = each.cost(shape, taps);
        if (forced ? forced == each.kind && std::isfinite(cost) : cost < direct_cost) {
            best = &each;
            direct_cost = cost;
        }
    }
    if (best != nullptr) {
        d_direct = best->make(shape, taps);
        d_chosen = best->kind;
    }

    const double karatsuba = karatsuba_cost(shape, taps);
    const double cost = fft_cost(shape);
    // Calls are seldom whole blocks, which costs the FFT more than the direct methods. So
    // it must win by 10 %, an empirical margin. With wide vectors, Karatsuba's method
    // loses as much.
    if (forced ? forced == method::fft && std::isfinite(cost)
               : 1.1 * cost < direct_cost && shape.pace(1.1, 1) * cost < karatsuba) {
        d_fast = make_fft(shape, taps, forced ? INFINITY : direct_cost);
        d_chosen = method::fft;
    } else if (forced ? forced == method::karatsuba && std::isfinite(karatsuba)
                      : karatsuba < direct_cost) {
        d_fast = make_karatsuba(shape, taps);
        d_chosen = method::karatsuba;
    }
}

size_t fir_kernel::block_size() const
{
    // A direct method is nearly as fast on what fills none of Karatsuba's tiles.
    const method_ptr& best = d_chosen == method::fft ? d_fast : d_direct;
    return best ? best->block_size() : d_dot->block_size();
}

void fir_kernel::run(const fir_span& span)
{
    share(d_shape, d_fast.get(), span, [this](const fir_span& part) {
        share(d_shape, d_direct.get(), part, [this](const fir_span& rest) {
            d_dot->run(rest);
        });
    });
    if (d_core) {
        d_core->run(span);
    }
}

} // namespace gr::multirate::kernels
