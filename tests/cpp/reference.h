// The scalar definition of a polyphase filter, and random material to test with.

#pragma once

#include <gnuradio/multirate/stages.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace testing_support {

using waveform = std::vector<std::complex<double>>;

//! Sample `at` of the input, interpolated with zeros and filtered.
inline std::complex<double> filtered(const std::vector<std::complex<float>>& taps,
                                     int64_t up,
                                     const waveform& x,
                                     int64_t at)
{
    std::complex<double> sum;
    for (int64_t k = at % up; k < static_cast<int64_t>(taps.size()) && k <= at; k += up) {
        const auto n = static_cast<size_t>((at - k) / up);
        if (n < x.size()) {
            sum += std::complex<double>(taps[static_cast<size_t>(k)]) * x[n];
        }
    }
    return sum;
}

inline waveform upfirdn(const gr::multirate::fir_spec& spec, const waveform& x, bool tail)
{
    int64_t end = static_cast<int64_t>(x.size()) * spec.interpolation;
    if (tail && !x.empty()) {
        end += std::max<int64_t>(
            static_cast<int64_t>(spec.taps.size()) - spec.interpolation, 0);
    }
    waveform y;
    for (int64_t at = spec.offset; at < end; at += spec.decimation) {
        y.push_back(filtered(spec.taps, spec.interpolation, x, at));
    }
    return y;
}

inline waveform as_signal(const std::vector<float>& floats, size_t width)
{
    waveform x;
    for (size_t i = 0; i < floats.size(); i += width) {
        x.emplace_back(floats[i], width == 2 ? floats[i + 1] : 0);
    }
    return x;
}

inline void expect_close(const waveform& got, const waveform& wanted, double tolerance)
{
    ASSERT_EQ(got.size(), wanted.size());
    for (size_t i = 0; i < got.size(); i++) {
        ASSERT_LE(std::abs(got[i] - wanted[i]), tolerance)
            << "output " << i << " of " << got.size();
    }
}

class dice
{
public:
    explicit dice(unsigned seed) : d_engine(seed) {}

    size_t below(size_t n) { return d_engine() % n; }
    //! From 1 to `most`, with every order of magnitude as likely.
    size_t size(size_t most)
    {
        const double share = static_cast<double>(below(10000)) / 10000;
        return static_cast<size_t>(std::pow(static_cast<double>(most + 1), share));
    }

    int64_t factor(size_t most) { return static_cast<int64_t>(size(most)); }
    //! From 0 up to 1.
    float share() { return static_cast<float>(below(1000)) / 1000; }

    std::vector<float> noise(size_t count)
    {
        std::vector<float> values(count);
        std::generate(
            values.begin(), values.end(), [this] { return d_normal(d_engine); });
        return values;
    }

    //! Taps of unit energy in each phase: plain, symmetric, or symmetric with Nyquist
    //! zeros.
    std::vector<std::complex<float>>
    taps(size_t length, size_t up, size_t band, bool complex)
    {
        const std::vector<float> parts = noise(2 * length);
        const size_t kind = below(3);
        const float scale =
            1 / std::sqrt(1 + static_cast<float>(length) / static_cast<float>(up));
        std::vector<std::complex<float>> values;
        for (size_t k = 0; k < length; k++) {
            const size_t from = kind > 0 ? std::min(k, length - 1 - k) : k;
            const size_t distance = length / 2 - from;
            const bool zero =
                kind == 2 && band > 1 && distance > 0 && distance % band == 0;
            const std::complex<float> tap(parts[2 * from],
                                          complex ? parts[2 * from + 1] : 0);
            values.push_back(zero ? 0 : scale * tap);
        }
        return values;
    }

private:
    std::mt19937 d_engine;
    std::normal_distribution<float> d_normal;
};

} // namespace testing_support
