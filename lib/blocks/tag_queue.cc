#include "blocks/tag_queue.h"

#include "blocks/tag_values.h"

#include <algorithm>

namespace gr::multirate::blocks {

using anchor = arrival::anchor;

void tag_queue::push(const arrival& next)
{
    const auto before = [](const arrival& a, const arrival& b) {
        return a.sits_on < b.sits_on;
    };
    d_waiting.insert(std::upper_bound(d_waiting.begin(), d_waiting.end(), next, before),
                     next);
}

void tag_queue::place(int64_t first, int64_t end, bool last)
{
    for (; first < end && !d_waiting.empty(); d_waiting.pop_front()) {
        const arrival& next = d_waiting.front();
        const stages::instant signal =
            d_engine->locate(next.input, d_output, next.position);
        int64_t wanted = next.sits_on == anchor::end ? end : first;
        if (next.sits_on == anchor::signal) {
            wanted = std::max(signal.nearest(), first);
        }
        if (wanted >= end && !last) {
            break;
        }
        put(next, std::min(wanted, end - 1), signal);
    }
}

void tag_queue::put(const arrival& next, int64_t position, stages::instant signal)
{
    gr::tag_t tag = next.tag;
    tag.offset = static_cast<uint64_t>(position);
    if (describes_stream(tag)) {
        const stages::rate_ratio ratio = d_engine->ratio(next.input, d_output);
        if (const double rate = rate_of(tag); rate > 0) {
            tag.value =
                pmt::from_double(ratio.down > 0 ? rate * static_cast<double>(ratio.up) /
                                                      static_cast<double>(ratio.down)
                                                : rate * ratio.value);
            d_rate = { next, ratio.value };
        } else if (holds_time(tag)) {
            const double outputs =
                static_cast<double>(position - signal.whole) - signal.fraction;
            tag.value = next.rate > 0
                            ? later(tag.value, outputs / (next.rate * ratio.value))
                            : tag.value;
            d_missed_rate = d_missed_rate || next.rate == 0;
        } else if (const auto frequency = number_in(tag.value);
                   frequency && pmt::eq(tag.key, keys().rx_freq)) {
            const double shift = d_engine->shift(next.input, d_output);
            tag.value =
                shift != 0 ? pmt::from_double(*frequency + shift * next.rate) : tag.value;
            d_missed_rate = d_missed_rate || (shift != 0 && next.rate == 0);
            d_frequency = { next, shift };
        }
    }
    const auto before = [](const gr::tag_t& a, const gr::tag_t& b) {
        return a.offset < b.offset;
    };
    d_placed.insert(std::upper_bound(d_placed.begin(), d_placed.end(), tag, before), tag);
}

void tag_queue::pop(int64_t end, std::vector<gr::tag_t>& out)
{
    out.clear();
    for (; !d_placed.empty() && d_placed.front().offset < static_cast<uint64_t>(end);
         d_placed.pop_front()) {
        out.push_back(d_placed.front());
    }
}

void tag_queue::announce(int64_t consumed, int64_t made)
{
    if (d_rate &&
        d_rate->under != d_engine->ratio(d_rate->source.input, d_output).value) {
        put(arrival(d_rate->source), made, { made, 0 });
    }
    if (d_frequency &&
        d_frequency->under != d_engine->shift(d_frequency->source.input, d_output)) {
        arrival again = d_frequency->source;
        d_frequency.reset(); // until this one is placed
        again.position = consumed;
        again.sits_on = anchor::signal;
        const auto later_one =
            std::find_if(d_waiting.begin(), d_waiting.end(), [&](const arrival& a) {
                return a.position >= consumed;
            });
        const auto retunes = [](const arrival& a) {
            return pmt::eq(a.tag.key, keys().rx_freq);
        };
        if (std::none_of(d_waiting.begin(), later_one, retunes)) {
            d_waiting.insert(later_one, again);
        }
    }
}

void tag_queue::drop_from(size_t input, int64_t position)
{
    const auto gone = [&](const arrival& a) {
        return a.input == input && a.position >= position;
    };
    d_waiting.erase(std::remove_if(d_waiting.begin(), d_waiting.end(), gone),
                    d_waiting.end());
}

void tag_queue::reset()
{
    d_waiting.clear();
    d_placed.clear();
}

} // namespace gr::multirate::blocks
