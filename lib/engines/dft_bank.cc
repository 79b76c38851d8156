#include "engines/dft_bank.h"

#include "stages/checks.h"

#include <numeric>

namespace gr::multirate::engines {
namespace {

using kernels::ceil_div;
using kernels::round_up;

//! Frames that the inner loop computes at once.
constexpr size_t together = 8;

//! Longer rows of input miss the level 1 cache, where unaligned loads cost more than a
//! copy does. Empirical.
constexpr size_t most_direct_channels = 256;

double centre_of(const std::vector<float>& taps)
{
    for (const float tap : taps) {
        if (!std::isfinite(tap)) {
            refuse("taps", "finite", tap);
        }
    }
    return fir_centre({ taps.begin(), taps.end() });
}

//! The taps in each polyphase branch. Where frames can share their loads of the input,
//! they are padded with zeros to the multiple of four that this needs.
size_t rows_for(size_t length, size_t columns, bool slides)
{
    const size_t rows = ceil_div(length, columns);
    return slides && rows > 2 ? round_up<size_t>(rows, 4) : rows;
}

} // namespace

// The sizes are empirical: a tile has about 1,024 samples, and FFTW does FFTs of up to 64
// points in batches, which spreads the cost of a call. Larger rows are spaced by
// `row_stride`.
dft_core::dft_core(const dft_bank& spec, bool synthesis)
    : d_synthesis(synthesis),
      d_channels(
          static_cast<size_t>(in_range("channels", spec.channels, 1, max_channels))),
      d_factor(static_cast<size_t>(in_range("factor", spec.factor, 1, spec.channels))),
      d_length(count_in_range("taps", spec.taps.size(), 1, max_taps)),
      d_centre(centre_of(spec.taps)),
      d_period(d_channels / std::gcd(d_channels, d_factor)),
      d_batch(d_channels > 64 ? 1 : together),
      d_tile(
          round_up(ceil_div<size_t>(1024, d_channels),
                   std::lcm(together * (d_period <= 4 ? d_period : 1),
                            kernels::lanes_fft::suits(d_channels) ? d_loops.lanes : 1))),
      d_spectrum_distance(d_channels > 64 ? kernels::row_stride(2 * d_channels) / 2
                                          : d_channels),
      // A row is twice as long as the FFT where it needs a circular shift: the shift is
      // done by writing or reading it at an offset.
      d_row_distance(
          kernels::row_stride(2 * (d_channels + (d_period > 1 ? d_channels : 1))) / 2),
      d_fftw(d_channels,
             synthesis ? kernels::fftw::direction::inverse
                       : kernels::fftw::direction::forward,
             d_batch,
             synthesis ? d_spectrum_distance : d_row_distance,
             synthesis ? d_row_distance : d_spectrum_distance),
      d_spectra(2 * d_tile * d_spectrum_distance)
{
    if (kernels::lanes_fft::suits(d_channels)) {
        d_lanes.emplace(d_channels, d_tile, synthesis ? 0 : d_factor);
    }
    const size_t columns = synthesis ? d_factor : d_channels;
    d_job.rows = rows_for(
        d_length, columns, synthesis ? d_period == 1 : d_channels % d_factor == 0);
    d_job.columns = 2 * columns;
    d_job.weights_row = columns > 64 ? kernels::row_stride(2 * columns) : 2 * columns;
    d_weights.resize(d_job.rows * d_job.weights_row);
    d_job.weights = d_weights.data();
    for (size_t k = 0; k < d_length; k++) {
        const size_t column = synthesis ? k % columns : columns - 1 - k % columns;
        std::fill_n(
            &d_weights[(d_job.rows - 1 - k / columns) * d_job.weights_row + 2 * column],
            2,
            spec.taps[k]);
    }
}

void dft_core::transform(const float* in, float* out, size_t frames) const
{
    const size_t in_distance = 2 * (d_synthesis ? d_spectrum_distance : d_row_distance);
    const size_t out_distance = 2 * (d_synthesis ? d_row_distance : d_spectrum_distance);
    for (size_t n = 0; n < frames; n += d_batch) {
        d_fftw(in + n * in_distance, out + n * out_distance);
    }
}

size_t dft_core::next_step(size_t frames) const
{
    frames = std::min(frames, d_tile);
    return fills_lanes(frames) ? frames / d_loops.lanes * d_loops.lanes : frames;
}

size_t complex_bytes(sample_format format)
{
    if (format == sample_format::f32 || format == sample_format::s16) {
        refuse("in_format", "complex", "a real one");
    }
    return sample_type{ format, 2 }.input_bytes();
}

dft_analysis::dft_analysis(const dft_bank& spec)
    : dft_core(spec, false),
      // One sample less than whole cache lines, so that the inputs of a frame start on
      // one.
      d_history(round_up<size_t>(std::max<size_t>(d_job.rows * d_channels, 1024) + 1, 8) -
                    1,
                4 * d_tile * d_factor,
                2),
      d_rows(2 * d_tile * d_row_distance)
{
    d_job.in_row = 2 * d_channels;
    d_job.in_frame = 2 * d_factor;
}

// The branch sums are circularly shifted before the FFT, which refers each channel's
// phase to time 0. For the frame whose newest input is at time t, sum c goes to FFT input
// (t + 1 + c) modulo the channels.
bool dft_analysis::step(call& now)
{
    const size_t left = now.inputs - now.done.consumed;
    const size_t newest = now.done.consumed + std::min(left, d_before_next);
    d_frames = next_step(
        std::min(ceil_div(now.inputs - newest, d_factor), now.room - now.done.produced));
    const size_t taken = std::min(left, d_before_next + d_frames * d_factor);
    const size_t window = d_job.rows * d_channels;
    // Frames that reach back to an earlier call, or need converting, come from the
    // history.
    const bool is_direct = now.format == sample_format::cf32 && newest + 1 >= window &&
                           d_frames > 0 && d_channels <= most_direct_channels;
    now.done = { now.done.consumed + taken, now.done.produced + d_frames };
    if (!is_direct) {
        save(now);
    }
    d_before_next += d_frames * d_factor - taken;
    d_started = d_started || taken > 0;
    if (d_frames == 0) {
        return false;
    }
    const float* const end =
        is_direct ? static_cast<const float*>(now.in) + 2 * now.done.consumed
                  : d_history.end();
    const float* const oldest = end - 2 * (now.done.consumed - newest - 1 + window);
    if (d_lanes && fills_lanes(d_frames)) {
        d_lanes->forward(d_job, oldest, d_frames, (d_rotation + 1) % d_channels);
    } else {
        analyse_by_fftw(oldest);
    }
    advance(d_frames);
    return true;
}

void dft_analysis::save(call& now)
{
    const size_t count = now.done.consumed - now.saved;
    const void* const from =
        static_cast<const char*>(now.in) + now.saved * complex_bytes(now.format);
    if (now.format != sample_format::cf32) {
        kernels::best_simd(2).decode(now.format, from, d_history.extend(count), count);
    } else {
        // Any number of inputs may come before the first frame.
        const size_t framed = std::min(count, d_frames * d_factor);
        d_history.remember(static_cast<const float*>(from), count - framed);
        d_history.append(static_cast<const float*>(from) + 2 * (count - framed), framed);
    }
    now.saved = now.done.consumed;
}

// Frames `d_period` apart have the same shift, so they are computed together.
void dft_analysis::analyse_by_fftw(const float* oldest)
{
    kernels::weighted_job job = d_job;
    job.in_frame = 2 * d_period * d_factor;
    job.out_frame = 2 * d_period * d_row_distance;
    for (size_t first = 0; first < std::min(d_frames, d_period); first++) {
        const size_t shift = (d_rotation + first * d_factor + 1) % d_channels;
        const size_t count = ceil_div(d_frames - first, d_period);
        float* row = &d_rows[2 * first * d_row_distance];
        d_loops.weighted_rows(job, oldest + 2 * first * d_factor, row + 2 * shift, count);
        // Wraps the sums that were written past the FFT's length round to the row's
        // start.
        for (size_t n = 0; n < count; n++, row += job.out_frame) {
            row[0] = row[2 * d_channels * (shift > 0 ? 1 : 0)];
            row[1] = row[2 * d_channels * (shift > 0 ? 1 : 0) + 1];
            if (shift > 1) {
                std::copy_n(row + 2 * d_channels + 2, 2 * shift - 2, row + 2);
            }
        }
    }
    transform(d_rows.data(), d_spectra.data(), d_frames);
}

void dft_analysis::pick(const uint32_t* channels,
                        size_t count,
                        float* out,
                        size_t stride) const
{
    if (d_lanes && fills_lanes(d_frames)) {
        d_lanes->pick(channels, count, out, stride);
        return;
    }
    const size_t distance = 2 * d_spectrum_distance;
    // Channels that follow each other are copied together.
    for (size_t i = 0, end = 1; i < count; i = end++) {
        while (end < count && channels[end] == channels[end - 1] + 1) {
            end++;
        }
        kernels::copy_columns(&d_spectra[size_t{ 2 } * channels[i]],
                              distance,
                              out + 2 * i,
                              stride,
                              d_frames,
                              2 * (end - i));
    }
}

void dft_analysis::deal(const uint32_t* channels, size_t count, output_span* ports) const
{
    if (d_lanes && fills_lanes(d_frames)) {
        d_lanes->deal(channels, count, ports);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        kernels::copy_columns(&d_spectra[size_t{ 2 } * channels[i]],
                              2 * d_spectrum_distance,
                              ports[i].data + 2 * ports[i].made,
                              2,
                              d_frames,
                              2);
        ports[i].made += d_frames;
    }
}

uint64_t dft_analysis::tail() const
{
    return d_started && d_length - 1 > d_before_next
               ? ceil_div(d_length - 1 - d_before_next, d_factor)
               : 0;
}

void dft_analysis::reset(size_t first, size_t time)
{
    d_history.clear();
    d_before_next = first;
    d_rotation = time % d_channels;
    d_started = false;
}

void dft_analysis::take_over(const dft_analysis& old)
{
    d_history.remember(old.d_history);
    d_rotation = old.d_rotation;
    d_before_next = old.d_before_next;
    d_started = old.d_started;
}

dft_synthesis::dft_synthesis(const dft_bank& spec)
    : dft_core(spec, true),
      // The start of each row is repeated after its end, where a read of `factor` samples
      // can wrap.
      d_bins(d_channels + (d_channels % d_factor != 0 ? d_factor : 0)),
      d_rows(std::max(d_job.rows, ceil_div<size_t>(1024, d_factor)),
             4 * d_tile,
             2 * d_row_distance)
{
    for (size_t n = 0; n < d_bins.size(); n++) {
        d_bins[n] = static_cast<uint32_t>(n % d_channels);
    }
    d_job.in_row = 2 * d_row_distance;
    d_job.in_frame = 2 * d_period * d_row_distance;
    d_job.out_frame = 2 * d_period * d_factor;
}

void dft_synthesis::process(const std::vector<uint32_t>& channels,
                            input_span* ports,
                            size_t width,
                            size_t frames,
                            float* out)
{
    const size_t first = next_step(frames);
    step(channels, ports, width, first, out);
    if (first < frames) {
        step(channels, ports, width, frames - first, out + 2 * first * d_factor);
    }
}

bool dft_synthesis::takes_all_in_order(const std::vector<uint32_t>& channels) const
{
    return channels.size() == d_channels &&
           std::equal(channels.begin(), channels.end(), d_bins.begin());
}

void dft_synthesis::gather(const std::vector<uint32_t>& channels,
                           input_span* ports,
                           size_t width,
                           size_t frames)
{
    auto* const spectra = reinterpret_cast<std::complex<float>*>(d_spectra.data());
    const size_t distance = d_spectrum_distance;
    const bool is_whole = width == d_channels && takes_all_in_order(channels);
    std::fill_n(d_spectra.data(), 2 * frames * distance, 0.0F);
    for (size_t first = 0; first < channels.size(); first += width, ports++) {
        const size_t count = std::min(frames, ports->count - ports->used);
        const auto* const samples =
            static_cast<const std::complex<float>*>(ports->data) + ports->used * width;
        ports->used += count;
        for (size_t n = 0; n < count && is_whole; n++) {
            std::copy_n(samples + n * width, width, spectra + n * distance);
        }
        for (size_t i = 0; i < width && !is_whole; i++) {
            std::complex<float>* const channel = spectra + channels[first + i];
            for (size_t n = 0; n < count; n++) {
                channel[n * distance] += samples[n * width + i];
            }
        }
    }
}

void dft_synthesis::step(const std::vector<uint32_t>& channels,
                         input_span* ports,
                         size_t width,
                         size_t frames,
                         float* out)
{
    const size_t row = 2 * d_row_distance;
    float* const fresh = d_rows.extend(frames, round_up(frames, d_batch) - frames);
    if (d_lanes && fills_lanes(frames)) {
        const bool have_enough = std::all_of(
            ports, ports + channels.size() / width, [&](const input_span& in) {
                return in.count - in.used >= frames;
            });
        if (have_enough && width == 1) {
            d_lanes->inverse(channels.data(), ports, channels.size(), frames);
        } else if (have_enough && takes_all_in_order(channels)) {
            d_lanes->inverse(static_cast<const float*>(ports->data) +
                                 2 * width * ports->used,
                             2 * width,
                             frames);
            ports->used += frames;
        } else {
            gather(channels, ports, width, frames);
            d_lanes->inverse(d_spectra.data(), 2 * d_spectrum_distance, frames);
        }
        d_lanes->pick(d_bins.data(), d_bins.size(), fresh, row);
    } else {
        gather(channels, ports, width, frames);
        transform(d_spectra.data(), fresh, frames);
        for (size_t n = 0; n < frames && d_bins.size() > d_channels; n++) {
            std::copy_n(fresh + n * row, 2 * d_factor, fresh + n * row + 2 * d_channels);
        }
    }
    for (size_t first = 0; first < std::min(frames, d_period); first++) {
        const size_t shift = (d_rotation + first * d_factor) % d_channels;
        const float* const oldest = fresh + first * row - (d_job.rows - 1) * row;
        d_loops.weighted_rows(d_job,
                              oldest + 2 * shift,
                              out + 2 * first * d_factor,
                              ceil_div(frames - first, d_period));
    }
    advance(frames);
}

void dft_synthesis::reset(size_t time)
{
    d_rows.clear();
    d_rotation = time % d_channels;
}

void dft_synthesis::take_over(const dft_synthesis& old)
{
    d_rows.remember(old.d_rows);
    d_rotation = old.d_rotation;
}

} // namespace gr::multirate::engines
