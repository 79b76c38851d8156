// The polyphase FIR stage: y[m] = sum_k h[k] u[m M + offset - k], where u is the input
// zero-stuffed by L. It keeps the stream's state, and `fir_kernel` does the arithmetic.

#include "stages/filters/fir_stage.h"

#include "kernels/fir_kernel.h"
#include "stages/checks.h"
#include "stages/history.h"

#include <numeric>

namespace gr::multirate::stages {
namespace {

using kernels::ceil_div;
using kernels::complex_taps;
using method = kernels::fir_kernel::method;

//! History that even the shortest filter keeps, for longer taps that may replace it.
constexpr size_t least_history = 1024;
//! The seam is where one call's input joins the last one's; its outputs are computed from
//! a copy. At least this many inputs are worth copying to keep the kernel's tiles whole
//! there. Empirical.
constexpr int64_t least_seam = 4096;

const fir_spec& checked(const fir_spec& spec, size_t width)
{
    in_range("offset", spec.offset, 0, max_offset);
    count_in_range("taps", spec.taps.size(), 1, max_taps);
    for (const auto& tap : spec.taps) {
        if (!std::isfinite(tap.real()) || !std::isfinite(tap.imag())) {
            refuse("taps", "finite", tap);
        }
        if (width == 1 && tap.imag() != 0) {
            refuse("taps", "real for real samples", tap);
        }
    }
    return spec;
}

//! If the factors have a common divisor g, only every gth tap contributes to any output,
//! so the kernel gets those taps and the reduced factors.
kernels::fir_kernel
kernel_for(const fir_spec& spec, size_t width, std::optional<method> forced)
{
    const int64_t common = std::gcd(spec.interpolation, spec.decimation);
    complex_taps used;
    for (int64_t k = spec.offset % common; k < static_cast<int64_t>(spec.taps.size());
         k += common) {
        used.push_back(spec.taps[static_cast<size_t>(k)]);
    }
    used.resize(std::max<size_t>(used.size(), 1));
    return { { static_cast<size_t>(spec.interpolation / common),
               static_cast<size_t>(spec.decimation / common),
               used.size(),
               width,
               &kernels::best_simd(std::min<size_t>(width, 2)) },
             used,
             forced,
             spec.precise };
}

//! Outputs that straddle two calls are computed from a copy in the history. All others
//! come straight from the caller's buffer.
class fir_stage final : public reloadable_fir, public seekable
{
public:
    fir_stage(const fir_spec& spec,
              size_t width,
              size_t least_kept = least_history,
              std::optional<method> forced = {})
        : reloadable_fir(spec.interpolation, spec.decimation),
          d_kernel(kernel_for(spec, width, forced)),
          d_up(static_cast<int64_t>(d_kernel.shape().up)),
          d_down(static_cast<int64_t>(d_kernel.shape().down)),
          d_offset(spec.offset),
          d_length(spec.taps.size()),
          d_delay((fir_centre(spec.taps) - static_cast<double>(spec.offset)) /
                  static_cast<double>(spec.interpolation)),
          d_reach(static_cast<int64_t>(d_kernel.reach())),
          d_block_size(seam_block_size()),
          d_history(std::max(d_kernel.reach(), least_kept),
                    static_cast<size_t>(d_reach + d_block_size * d_down / d_up + 1),
                    width)
    {
        reset();
    }

    progress process(const float* in, size_t inputs, float* out, size_t room) override
    {
        const auto width = static_cast<int64_t>(d_kernel.shape().width);
        const auto count =
            static_cast<int64_t>(std::min<uint64_t>(outputs_for(inputs), room));
        const int64_t consumed =
            std::min(static_cast<int64_t>(inputs),
                     std::max(newest(count), count > 0 ? newest(count - 1) + 1 : 0));
        const auto run = [&](const float* newest_input, int64_t first, int64_t n) {
            const auto phase =
                static_cast<size_t>((d_next + first * d_down + d_up) % d_up);
            d_kernel.run(
                { newest_input, phase, out + first * width, static_cast<size_t>(n) });
        };

        int64_t done = 0;
        int64_t copied = 0;
        while (done < count && newest(done) < d_reach - 1) {
            const int64_t n =
                std::min(kernels::round_up(outputs_before((d_reach - 1) * d_up) - done,
                                           d_block_size),
                         count - done);
            const int64_t from = std::max(copied, newest(done));
            const int64_t to = newest(done + n - 1) + 1;
            d_history.remember(in + copied * width, static_cast<size_t>(from - copied));
            d_history.append(in + from * width, static_cast<size_t>(to - from));
            run(d_history.end() - (to - newest(done)) * width, done, n);
            copied = to;
            done += n;
        }
        if (done < count) {
            run(in + newest(done) * width, done, count - done);
        }
        d_history.remember(in + copied * width, static_cast<size_t>(consumed - copied));
        d_next += count * d_down - consumed * d_up;
        return { static_cast<size_t>(consumed), static_cast<size_t>(count) };
    }

    void reset() override
    {
        d_history.clear();
        d_next = d_offset / common();
    }

    uint64_t outputs_for(uint64_t inputs) const override
    {
        return static_cast<uint64_t>(outputs_before(static_cast<int64_t>(inputs) * d_up));
    }

    void reload(const complex_taps& taps) override { d_kernel.reload(taps); }

    seekable* seeking() override { return this; }
    void seek(int64_t steps) override { d_next += steps / common(); }

    double delay() const override { return d_delay; }

    size_t block_size() const override { return static_cast<size_t>(d_block_size); }

    bool can_take_over(const stage& old) const override
    {
        return same_factors(old) &&
               static_cast<const fir_stage&>(old).d_offset == d_offset;
    }

    void take_over(stage& old) override
    {
        d_history.remember(static_cast<const fir_stage&>(old).d_history);
        d_next = static_cast<const fir_stage&>(old).d_next;
    }

private:
    uint64_t outputs_with_tail(uint64_t inputs) const override
    {
        // The last tap leaves the last input this far past the end of the input.
        const int64_t tail = std::max<int64_t>(
            ceil_div(static_cast<int64_t>(d_length) - d_offset % common(), common()) -
                d_up,
            0);
        return static_cast<uint64_t>(
            outputs_before(static_cast<int64_t>(inputs) * d_up + tail));
    }

    int64_t common() const { return interpolation() / d_up; }

    //! The outputs at the seam are rounded up to a multiple of this: the kernel's block
    //! size, or 1 if that would copy too much input. The limits are empirical.
    int64_t seam_block_size() const
    {
        const auto outputs = static_cast<int64_t>(d_kernel.block_size());
        // A partial tile slows a direct decimator little and the other methods much, so
        // less copying pays for it.
        const bool direct_decimator = d_up == 1 && d_kernel.chosen() != method::fft;
        const int64_t most =
            std::max(least_seam, 32 * d_reach) / (direct_decimator ? 8 : 1);
        return outputs * d_down / d_up <= most ? outputs : 1;
    }

    //! How many of the coming outputs lie before a position at the high rate.
    int64_t outputs_before(int64_t position) const
    {
        return position > d_next ? ceil_div(position - d_next, d_down) : 0;
    }

    //! The newest input that the nth coming output needs; -1 is the last one consumed.
    int64_t newest(int64_t n) const { return (d_next + n * d_down + d_up) / d_up - 1; }

    kernels::fir_kernel d_kernel;
    int64_t d_up; //!< the factors in lowest terms
    int64_t d_down;
    int64_t d_offset;
    size_t d_length;
    double d_delay;
    int64_t d_reach;
    int64_t d_block_size;
    history d_history;
    //! The next output at the high rate, from the next input; at least -d_up.
    int64_t d_next = 0;
};

} // namespace

double fir_centre(const complex_taps& taps)
{
    const auto used = [](std::complex<float> tap) { return tap != 0.0F; };
    const auto first = std::find_if(taps.begin(), taps.end(), used);
    const auto last = std::find_if(taps.rbegin(), taps.rend(), used).base() - 1;
    const auto end = static_cast<double>(taps.size() - 1);
    if (first == taps.end()) {
        return end / 2;
    }
    double peak = 0;
    double skew = 0;
    double energy = 0;
    double energy_moment = 0;
    std::complex<double> sum;
    std::complex<double> moment;
    for (auto at = first; at <= last; ++at) {
        const auto k = static_cast<double>(at - taps.begin());
        const std::complex<double> tap = *at;
        const double size = std::sqrt(std::norm(tap));
        const double mirrored =
            std::sqrt(std::norm(std::complex<double>(*(last - (at - first)))));
        peak = std::max(peak, size);
        skew = std::max(skew, std::abs(size - mirrored));
        energy += size * size;
        energy_moment += k * size * size;
        sum += tap;
        moment += k * tap;
    }
    // Linear phase, to within a tolerance well above the taps' float32 rounding.
    if (skew <= 1e-5 * peak) {
        return static_cast<double>((first - taps.begin()) + (last - taps.begin())) / 2;
    }
    // Taps that pass DC: the power gain there is at least half the mean over all
    // frequencies.
    if (std::norm(sum) >= energy / 2) {
        const double at_dc = (moment / sum).real();
        if (at_dc >= 0 && at_dc <= end) {
            return at_dc;
        }
    }
    return energy_moment / energy;
}

// The kernel allocates a table for imaginary parts only if the taps that it is built with
// have some. So it is built with imaginary taps of the same magnitudes, and then
// reloaded.
std::unique_ptr<reloadable_fir> make_reloadable(const fir_spec& spec)
{
    fir_spec turned = checked(spec, 2);
    for (auto& tap : turned.taps) {
        tap = { 0, std::abs(tap) };
    }
    auto filter = std::make_unique<fir_stage>(turned, 2, least_history, method::dot);
    filter->reload(spec.taps);
    return filter;
}

stage_ptr make_lean(const fir_spec& spec, size_t width)
{
    return std::make_unique<fir_stage>(checked(spec, width), width, 0);
}

bool runs_abreast(const fir_spec& spec, size_t width)
{
    const kernels::fir_shape shape{
        static_cast<size_t>(in_range("interpolation", spec.interpolation, 1, max_factor)),
        static_cast<size_t>(in_range("decimation", spec.decimation, 1, max_factor)),
        spec.taps.size(),
        width,
        &kernels::best_simd(1)
    };
    // With real taps, a pair of real channels is just a complex one.
    return width == 2 ? !kernels::is_complex(spec.taps)
                      : !spec.precise && kernels::suits_abreast(shape, spec.taps);
}

stage_ptr make_stage(const fir_spec& spec, size_t width)
{
    return std::make_unique<fir_stage>(checked(spec, width), width);
}

} // namespace gr::multirate::stages
