#include <gnuradio/multirate/arbitrary.h>

#include "blocks/runner.h"
#include "blocks/tag_values.h"
#include "stages/checks.h"
#include "stages/relay.h"

#include <utility>

namespace gr::multirate {
namespace {

//! The first convergent of a rate's continued fraction that rounds to the same double.
std::pair<int64_t, int64_t> as_fraction(double rate)
{
    using stages::wide;
    const int shift = 52 - std::ilogb(rate);
    wide above = static_cast<int64_t>(std::ldexp(rate, shift));
    wide below = wide{ 1 } << shift;
    std::pair<wide, wide> older{ 0, 1 };
    std::pair<wide, wide> best{ 1, 0 };
    while (below != 0 &&
           (best.second == 0 ||
            static_cast<double>(best.first) / static_cast<double>(best.second) != rate)) {
        const wide term = above / below;
        const std::pair<wide, wide> next{ term * best.first + older.first,
                                          term * best.second + older.second };
        if (std::max(next.first, next.second) > wide{ 1 } << 60) {
            break;
        }
        older = std::exchange(best, next);
        above = std::exchange(below, above - term * below);
    }
    return { static_cast<int64_t>(best.first), static_cast<int64_t>(best.second) };
}

double lowest_of(const farrow_spec& filter, double lowest_rate)
{
    const double rate = static_cast<double>(filter.interpolation) /
                        static_cast<double>(filter.decimation);
    return stages::between("lowest_rate", lowest_rate, 1.0 / max_factor, rate);
}

} // namespace

template <class T>
arbitrary_resampler<T>::arbitrary_resampler(const farrow_spec& filter,
                                            double lowest_rate,
                                            const std::string& rate_tag,
                                            const stream_options& options)
    : converter(typed_name<T>("arbitrary_resampler"), format_of<T>, { filter }, options),
      d_lowest_rate(lowest_of(filter, lowest_rate))
{
    on_message("rate", [this](const pmt::pmt_t& value) {
        set_rate(blocks::number_in(value, "rate"));
    });
    if (rate_tag.empty()) {
        return;
    }
    runner().watch_tags(
        [this, key = pmt::intern(rate_tag)](const gr::tag_t& tag, int64_t position) {
            try {
                if (pmt::eq(tag.key, key)) {
                    steer(blocks::number_in(tag.value, "rate"), position);
                }
            } catch (const std::invalid_argument& error) {
                d_logger->error("tag refused, the old rate stays: {:s}", error.what());
            }
        });
}

template <class T>
void arbitrary_resampler<T>::steer(double rate, std::optional<int64_t> from)
{
    if (rate > 0 && rate < d_lowest_rate) {
        stages::refuse("rate",
                       "at least " + std::to_string(d_lowest_rate) +
                           ", the lowest that the filter protects: raise max_deviation",
                       rate);
    }
    const auto [up, down] =
        as_fraction(stages::between("rate", rate, d_lowest_rate, max_factor));
    relay().steer(up, down, from);
}

template <class T>
std::pair<int64_t, int64_t> arbitrary_resampler<T>::factors() const
{
    stages::rate_ratio ratio;
    locked([&] { ratio = relay().newest().ratio(); });
    return { ratio.up, ratio.down };
}

template <class T>
void arbitrary_resampler<T>::set_rate(double rate)
{
    locked([&] { steer(rate, std::nullopt); });
}

template <class T>
void arbitrary_resampler<T>::set_filter(const farrow_spec& filter, double lowest_rate)
{
    lowest_of(filter, lowest_rate);
    stages::relay::successor next({ filter }, relay().type(), 0);
    next.at_once = true; // a lower rate must not wait for its filter
    locked([&] {
        relay().change(next);
        d_lowest_rate = lowest_rate;
    });
}

template <class T>
fractional_delay<T>::fractional_delay(const delay_spec& filter,
                                      const stream_options& options)
    : converter(typed_name<T>("fractional_delay"), format_of<T>, { filter }, options)
{
    stages::between("delay", filter.delay, 0, static_cast<double>(filter.max_delay));
    on_message("delay", [this](const pmt::pmt_t& value) {
        set_delay(blocks::number_in(value, "delay"));
    });
}

template <class T>
void fractional_delay<T>::set_delay(double delay)
{
    delay_spec filter = std::get<delay_spec>(current_plan()->front());
    filter.delay =
        stages::between("delay", delay, 0, static_cast<double>(filter.max_delay));
    change_at_once({ filter });
}

template class arbitrary_resampler<gr_complex>;
template class arbitrary_resampler<float>;
template class fractional_delay<gr_complex>;
template class fractional_delay<float>;

} // namespace gr::multirate
