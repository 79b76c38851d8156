// Transpositions of vectors in registers. A block is four lanes. Highway has no shuffle
// of two whole 16-lane vectors, so two of them use AVX-512's own instructions.

constexpr size_t blocks = lanes / 4;

//! Transposes each block of four vectors, which lie `step` apart in `v`.
HWY_INLINE void transpose_in_blocks(vec* v, size_t step = 1)
{
    const vec low01 = hn::InterleaveLower(full, v[0], v[step]);
    const vec low23 = hn::InterleaveLower(full, v[2 * step], v[3 * step]);
    const vec high01 = hn::InterleaveUpper(full, v[0], v[step]);
    const vec high23 = hn::InterleaveUpper(full, v[2 * step], v[3 * step]);
    v[0] = lower_pairs(full, low01, low23);
    v[step] = upper_pairs(full, low01, low23);
    v[2 * step] = lower_pairs(full, high01, high23);
    v[3 * step] = upper_pairs(full, high01, high23);
}

//! Block i of vector j becomes block j of vector i.
HWY_INLINE void transpose_blocks([[maybe_unused]] vec* v,
                                 [[maybe_unused]] size_t step = 1)
{
    if constexpr (blocks > 1) {
        MULTIRATE_UNROLL
        for (size_t i = 0; i < blocks; i += 2) {
            const vec first = v[i * step];
            v[i * step] = hn::ConcatLowerLower(full, v[(i + 1) * step], first);
            v[(i + 1) * step] = hn::ConcatUpperUpper(full, v[(i + 1) * step], first);
        }
    }
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    constexpr int even_blocks = 0x88;
    constexpr int odd_blocks = 0xDD;
    const vec halves[4] = { v[0], v[step], v[2 * step], v[3 * step] };
    v[0].raw = _mm512_shuffle_f32x4(halves[0].raw, halves[2].raw, even_blocks);
    v[step].raw = _mm512_shuffle_f32x4(halves[0].raw, halves[2].raw, odd_blocks);
    v[2 * step].raw = _mm512_shuffle_f32x4(halves[1].raw, halves[3].raw, even_blocks);
    v[3 * step].raw = _mm512_shuffle_f32x4(halves[1].raw, halves[3].raw, odd_blocks);
#else
    static_assert(blocks <= 2);
#endif
}

//! Lane i of vector j becomes lane j of vector i.
HWY_INLINE void transpose_square(vec* v)
{
    MULTIRATE_UNROLL
    for (size_t i = 0; i < lanes; i += 4) {
        transpose_in_blocks(v + i);
    }
    MULTIRATE_UNROLL
    for (size_t i = 0; i < 4; i++) {
        transpose_blocks(v + i, 4);
    }
}

//! Loads `lanes` complex samples.
HWY_INLINE complex_vec load_unzipped(const float* in)
{
    const vec low = pinned(hn::LoadU(full, in));
    const vec high = pinned(hn::LoadU(full, in + lanes));
    return { hn::ConcatEven(full, high, low), hn::ConcatOdd(full, high, low) };
}

//! Stores `lanes` complex samples.
HWY_INLINE void store_zipped(complex_vec x, float* out)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    const __m512i lower =
        _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    const __m512i upper = _mm512_add_epi32(lower, _mm512_set1_epi32(8));
    _mm512_storeu_ps(out, _mm512_permutex2var_ps(x.re.raw, lower, x.im.raw));
    _mm512_storeu_ps(out + lanes, _mm512_permutex2var_ps(x.re.raw, upper, x.im.raw));
#else
    hn::StoreInterleaved2(x.re, x.im, full, out);
#endif
}
