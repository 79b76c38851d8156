// Small forward DFTs on vectors, and the FFT pass that is made of them. An inverse DFT is
// a forward one with the real and imaginary parts exchanged, before and after.

//! Initialise arrays of it with `{}`: GCC does not compile its implicit constructor for
//! the instruction set, which fails on NEON.
struct complex_vec {
    vec re;
    vec im;
};

HWY_INLINE complex_vec sum_of(complex_vec a, complex_vec b)
{
    return { hn::Add(a.re, b.re), hn::Add(a.im, b.im) };
}

HWY_INLINE complex_vec difference_of(complex_vec a, complex_vec b)
{
    return { hn::Sub(a.re, b.re), hn::Sub(a.im, b.im) };
}

HWY_INLINE complex_vec product_of(complex_vec a, complex_vec b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
             hn::MulAdd(a.re, b.im, hn::Mul(a.im, b.re)) };
}

//! sum + a * b.
HWY_INLINE complex_vec plus_product(complex_vec sum, complex_vec a, complex_vec b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
             hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im)) };
}

//! a + weight * b.
HWY_INLINE complex_vec plus_scaled(complex_vec a, float weight, complex_vec b)
{
    const vec w = hn::Set(full, weight);
    return { hn::MulAdd(w, b.re, a.re), hn::MulAdd(w, b.im, a.im) };
}

//! minus = a - j weight b, and plus = a + j weight b.
HWY_INLINE void quarter_turns(
    complex_vec a, float weight, complex_vec b, complex_vec& minus, complex_vec& plus)
{
    const vec w = hn::Set(full, weight);
    minus = { hn::MulAdd(w, b.im, a.re), hn::NegMulAdd(w, b.re, a.im) };
    plus = { hn::NegMulAdd(w, b.im, a.re), hn::MulAdd(w, b.re, a.im) };
}

//! The same with a weight of 1.
HWY_INLINE void
quarter_turns(complex_vec a, complex_vec b, complex_vec& minus, complex_vec& plus)
{
    minus = { hn::Add(a.re, b.im), hn::Sub(a.im, b.re) };
    plus = { hn::Sub(a.re, b.im), hn::Add(a.im, b.re) };
}

HWY_INLINE complex_vec load_complex(const float* re, const float* im)
{
    return { hn::Load(full, re), hn::Load(full, im) };
}

HWY_INLINE void store_complex(complex_vec x, float* re, float* im)
{
    hn::Store(x.re, full, re);
    hn::Store(x.im, full, im);
}

//! The twiddle factor of a leg after the first, which is `Size` floats for each part: a
//! scalar or a vector.
template <size_t Size>
HWY_INLINE complex_vec factor_of(const float* factors, size_t leg)
{
    factors += 2 * Size * (leg - 1);
    if constexpr (Size == 1) {
        return { hn::Set(full, factors[0]), hn::Set(full, factors[1]) };
    } else {
        return { pinned(hn::Load(full, factors)),
                 pinned(hn::Load(full, factors + lanes)) };
    }
}

//! Makes x[leg] and x[other] their sum and difference, each after its twiddle factor.
//! With a `Size` of 0 there are none. The second product is fused with the sum, and the
//! difference is twice the first less the sum, which saves two operations in eight.
template <size_t Size>
HWY_INLINE void pair_up(complex_vec* x, size_t leg, size_t other, const float* factors)
{
    const complex_vec b = x[other];
    if constexpr (Size == 0) {
        x[other] = difference_of(x[leg], b);
        x[leg] = sum_of(x[leg], b);
    } else {
        const complex_vec a =
            leg > 0 ? product_of(x[leg], factor_of<Size>(factors, leg)) : x[0];
        const vec two = hn::Set(full, 2.0F);
        x[leg] = plus_product(a, b, factor_of<Size>(factors, other));
        x[other] = { hn::MulSub(two, a.re, x[leg].re), hn::MulSub(two, a.im, x[leg].im) };
    }
}

//! The second half of a DFT of four points, whose opposite ones have been paired up.
HWY_INLINE void finish_four(complex_vec* x)
{
    const complex_vec even = x[0];
    const complex_vec odd = x[1];
    quarter_turns(x[2], x[3], x[1], x[3]);
    x[0] = sum_of(even, odd);
    x[2] = difference_of(even, odd);
}

//! With a `Size`, the points are first multiplied by those twiddle factors.
template <size_t Radix, size_t Size = 0>
HWY_INLINE void dft(complex_vec* x, const float* factors = nullptr)
{
    static_assert(Size == 0 || Radix % 2 == 0);
    if constexpr (Radix % 2 == 0) {
        MULTIRATE_UNROLL
        for (size_t leg = 0; leg < Radix / 2; leg++) {
            pair_up<Size>(x, leg, leg + Radix / 2, factors);
        }
    }
    if constexpr (Radix == 3) {
        constexpr float sin_60 = 0.8660254037844386F;
        const complex_vec sum = sum_of(x[1], x[2]);
        quarter_turns(
            plus_scaled(x[0], -0.5F, sum), sin_60, difference_of(x[1], x[2]), x[1], x[2]);
        x[0] = sum_of(x[0], sum);
    } else if constexpr (Radix == 4) {
        finish_four(x);
    } else if constexpr (Radix == 5) {
        constexpr float cos_72 = 0.30901699437494745F;
        constexpr float cos_144 = -0.8090169943749473F;
        constexpr float sin_72 = 0.9510565162951535F;
        constexpr float sin_144_over_sin_72 = 0.6180339887498949F;
        const complex_vec outer = sum_of(x[1], x[4]);
        const complex_vec inner = sum_of(x[2], x[3]);
        const complex_vec outer_gap = difference_of(x[1], x[4]);
        const complex_vec inner_gap = difference_of(x[2], x[3]);
        quarter_turns(plus_scaled(plus_scaled(x[0], cos_72, outer), cos_144, inner),
                      sin_72,
                      plus_scaled(outer_gap, sin_144_over_sin_72, inner_gap),
                      x[1],
                      x[4]);
        quarter_turns(plus_scaled(plus_scaled(x[0], cos_144, outer), cos_72, inner),
                      sin_72,
                      plus_scaled(inner_gap, -sin_144_over_sin_72, outer_gap),
                      x[3],
                      x[2]);
        x[0] = sum_of(x[0], sum_of(outer, inner));
    } else if constexpr (Radix == 8) {
        constexpr float cos_45 = 0.7071067811865476F;
        complex_vec even[4] = { x[0], x[2], x[4], x[6] };
        complex_vec odd[4] = { x[1], x[3], x[5], x[7] };
        finish_four(even);
        finish_four(odd);
        const auto times_1_minus_j = [](complex_vec a) HWY_ATTR {
            return complex_vec{ hn::Add(a.re, a.im), hn::Sub(a.im, a.re) };
        };
        const complex_vec first = times_1_minus_j(odd[1]);
        x[0] = sum_of(even[0], odd[0]);
        x[4] = difference_of(even[0], odd[0]);
        x[1] = plus_scaled(even[1], cos_45, first);
        x[5] = plus_scaled(even[1], -cos_45, first);
        quarter_turns(even[2], odd[2], x[2], x[6]);
        quarter_turns(even[3], cos_45, times_1_minus_j(odd[3]), x[3], x[7]);
    }
}

//! Decimation in frequency has its twiddle factors after the DFT. With them before it,
//! and the passes in reverse order, it is decimation in time, which undoes the digit
//! reversal.
enum class decimation { in_frequency, in_time };

template <size_t Radix, size_t Size, decimation Kind>
HWY_INLINE void butterfly(complex_vec* x, const float* factors)
{
    if constexpr (Kind == decimation::in_time || Size == 0) {
        dft<Radix, Size>(x, factors);
    } else {
        dft<Radix>(x);
        MULTIRATE_UNROLL
        for (size_t leg = 1; leg < Radix; leg++) {
            x[leg] = product_of(x[leg], factor_of<Size>(factors, leg));
        }
    }
}

//! Complex vectors in memory, by the offset of their parts.
struct planes {
    float* re;
    float* im;

    HWY_INLINE complex_vec load(size_t at) const
    {
        return { pinned(hn::Load(full, re + at)), pinned(hn::Load(full, im + at)) };
    }
    HWY_INLINE void store(complex_vec x, size_t at) const
    {
        store_complex(x, re + at, im + at);
    }
};

//! A pass over `vectors` complex vectors, which lie `Step` floats apart. `Data` has the
//! methods of `planes`.
template <size_t Radix, size_t Size, decimation Kind, size_t Step, class Data>
HWY_NOINLINE void butterflies(const fft_pass pass, const Data data, size_t vectors)
{
    const size_t gap = pass.span * Step;
    for (size_t block = 0; block < vectors * Step; block += Radix * gap) {
        const float* factors = pass.twiddles;
        for (size_t at = block; at < block + gap;
             at += Step, factors += 2 * Size * (Radix - 1)) {
            complex_vec x[Radix] = {};
            MULTIRATE_UNROLL
            for (size_t leg = 0; leg < Radix; leg++) {
                x[leg] = data.load(at + leg * gap);
            }
            butterfly<Radix, Size, Kind>(x, factors);
            MULTIRATE_UNROLL
            for (size_t leg = 0; leg < Radix; leg++) {
                data.store(x[leg], at + leg * gap);
            }
        }
    }
}
