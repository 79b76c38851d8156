// One FFT along the lanes, for the fast convolution in fir_fft.cc. A convolution does not
// mind the order of the bins, so they are never sorted.

constexpr size_t leaf_points = 4 * lanes;
//! Blocks of up to so many points have all their passes at once, in the level 1 cache.
constexpr size_t cached_points = 2048;

//! A first pass that takes its points straight from complex samples.
struct from_samples : planes {
    const float* samples;

    HWY_INLINE complex_vec load(size_t at) const
    {
        return load_unzipped(samples + 2 * at);
    }
};

//! The last pass of an inverse FFT, whose parts are exchanged. It writes those of its
//! first `count` points that fill vectors as complex samples.
struct to_samples : planes {
    float* samples;
    size_t count;

    HWY_INLINE void store(complex_vec x, size_t at) const
    {
        if (at + lanes <= count) {
            store_zipped({ x.im, x.re }, samples + 2 * at);
        } else if (at < count) {
            planes::store(x, at);
        }
    }
};

template <decimation Kind, class Data>
HWY_INLINE void planar_pass(const fft_pass& pass, Data data, size_t points)
{
    if (pass.radix == 2) {
        butterflies<2, lanes, Kind, lanes>(pass, data, points / lanes);
    } else if (pass.radix == 4) {
        butterflies<4, lanes, Kind, lanes>(pass, data, points / lanes);
    } else {
        butterflies<8, lanes, Kind, lanes>(pass, data, points / lanes);
    }
}

//! Applies a transposition to the real parts of four vectors, and to the imaginary ones.
template <class Transpose>
HWY_INLINE void rearrange(complex_vec* x, Transpose transpose)
{
    vec re[4] = { x[0].re, x[1].re, x[2].re, x[3].re };
    vec im[4] = { x[0].im, x[1].im, x[2].im, x[3].im };
    transpose(re);
    transpose(im);
    MULTIRATE_UNROLL
    for (size_t i = 0; i < 4; i++) {
        x[i] = { re[i], im[i] };
    }
}

HWY_INLINE void blocks_to_vectors(complex_vec* x)
{
    rearrange(x, [](vec* v) HWY_ATTR {
        MULTIRATE_UNROLL
        for (size_t i = 0; i < 4; i += blocks) {
            transpose_blocks(v + i);
        }
    });
}

HWY_INLINE void lanes_to_vectors(complex_vec* x)
{
    rearrange(x, [](vec* v) HWY_ATTR { transpose_in_blocks(v); });
}

template <decimation Kind>
HWY_INLINE void across_blocks(complex_vec* x, const float* leaf)
{
    if constexpr (blocks > 1) {
        MULTIRATE_UNROLL
        for (size_t i = 0; i < 4; i += blocks) {
            butterfly<blocks, lanes, Kind>(x + i, leaf + 6 * lanes);
        }
    }
}

// A point's number in a leaf has three digits: its vector, its block and its lane. Each
// in turn is transposed to be the vector's number, so that a butterfly can work on it.
HWY_NOINLINE void forward_leaves(const float* leaf, float* re, float* im, size_t points)
{
    for (size_t at = 0; at < points; at += leaf_points) {
        complex_vec x[4] = {};
        MULTIRATE_UNROLL
        for (size_t i = 0; i < 4; i++) {
            x[i] = load_complex(re + at + i * lanes, im + at + i * lanes);
        }
        butterfly<4, lanes, decimation::in_frequency>(x, leaf);
        blocks_to_vectors(x);
        across_blocks<decimation::in_frequency>(x, leaf);
        lanes_to_vectors(x);
        dft<4>(x);
        MULTIRATE_UNROLL
        for (size_t i = 0; i < 4; i++) {
            store_complex(x[i], re + at + i * lanes, im + at + i * lanes);
        }
    }
}

HWY_NOINLINE void
inverse_leaves(const planar_job job, const product_rows in, float* out, size_t points)
{
    const size_t plane = job.plane;
    for (size_t at = 0; at < points; at += leaf_points) {
        const float* a = in.spectra + at;
        const float* b = in.table + at;
        complex_vec x[4] = {};
        MULTIRATE_UNROLL
        for (size_t i = 0; i < leaf_points; i += lanes) {
            x[i / lanes] = product_of(load_complex(a + i, a + plane + i),
                                      load_complex(b + i, b + plane + i));
        }
        for (size_t row = 1; row < in.rows; row++) {
            a += 2 * plane;
            b += 2 * plane;
            MULTIRATE_UNROLL
            for (size_t i = 0; i < leaf_points; i += lanes) {
                x[i / lanes] = plus_product(x[i / lanes],
                                            load_complex(a + i, a + plane + i),
                                            load_complex(b + i, b + plane + i));
            }
        }
        MULTIRATE_UNROLL
        for (complex_vec& each : x) {
            each = { each.im, each.re };
        }
        dft<4>(x);
        lanes_to_vectors(x);
        across_blocks<decimation::in_time>(x, job.leaf);
        blocks_to_vectors(x);
        butterfly<4, lanes, decimation::in_time>(x, job.leaf);
        MULTIRATE_UNROLL
        for (size_t i = 0; i < 4; i++) {
            store_complex(x[i], out + plane + at + i * lanes, out + at + i * lanes);
        }
    }
}

//! The same transform on each of the blocks that its first pass leaves.
HWY_INLINE planar_job after_first_pass(const planar_job& job)
{
    return { job.passes + 1,
             job.pass_count - 1,
             job.points / job.passes->radix,
             job.plane,
             job.leaf };
}

void unzip(const float* samples, float* planes, size_t plane, size_t count)
{
    size_t n = 0;
    for (; n + lanes <= count; n += lanes) {
        store_complex(load_unzipped(samples + 2 * n), planes + n, planes + plane + n);
    }
    for (; n < count; n++) {
        planes[n] = samples[2 * n];
        planes[plane + n] = samples[2 * n + 1];
    }
}

void zip(const float* planes, size_t plane, float* samples, size_t count)
{
    size_t n = 0;
    for (; n + lanes <= count; n += lanes) {
        store_zipped(load_complex(planes + n, planes + plane + n), samples + 2 * n);
    }
    for (; n < count; n++) {
        samples[2 * n] = planes[n];
        samples[2 * n + 1] = planes[plane + n];
    }
}

void planar_forward(const planar_job& job, const float* samples, float* data)
{
    constexpr decimation kind = decimation::in_frequency;
    const planes parts{ data, data + job.plane };
    const bool is_cached = job.points <= cached_points;
    size_t done = 0;
    if (samples != nullptr && job.pass_count > 0) {
        planar_pass<kind>(job.passes[done++], from_samples{ parts, samples }, job.points);
    } else if (samples != nullptr) {
        unzip(samples, data, job.plane, job.points);
    }
    for (; done < (is_cached ? job.pass_count : 1); done++) {
        planar_pass<kind>(job.passes[done], parts, job.points);
    }
    if (is_cached) {
        forward_leaves(job.leaf, parts.re, parts.im, job.points);
        return;
    }
    const planar_job block = after_first_pass(job);
    for (size_t at = 0; at < job.points; at += block.points) {
        planar_forward(block, nullptr, data + at);
    }
}

void inverse_of_product(const planar_job& job,
                        const product_rows& in,
                        float* data,
                        float* samples,
                        size_t count)
{
    constexpr decimation kind = decimation::in_time;
    const planes parts{ data + job.plane, data };
    const bool is_cached = job.points <= cached_points;
    if (is_cached) {
        inverse_leaves(job, in, data, job.points);
    } else {
        const planar_job block = after_first_pass(job);
        for (size_t at = 0; at < job.points; at += block.points) {
            inverse_of_product(block,
                               { in.spectra + at, in.table + at, in.rows },
                               data + at,
                               nullptr,
                               0);
        }
    }
    size_t written = 0;
    for (size_t i = is_cached ? job.pass_count : 1; i-- > 0;) {
        if (i == 0 && samples != nullptr) {
            planar_pass<kind>(
                job.passes[i], to_samples{ parts, samples, count }, job.points);
            written = count / lanes * lanes;
        } else {
            planar_pass<kind>(job.passes[i], parts, job.points);
        }
    }
    if (samples != nullptr) {
        zip(data + written, job.plane, samples + 2 * written, count - written);
    }
}
