#include "kernels/oscillator_array.h"

namespace gr::multirate::kernels {
namespace {

//! Frames in the table of one channel, and of many, whose tables share the cache.
//! Empirical.
constexpr size_t single_length = 256;
constexpr size_t shared_length = 32;
//! After so many tables the phasors have drifted by about 1e-13, and are computed afresh.
constexpr uint64_t tables_between_refreshes = 1024;

//! Without the checks for infinities of std::complex, which keep a loop from being
//! inlined.
std::complex<double> times(std::complex<double> a, std::complex<double> b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

void put(std::complex<double> value, float* to)
{
    to[0] = static_cast<float>(value.real());
    to[1] = static_cast<float>(value.imag());
}

} // namespace

oscillator_array::oscillator_array(size_t channels)
    : d_channels(channels),
      d_length(channels == 1 ? single_length : shared_length),
      d_turns(2 * channels * d_length),
      d_starts(2 * std::max(channels, together))
{
}

void oscillator_array::tune(size_t channel, angle phase, angle step)
{
    const size_t count = d_channels.size();
    const std::complex<double> start = phasor(phase - d_frames % d_length * step);
    d_channels[channel] = {
        phase - d_frames * step, step, start, phasor(d_length * step)
    };
    for (size_t at = 2 * channel; at < d_starts.size(); at += 2 * count) {
        put(start, &d_starts[at]);
    }
    std::complex<double> turn = 1;
    const std::complex<double> each = phasor(step);
    for (size_t n = 0; n < d_length; n++, turn = times(turn, each)) {
        put(turn, &d_turns[2 * (n * count + channel)]);
    }
}

void oscillator_array::mix(float* samples, size_t frames)
{
    const size_t width = 2 * d_channels.size();
    while (frames > 0) {
        const auto first = static_cast<size_t>(d_frames % d_length);
        const size_t count = std::min(frames, d_length - first);
        d_loops.mix(samples,
                    &d_turns[first * width],
                    d_starts.data(),
                    d_starts.size(),
                    count * width);
        samples += count * width;
        frames -= count;
        d_frames += count;
        if (first + count == d_length) {
            next_table();
        }
    }
}

void oscillator_array::next_table()
{
    const size_t width = 2 * d_channels.size();
    const bool refreshes = d_frames / d_length % tables_between_refreshes == 0;
    for (size_t i = 0; i < width / 2; i++) {
        channel& each = d_channels[i];
        each.start = refreshes ? phasor(phase(i)) : times(each.start, each.leap);
        put(each.start, &d_starts[2 * i]);
    }
    for (size_t at = width; at < d_starts.size(); at++) {
        d_starts[at] = d_starts[at - width];
    }
}

} // namespace gr::multirate::kernels
