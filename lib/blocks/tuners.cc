#include <gnuradio/multirate/tuners.h>

#include "blocks/messages.h"
#include "blocks/streaming/tag_values.h"
#include "engines/plan_switcher.h"
#include "stages/checks.h"

namespace gr::multirate {
namespace {

using stages::in_band;

engines::plan_switcher::rates
rates_of(tuner::direction way, const plan& stages, double rate)
{
    stages::between("the sample rate", rate, 1e-300, 1e300);
    if (way == tuner::direction::down) {
        return { rate, -rate };
    }
    const stages::rate_ratio ratio = stages::chain(stages, 2).ratio();
    return { ratio.down > 0
                 ? rate * static_cast<double>(ratio.down) / static_cast<double>(ratio.up)
                 : rate / ratio.value,
             rate };
}

stream_options with_rate(stream_options options, double in_rate)
{
    options.in_rate = in_rate;
    return options;
}

std::string name_of(tuner::direction way, const stream_options& options)
{
    return std::string(way == tuner::direction::down ? "down" : "up") + "converter_" +
           (options.in_format == sample_format::f32 ? 'f' : 'c') +
           (options.real_output ? 'f' : 'c');
}

} // namespace

tuner::tuner(direction way,
             const plan& stages,
             double rate,
             double center,
             const stream_options& options)
    : converter(name_of(way, options),
                sample_format::cf32,
                stages,
                with_rate(options, rates_of(way, stages, rate).input),
                way == direction::down ? -rate : rate),
      d_way(way)
{
    set_center(center);
    on_message("freq", [this](const blocks::message& sent) {
        set_center(blocks::number_in(sent.value, "freq"), sent.when);
    });
}

double tuner::checked(double center) const
{
    return in_band(center, switcher().newest_rates().mixer);
}

void tuner::set_plan(const plan& stages,
                     double rate,
                     std::optional<double> center,
                     std::optional<uint64_t> asked)
{
    const auto next = std::make_shared<engines::plan_switcher::successor>(
        stages, switcher().type(), rates_of(d_way, stages, rate));
    in_band(center.value_or(0), rate);
    locked([&] {
        const bool retunes = center && claim(timing::asked_at(asked));
        in_band(retunes ? *center : switcher().center(), rate);
        switcher().change(next);
        if (retunes && *center != switcher().center()) {
            switcher().retune(*center, false);
        }
    });
}

void tuner::set_center(double center, const timing& when)
{
    locked([&] { checked(center); });
    change(when,
           [this, center](bool timed) { switcher().retune(checked(center), timed); });
}

double tuner::center() const
{
    double center = 0;
    locked([&] { center = switcher().center(); });
    return center;
}

} // namespace gr::multirate
