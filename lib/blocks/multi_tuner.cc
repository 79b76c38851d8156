#include <gnuradio/multirate/tuners.h>

#include "blocks/messages.h"
#include "blocks/streaming/tag_values.h"
#include "engines/tuner/tuner_engine.h"
#include "stages/checks.h"

namespace gr::multirate {
namespace {

using engines::tuner_engine;
using stages::in_band;

tuner_engine& channels_of(engines::engine& engine)
{
    return static_cast<tuner_engine&>(engine);
}

//! One bank, and a chain for each channel.
tuner_filters filters_of(const dft_bank& front, const std::vector<plan>& stages)
{
    tuner_filters filters{ { front }, {} };
    for (const plan& each : stages) {
        filters.chains.push_back(
            { 0, each, { static_cast<int64_t>(filters.chains.size()) } });
    }
    return filters;
}

std::vector<plan> plans_of(const std::vector<tuner_channel>& channels)
{
    std::vector<plan> plans;
    plans.reserve(channels.size());
    for (const tuner_channel& channel : channels) {
        plans.push_back(channel.stages);
    }
    return plans;
}

std::vector<double> centers_of(const std::vector<tuner_channel>& channels, double rate)
{
    std::vector<double> centers;
    centers.reserve(channels.size());
    for (const tuner_channel& channel : channels) {
        centers.push_back(
            rate * stages::between(
                       "the centre over the input rate", channel.frequency, -0.5, 0.5));
    }
    return centers;
}

tuner_engine::change for_all(const tuner_filters& filters, double rate, size_t count)
{
    tuner_engine::change built(filters, rate, count);
    stages::count_in_range("channels",
                           built.channels.size(),
                           static_cast<int64_t>(count),
                           static_cast<int64_t>(count));
    return built;
}

} // namespace

multi_tuner_cc::multi_tuner_cc(const dft_bank& front,
                               const std::vector<tuner_channel>& channels,
                               double rate,
                               bool flush,
                               sample_format in_format)
    : multi_tuner_cc(filters_of(front, plans_of(channels)),
                     centers_of(channels, rate),
                     rate,
                     false,
                     flush,
                     in_format)
{
}

multi_tuner_cc::multi_tuner_cc(const tuner_filters& filters,
                               const std::vector<double>& centers,
                               double rate,
                               bool vector,
                               bool flush,
                               sample_format in_format)
    : block_base("multi_tuner_cc",
                 std::make_unique<tuner_engine>(
                     for_all(filters, rate, centers.size()), vector, flush, in_format)),
      d_centers(centers),
      d_retuned(centers.size())
{
    for (size_t channel = 0; channel < centers.size(); channel++) {
        channels_of(engine()).retune(
            channel, in_band(centers[channel], rate), std::nullopt);
    }
    on_message("freq", [this](const blocks::message& sent) {
        const bool is_tuple = pmt::is_tuple(sent.value) && pmt::length(sent.value) == 2;
        const pmt::pmt_t output = is_tuple ? pmt::tuple_ref(sent.value, 0) : sent.key;
        if (!pmt::is_integer(output)) {
            stages::refuse(
                "freq", "a pair of an output and its centre", blocks::shown(sent.value));
        }
        set_center(pmt::to_long(output),
                   blocks::number_in(
                       is_tuple ? pmt::tuple_ref(sent.value, 1) : sent.value, "freq"),
                   sent.when);
    });
}

size_t multi_tuner_cc::checked(int64_t output) const
{
    return static_cast<size_t>(stages::in_range(
        "output", output, 0, static_cast<int64_t>(d_retuned.size()) - 1));
}

double multi_tuner_cc::center(int64_t output) const
{
    double center = 0;
    locked([&] { center = d_centers[checked(output)]; });
    return center;
}

// The mixers come after the bank, which the signal of an input leaves its delay later.
void multi_tuner_cc::set_center(int64_t output, double center, const timing& when)
{
    const size_t port = checked(output);
    double lag = 0;
    locked([&] {
        in_band(center, engine().newest_input_rate());
        lag = std::floor(channels_of(engine()).newest(port).bank_delay());
    });
    timing due = when;
    if (when.at) {
        due.at = std::max(*when.at, *when.at + static_cast<uint64_t>(lag));
    }
    const auto retune = [this, port, center, lag, asked = when.asked](bool timed) {
        if (asked.value_or(UINT64_MAX) < d_retuned[port]) {
            return;
        }
        in_band(center, engine().newest_input_rate());
        channels_of(engine()).retune(
            port, center, timed ? std::optional(lag) : std::nullopt);
        d_centers[port] = center;
        d_retuned[port] = asked ? *asked : stamp();
    };
    warn_if_late(when, change_other_setting(due, retune));
}

void multi_tuner_cc::set_filters(const dft_bank& front,
                                 const std::vector<plan>& stages,
                                 double rate,
                                 const std::vector<std::optional<double>>& centers,
                                 std::optional<uint64_t> asked)
{
    const auto count = static_cast<int64_t>(d_retuned.size());
    stages::count_in_range("channels", stages.size(), count, count);
    set_channel_filters(
        filters_of(front, stages), rate, centers, timing::asked_at(asked));
}

void multi_tuner_cc::set_channel_filters(
    const tuner_filters& filters,
    double rate,
    const std::vector<std::optional<double>>& centers,
    const timing& when)
{
    const auto count = static_cast<int64_t>(d_retuned.size());
    stages::count_in_range("centers", centers.size(), count, count);
    const auto built =
        std::make_shared<tuner_engine::change>(filters, rate, d_retuned.size());
    const auto center_of = [this, centers, rate, asked = when.asked](size_t channel) {
        const bool moves = asked.value_or(UINT64_MAX) >= d_retuned[channel];
        return in_band(moves ? centers[channel].value_or(d_centers[channel])
                             : d_centers[channel],
                       rate);
    };
    const auto check = [this, built, center_of] {
        channels_of(engine()).check(*built);
        for (const size_t channel : built->channels) {
            center_of(channel);
        }
    };
    locked(check);
    const auto replace = [this, built, check, center_of](bool /*timed*/) {
        check();
        channels_of(engine()).replace(*built);
        for (const size_t channel : built->channels) {
            d_centers[channel] = center_of(channel);
            channels_of(engine()).retune(channel, d_centers[channel], std::nullopt);
        }
    };
    warn_if_late(when, change_other_setting(when, replace));
}

double multi_tuner_cc::delay(int64_t output) const
{
    double delay = 0;
    locked([&] { delay = channels_of(engine()).newest(checked(output)).delay(); });
    return delay;
}

} // namespace gr::multirate
