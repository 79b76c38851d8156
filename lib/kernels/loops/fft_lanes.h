// An FFT in each lane, for the frames of a DFT filter bank. Transposing a square of
// floats moves frames into the lanes and also parts the real from the imaginary. On the
// way back it can take any bins in any order, which undoes the digit reversal for
// nothing.

constexpr size_t point_floats = 2 * lanes;

template <size_t Radix>
HWY_INLINE void lanes_pass(const fft_pass& pass, float* work, size_t points)
{
    constexpr decimation kind = decimation::in_frequency;
    if (pass.span == 1) { // whose twiddle factors are all 1
        butterflies<Radix, 0, kind, point_floats>(
            pass, planes{ work, work + lanes }, points);
    } else {
        butterflies<Radix, 1, kind, point_floats>(
            pass, planes{ work, work + lanes }, points);
    }
}

void lanes_passes(const fft_pass* passes, size_t count, size_t points, float* work)
{
    // Up to 16 KiB have all their passes at once, in the level 1 cache.
    const bool is_cached = points * point_floats <= 4096;
    for (size_t i = 0; i < (is_cached ? count : 1); i++) {
        const fft_pass& pass = passes[i];
        switch (pass.radix) {
        case 2:
            lanes_pass<2>(pass, work, points);
            break;
        case 3:
            lanes_pass<3>(pass, work, points);
            break;
        case 4:
            lanes_pass<4>(pass, work, points);
            break;
        case 5:
            lanes_pass<5>(pass, work, points);
            break;
        default:
            lanes_pass<8>(pass, work, points);
        }
    }
    for (size_t leg = 0; !is_cached && leg < passes->radix; leg++) {
        lanes_passes(passes + 1,
                     count - 1,
                     passes->span,
                     work + leg * passes->span * point_floats);
    }
}

// Where the points fill no whole vectors, the last square overlaps the one before it.
void transform_frames(const lanes_job& job,
                      const float* in,
                      size_t stride,
                      float* spectra)
{
    const size_t floats = 2 * job.points;
    for (size_t column = 0; column < floats; column += lanes) {
        const size_t start = std::min(column, floats - lanes);
        const float* at = in + start;
        vec v[lanes];
        MULTIRATE_UNROLL
        for (size_t f = 0; f < lanes; f++) {
            at = opaque(f > 0 ? at + stride : at);
            v[f] = pinned(hn::LoadU(full, at));
        }
        transpose_square(v);
        MULTIRATE_UNROLL
        for (size_t i = 0; i < lanes; i++) {
            hn::Store(v[i], full, spectra + (start + i) * lanes);
        }
    }
    lanes_passes(job.passes, job.pass_count, job.points, spectra);
}

//! The sums of a vector of columns are a square, which is transposed in its registers.
template <size_t Apart>
HWY_NOINLINE void
sums_to_lanes(const weighted_job job, const float* in, size_t shift, float* spectra)
{
    for (size_t column = 0; column < job.columns; column += lanes) {
        const size_t start = std::min(column, job.columns - lanes);
        vec v[lanes];
        branch_sums<lanes, Apart>(full, job, in, start, v);
        transpose_square(v);
        MULTIRATE_UNROLL
        for (size_t i = 0; i < lanes; i += 2) {
            const size_t at = start + i + 2 * shift;
            float* const point =
                spectra + (at < job.columns ? at : at - job.columns) * lanes;
            store_complex({ v[i], v[i + 1] }, point, point + lanes);
        }
    }
}

void transform_sums(const lanes_job& job,
                    const weighted_job& branches,
                    const float* in,
                    size_t shift,
                    float* spectra)
{
    const auto slides_by = [&](size_t frames) {
        return branches.rows % 4 == 0 && branches.in_row == frames * branches.in_frame;
    };
    if (slides_by(1)) {
        sums_to_lanes<1>(branches, in, shift, spectra);
    } else if (slides_by(2)) {
        sums_to_lanes<2>(branches, in, shift, spectra);
    } else if (slides_by(4)) {
        sums_to_lanes<4>(branches, in, shift, spectra);
    } else {
        sums_to_lanes<0>(branches, in, shift, spectra);
    }
    lanes_passes(job.passes, job.pass_count, job.points, spectra);
}

template <bool Ramped>
HWY_INLINE complex_vec load_bin(const lanes_job& job, const float* spectra, size_t bin)
{
    const float* const point = spectra + job.places[bin] * point_floats;
    const complex_vec x{ pinned(hn::Load(full, point)),
                         pinned(hn::Load(full, point + lanes)) };
    if constexpr (Ramped) {
        const float* const ramp = job.ramps + job.ramp_of[bin] * point_floats;
        return product_of(x, load_complex(ramp, ramp + lanes));
    } else {
        return x;
    }
}

//! Stores the first `count` floats of `v`, and touches no others.
HWY_INLINE void store_first(vec v, float* p, size_t count)
{
#if HWY_MEM_OPS_MIGHT_FAULT
    HWY_ALIGN float padded[lanes];
    hn::Store(v, full, padded);
    hn::SafeCopyN(count, full, padded, p);
#else
    hn::BlendedStore(v, hn::FirstN(full, count), full, p);
#endif
}

//! A square of `lanes` frames. Unless it is `Whole`, its bins do not fill a vector.
template <bool Ramped, bool Whole>
HWY_INLINE void
pick_square(const lanes_job& job, picked_bins in, float* out, size_t stride)
{
    vec v[lanes];
    MULTIRATE_UNROLL
    for (size_t i = 0; i < lanes / 2; i++) {
        const complex_vec x =
            load_bin<Ramped>(job, in.spectra, in.bins[Whole || i < in.count ? i : 0]);
        v[2 * i] = x.re;
        v[2 * i + 1] = x.im;
    }
    transpose_square(v);
    MULTIRATE_UNROLL
    for (size_t f = 0; f < lanes; f++) {
        out = opaque(f > 0 ? out + stride : out);
        if constexpr (Whole) {
            hn::StoreU(v[f], full, out);
        } else {
            store_first(v[f], out, 2 * in.count);
        }
    }
}

template <bool Ramped>
HWY_NOINLINE void
pick_frames(const lanes_job job, const picked_bins in, float* out, size_t stride)
{
    constexpr size_t across = lanes / 2;
    for (size_t n = 0; n < in.frames; n += lanes) {
        const float* const spectra = in.spectra + 2 * n * job.points;
        float* const row = out + n * stride;
        if (in.count < across) {
            pick_square<Ramped, false>(
                job, { spectra, lanes, in.bins, in.count }, row, stride);
        } else {
            for (size_t i = 0; i < in.count; i += across) {
                const size_t first = std::min(i, in.count - across);
                pick_square<Ramped, true>(job,
                                          { spectra, lanes, in.bins + first, across },
                                          row + 2 * first,
                                          stride);
            }
        }
    }
}

void pick(const lanes_job& job, const picked_bins& in, float* out, size_t stride)
{
    (job.ramps != nullptr ? pick_frames<true> : pick_frames<false>)(job, in, out, stride);
}

// The consecutive samples of one bin need no transposition.
void deal(const lanes_job& job, const picked_bins& in, output_span* ports)
{
    for (size_t i = 0; i < in.count; i++) {
        float* const out = ports[i].data + 2 * ports[i].made;
        ports[i].made += in.frames;
        for (size_t n = 0; n < in.frames; n += lanes) {
            const float* const spectra = in.spectra + 2 * n * job.points;
            store_zipped(job.ramps != nullptr ? load_bin<true>(job, spectra, in.bins[i])
                                              : load_bin<false>(job, spectra, in.bins[i]),
                         out + 2 * n);
        }
    }
}

void transform_ports(const lanes_job& job,
                     const uint32_t* points,
                     input_span* ports,
                     size_t count,
                     float* spectra)
{
    std::fill_n(spectra, job.points * point_floats, 0.0F);
    for (size_t i = 0; i < count; i++) {
        const complex_vec x =
            load_unzipped(static_cast<const float*>(ports[i].data) + 2 * ports[i].used);
        ports[i].used += lanes;
        float* const point = spectra + points[i] * point_floats;
        store_complex(
            sum_of(load_complex(point, point + lanes), x), point, point + lanes);
    }
    lanes_passes(job.passes, job.pass_count, job.points, spectra);
}
