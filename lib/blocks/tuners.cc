#include <gnuradio/multirate/tuners.h>

#include "blocks/tag_values.h"
#include "kernels/oscillator.h"
#include "stages/checks.h"
#include "stages/tuner_engine.h"

namespace gr::multirate {
namespace {

//! In a short decimator, complex taps cost less than a mixer at the full rate does. Only
//! symmetric taps have a middle to turn about.
bool tunes_cheaply(const fir_spec& filter)
{
    return filter.interpolation == 1 && filter.decimation >= 4 &&
           static_cast<int64_t>(filter.taps.size()) <= 8 * filter.decimation &&
           std::equal(filter.taps.begin(), filter.taps.end(), filter.taps.rbegin());
}

// The first filter is moved to the centre, and the mixer follows it. The taps turn about
// their middle, so that a new frequency meets the old one there with the same phase.
plan tuned_down(plan stages, double frequency)
{
    auto* const first = stages.empty() ? nullptr : std::get_if<fir_spec>(&stages.front());
    if (first == nullptr || !tunes_cheaply(*first)) {
        stages.insert(stages.begin(), mixer_spec{ -frequency, 0 });
        return stages;
    }
    const double middle = static_cast<double>(first->taps.size() - 1) / 2;
    for (size_t k = 0; k < first->taps.size(); k++) {
        first->taps[k] *= std::complex<float>(kernels::phasor(
            kernels::angle_of(frequency * (static_cast<double>(k) - middle))));
    }
    const mixer_spec mixer{ -frequency * static_cast<double>(first->decimation),
                            frequency * (middle - static_cast<double>(first->offset)) };
    stages.insert(stages.begin() + 1, mixer);
    return stages;
}

plan tuned(tuner::direction way, plan stages, double rate, double center)
{
    stages::between("the sample rate", rate, 1e-300, 1e300);
    const double frequency =
        stages::between("center", center, -rate / 2, rate / 2) / rate;
    if (way == tuner::direction::down) {
        return tuned_down(std::move(stages), frequency);
    }
    stages.emplace_back(mixer_spec{ frequency, 0 });
    return stages;
}

std::string name_of(tuner::direction way, const stream_options& options)
{
    return std::string(way == tuner::direction::down ? "down" : "up") +
           (options.in_format == sample_format::f32 ? "converter_fc" : "converter_cc");
}

} // namespace

tuner::tuner(direction way,
             const plan& stages,
             double rate,
             double center,
             const stream_options& options)
    : converter(name_of(way, options),
                sample_format::cf32,
                tuned(way, stages, rate, center),
                options),
      d_way(way)
{
    set_plan(stages, rate, center);
    on_message("freq", [this](const pmt::pmt_t& value) {
        set_center(blocks::number_in(value, "freq"));
    });
}

void tuner::apply(const plan& stages, double rate, double in_rate, double center)
{
    const double shift = d_way == direction::down ? center : -center;
    change_plan(tuned(d_way, stages, rate, center), shift / in_rate);
    d_center = center;
}

void tuner::set_plan(const plan& stages, double rate, double center)
{
    const std::scoped_lock lock(d_setters);
    const double in_rate =
        d_way == direction::down ? rate : rate / stages::chain(stages, 2).ratio().value;
    apply(stages, rate, in_rate, center);
    d_stages = stages;
    d_rate = rate;
    d_in_rate = in_rate;
    set_sample_rate(in_rate);
}

void tuner::set_center(double center)
{
    const std::scoped_lock lock(d_setters);
    apply(d_stages, d_rate, d_in_rate, center);
}

double tuner::center() const
{
    const std::scoped_lock lock(d_setters);
    return d_center;
}

multi_tuner_cc::multi_tuner_cc(const dft_bank& front,
                               const std::vector<tuner_channel>& channels,
                               double rate,
                               bool flush)
    : block_base("multi_tuner_cc",
                 std::make_unique<stages::tuner_engine>(front, channels, flush)),
      d_rate(rate)
{
    set_sample_rate(rate);
    on_message("freq", [this](const pmt::pmt_t& value) {
        const bool is_tuple = pmt::is_tuple(value) && pmt::length(value) == 2;
        if (!is_tuple && !pmt::is_pair(value)) {
            stages::refuse("freq",
                           "a pair of an output and its centre",
                           pmt::write_string(value).substr(0, 60));
        }
        set_center(pmt::to_long(is_tuple ? pmt::tuple_ref(value, 0) : pmt::car(value)),
                   blocks::number_in(
                       is_tuple ? pmt::tuple_ref(value, 1) : pmt::cdr(value), "freq"));
    });
}

size_t multi_tuner_cc::checked(int64_t output) const
{
    return static_cast<size_t>(stages::in_range(
        "output", output, 0, static_cast<int64_t>(engine().layout().outputs) - 1));
}

double multi_tuner_cc::center(int64_t output) const
{
    double frequency = 0;
    locked([&] { frequency = engine().shift(0, checked(output)); });
    return frequency * d_rate;
}

void multi_tuner_cc::set_center(int64_t output, double center)
{
    auto& channels = static_cast<stages::tuner_engine&>(engine());
    auto tuning = channels.tuning_for(
        stages::between("center", center, -d_rate / 2, d_rate / 2) / d_rate);
    locked([&] { channels.retune(checked(output), tuning); });
}

double multi_tuner_cc::delay(int64_t output) const
{
    return static_cast<stages::tuner_engine&>(engine()).delay(checked(output));
}

} // namespace gr::multirate
