// The polyphase branches of a DFT filter bank (PFB), one to a column: rows of input times
// rows of taps, summed down the columns.

//! The sums of one vector of columns for each of `Frames` frames, which share each load
//! of weights. If a row lies `Apart` frames after the one before, they share each load of
//! inputs too, in runs of four rows; with 0 they do not.
template <size_t Frames, size_t Apart, class D>
HWY_INLINE void
branch_sums(D d, const weighted_job& job, const float* in, size_t column, hn::Vec<D>* sum)
{
    constexpr size_t run = Apart > 0 ? 4 : 1;
    MULTIRATE_UNROLL
    for (size_t f = 0; f < Frames; f++) {
        sum[f] = hn::Zero(d);
    }
    const float* weights = job.weights + column;
    in += column;
    for (size_t row = 0; row < job.rows; row += run, in += run * job.in_row) {
        hn::Vec<D> w[run];
        MULTIRATE_UNROLL
        for (size_t k = 0; k < run; k++, weights += job.weights_row) {
            w[k] = pinned(hn::LoadU(d, weights));
        }
        const float* at = in;
        MULTIRATE_UNROLL_FAR
        for (size_t i = 0; i < Frames + (run - 1) * Apart; i++) {
            at = opaque(i > 0 ? at + job.in_frame : at);
            const auto x = run > 1 ? pinned(hn::LoadU(d, at)) : hn::LoadU(d, at);
            MULTIRATE_UNROLL
            for (size_t k = 0; k < run; k++) {
                if (k * Apart <= i && i - k * Apart < Frames) {
                    sum[i - k * Apart] = hn::MulAdd(w[k], x, sum[i - k * Apart]);
                }
            }
        }
    }
}

template <size_t Frames, class D>
HWY_NOINLINE void
weighted_frames(D d, const weighted_job job, const float* in, float* out, size_t frames)
{
    constexpr size_t step = hn::MaxLanes(D());
    const bool slides = Frames > 1 && job.in_frame == job.in_row && job.rows % 4 == 0;
    for (; frames >= Frames;
         frames -= Frames, in += Frames * job.in_frame, out += Frames * job.out_frame) {
        for (size_t column = 0; column < job.columns; column += step) {
            const size_t start = std::min(column, job.columns - step);
            hn::Vec<D> sum[Frames];
            if (slides) {
                branch_sums<Frames, 1>(d, job, in, start, sum);
            } else {
                branch_sums<Frames, 0>(d, job, in, start, sum);
            }
            float* to = out + start;
            MULTIRATE_UNROLL
            for (size_t f = 0; f < Frames; f++) {
                to = opaque(f > 0 ? to + job.out_frame : to);
                hn::StoreU(sum[f], d, to);
            }
        }
    }
    if constexpr (Frames > 1) {
        if (frames > 0) {
            weighted_frames<Frames == 8 ? 2 : Frames / 2>(d, job, in, out, frames);
        }
    }
}

void weighted_rows(const weighted_job& job, const float* in, float* out, size_t frames)
{
    if (job.columns >= lanes) {
        weighted_frames<std::max<size_t>(lanes, 8)>(full, job, in, out, frames);
    } else if (job.columns >= 4) {
        weighted_frames<8>(four, job, in, out, frames);
    } else {
        weighted_frames<8>(hn::Half<quad_tag>(), job, in, out, frames);
    }
}
