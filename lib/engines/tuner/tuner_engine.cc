#include "engines/tuner/tuner_engine.h"

#include "kernels/float_mode.h"
#include "stages/checks.h"

#include <algorithm>

namespace gr::multirate::engines {
namespace {

// These are empirical. A round is the input that every group takes before the next one
// is begun: little enough to stay in cache, but enough frames of the slowest bank.
constexpr size_t least_round = 1 << 16;
constexpr size_t round_frames = 512;
//! The outputs that the fastest port's thread should get when it wakes. The input for
//! them then adds a fifth at most to what a default output buffer holds.
constexpr double port_call = 800;
//! Up to so many downconverters are called as each would be by itself.
constexpr size_t few_channels = 2;

bool same(rate_ratio a, rate_ratio b)
{
    return a.up == b.up && a.down == b.down && (a.down > 0 || a.value == b.value);
}

} // namespace

tuner_engine::change::change(const tuner_filters& filters, double rate, size_t channels)
    : rate(between("the sample rate", rate, 1e-300, 1e300))
{
    std::vector<std::shared_ptr<shared_bank>> banks;
    banks.reserve(filters.banks.size());
    for (const dft_bank& spec : filters.banks) {
        banks.push_back(std::make_shared<shared_bank>(spec));
    }
    std::vector<bool> listed(count_in_range("channels", channels, 1, max_channels));
    for (const tuner_chain& spec : filters.chains) {
        const int64_t bank =
            in_range("bank", spec.bank, -1, static_cast<int64_t>(banks.size()) - 1);
        for (const int64_t channel : spec.channels) {
            const auto number = static_cast<size_t>(
                in_range("channel", channel, 0, static_cast<int64_t>(channels) - 1));
            if (listed[number]) {
                refuse("each channel", "in one chain only", channel);
            }
            listed[number] = true;
            this->channels.push_back(number);
        }
        const auto end = this->channels.end();
        for (auto first = end - static_cast<ptrdiff_t>(spec.channels.size());
             first < end;) {
            const auto last =
                first + static_cast<ptrdiff_t>(tuner_group::size_for(
                            static_cast<size_t>(end - first), spec.stages, bank >= 0));
            groups.push_back(std::make_shared<tuner_group>(
                bank >= 0 ? banks[static_cast<size_t>(bank)] : nullptr,
                spec.stages,
                std::vector(first, last)));
            first = last;
        }
    }
}

tuner_engine::tuner_engine(const change& filters,
                           bool vector,
                           bool flush,
                           sample_format in_format)
    : engine({ 1,
               complex_bytes(in_format),
               vector ? 1 : filters.channels.size(),
               2 * sizeof(float) * (vector ? filters.channels.size() : 1) },
             flush),
      d_format(in_format),
      d_vector(vector),
      d_rate(filters.rate),
      d_groups(filters.groups),
      d_now(filters.channels.size()),
      d_decoded(in_format == sample_format::cf32 ? 0 : 2 * zeros::count)
{
    take_seats(filters, d_now);
    d_newest = d_now;
    check(filters);
    reset();
}

void tuner_engine::take_seats(const change& filters, std::vector<seat>& seats)
{
    for (const auto& group : filters.groups) {
        for (size_t i = 0; i < group->lanes.size(); i++) {
            seats.at(group->lanes[i].channel) = { group.get(), i };
        }
    }
}

void tuner_engine::reset()
{
    d_position = 0;
    d_ending = false;
    d_banks.clear();
    for (const auto& group : d_groups) {
        connect(*group);
        group->set_clock({});
        group->start(0);
        for (tuner_group::lane& lane : group->lanes) {
            lane.origin = 0;
        }
    }
    while (!d_next.empty()) {
        apply_next();
    }
}

void tuner_engine::check(const change& filters) const
{
    const bool replaces_all = filters.channels.size() == channels();
    if (!replaces_all && filters.rate != newest_input_rate()) {
        refuse("the input rate of some channels' filters",
               "that of the others",
               filters.rate);
    }
    for (const auto& group : filters.groups) {
        const tuner_group& other = replaces_all ? *filters.groups.front() : newest(0);
        if (d_vector && !same(group->ratio(), other.ratio())) {
            refuse("the output rates of a vector",
                   "equal",
                   group->ratio().value * filters.rate);
        }
    }
}

void tuner_engine::replace(change filters)
{
    check(filters);
    take_seats(filters, d_newest);
    d_next.push_back(std::move(filters));
    if (d_next.size() == 1 && !d_ending && !is_held_up()) {
        apply_next();
    }
}

bool tuner_engine::is_held_up() const
{
    return std::any_of(d_groups.begin(), d_groups.end(), [](const auto& group) {
        return group->is_held_up();
    });
}

// Channels that keep their rate keep their clock, if they share one, and so their count.
output_clock tuner_engine::clock_for(const tuner_group& group, bool replaces_all) const
{
    const output_clock& old = d_now[group.lanes.front().channel].group->clock();
    const auto keeps = [&](const tuner_group::lane& lane) {
        const tuner_group& before = *d_now[lane.channel].group;
        return same(before.ratio(), group.ratio()) && before.clock().input == old.input &&
               before.clock().outputs == old.outputs;
    };
    return !replaces_all && std::all_of(group.lanes.begin(), group.lanes.end(), keeps)
               ? old
               : output_clock{ d_position, 0 };
}

void tuner_engine::apply_next()
{
    change& next = d_next.front();
    for (const auto& group : next.groups) {
        group->set_clock(clock_for(*group, next.channels.size() == channels()));
        for (tuner_group::lane& lane : group->lanes) {
            const seat& old = d_now[lane.channel];
            lane.origin =
                old.lane().origin +
                static_cast<int64_t>(old.group->clock().outputs - group->clock().outputs);
            old.lane().channel = tuner_group::unused;
        }
    }
    const auto is_idle = [&](const std::shared_ptr<tuner_group>& group) {
        const bool idle =
            std::all_of(group->lanes.begin(), group->lanes.end(), [](const auto& lane) {
                return lane.channel == tuner_group::unused;
            });
        retire(idle ? group : nullptr);
        return idle;
    };
    d_groups.erase(std::remove_if(d_groups.begin(), d_groups.end(), is_idle),
                   d_groups.end());
    const auto is_unused = [&](const shared_bank* bank) {
        return std::none_of(d_groups.begin(), d_groups.end(), [&](const auto& group) {
            return group->bank.get() == bank;
        });
    };
    d_banks.erase(std::remove_if(d_banks.begin(), d_banks.end(), is_unused),
                  d_banks.end());
    for (const auto& group : next.groups) {
        connect(*group);
        group->start(d_position);
        d_groups.push_back(group);
    }
    take_seats(next, d_now);
    d_rate = next.rate;
    d_next.pop_front();
    d_revision++;
}

void tuner_engine::connect(tuner_group& group)
{
    if (!group.bank ||
        std::find(d_banks.begin(), d_banks.end(), group.bank.get()) != d_banks.end()) {
        return;
    }
    for (shared_bank* const running : d_banks) {
        if (running->has_taps_of(*group.bank)) {
            retire(std::exchange(group.bank, running->shared_from_this()));
            return;
        }
    }
    group.bank->analysis.reset();
    group.bank->origin = d_position;
    d_banks.push_back(group.bank.get());
}

void tuner_engine::retune(size_t channel, double center, std::optional<double> ago)
{
    const seat& place = d_newest[channel];
    const double frequency = center / newest_input_rate();
    if (place.group == d_now[channel].group) {
        place.group->retune(place.index, frequency, d_position, ago);
    } else {
        place.lane().frequency = frequency;
    }
    d_revision++;
}

size_t tuner_engine::feed(const void* in,
                          size_t count,
                          sample_format format,
                          const tuner_ports& ports)
{
    size_t round = least_round;
    for (const shared_bank* bank : d_banks) {
        round = std::max(round, round_frames * bank->analysis.factor());
    }
    // With no room, one input shows whether an output waits for some.
    count = std::min(count, round);
    for (const auto& group : d_groups) {
        count = static_cast<size_t>(
            std::clamp<uint64_t>(group->inputs_that_fit(d_position, ports), 1, count));
    }
    d_position += static_cast<int64_t>(count);
    for (const auto& group : d_groups) {
        group->allow(d_position);
    }
    for (shared_bank* const bank : d_banks) {
        bank->analysis.process(in, count, count, format, [&](size_t frames) {
            for (const auto& group : d_groups) {
                if (group->bank.get() == bank) {
                    group->take_frames(frames, ports);
                }
            }
        });
    }
    for (const auto& group : d_groups) {
        if (group->bank) {
            group->send(ports);
        }
    }
    feed_downconverters(in, count, format, ports);
    complete_vectors(ports);
    return count;
}

void tuner_engine::feed_downconverters(const void* in,
                                       size_t count,
                                       sample_format format,
                                       const tuner_ports& ports)
{
    const size_t piece = format == sample_format::cf32 ? count : zeros::count;
    for (size_t done = 0; done < count; done += piece) {
        const size_t size = std::min(piece, count - done);
        const float* samples =
            format == sample_format::cf32 ? static_cast<const float*>(in) : nullptr;
        for (const auto& group : d_groups) {
            if (group->bank) {
                continue;
            }
            if (samples == nullptr) {
                kernels::best_simd(2).decode(format,
                                             static_cast<const char*>(in) +
                                                 done * d_ports.input_bytes,
                                             d_decoded.data(),
                                             size);
                samples = d_decoded.data();
            }
            group->take_inputs(samples, size, ports);
        }
    }
}

// Only a plan that skips its first outputs can fall behind the others.
void tuner_engine::complete_vectors(const tuner_ports& ports)
{
    if (!d_vector) {
        return;
    }
    uint64_t most = 0;
    for (const auto& group : d_groups) {
        most = std::max(most, group->clock().outputs);
    }
    for (const auto& group : d_groups) {
        group->pad_to(most, ports);
    }
}

// A vector goes on until its longest channel has ended.
void tuner_engine::begin_end()
{
    uint64_t longest = 0;
    for (const auto& group : d_groups) {
        longest = std::max(longest, group->outputs_to_end(d_position, d_flush));
    }
    for (const auto& group : d_groups) {
        group->end_at(d_vector ? longest : group->outputs_to_end(d_position, d_flush));
    }
    d_ending = true;
}

bool tuner_engine::has_ended() const
{
    return d_ending && std::all_of(d_groups.begin(),
                                   d_groups.end(),
                                   [](const auto& group) { return group->has_ended(); });
}

bool tuner_engine::run(input_span* inputs, output_span* outputs)
{
    const kernels::flush_subnormals mode;
    input_span& in = *inputs;
    const seat& first = d_now.front();
    const tuner_ports ports{ outputs,
                             d_vector ? channels() : 0,
                             first.lane().origin +
                                 static_cast<int64_t>(first.group->clock().outputs -
                                                      outputs->made) };
    const bool was_held_up = is_held_up();
    for (const auto& group : d_groups) {
        if (group->is_held_up()) {
            group->send(ports);
        }
    }
    complete_vectors(ports);
    while (!is_held_up() && !has_ended()) {
        if (d_ending) {
            feed(zeros::data(), zeros::count, sample_format::cf32, ports);
        } else if (!d_next.empty() && was_held_up) {
            // The change must fall between two calls, where the tags are told of it.
            d_revision++;
            return false;
        } else if (!d_next.empty()) {
            apply_next();
        } else if (in.used < in.count) {
            in.used +=
                feed(static_cast<const char*>(in.data) + in.used * d_ports.input_bytes,
                     in.count - in.used,
                     d_format,
                     ports);
        } else if (in.ends) {
            begin_end();
        } else {
            break;
        }
    }
    return has_ended();
}

instant tuner_engine::locate(size_t /*input*/, size_t output, int64_t position) const
{
    const seat& place = d_now[output];
    return place.group->locate(position).from(-place.lane().origin);
}

double tuner_engine::block_size() const
{
    double fastest = 0;
    double own = 1;
    for (const auto& group : d_groups) {
        fastest = std::max(fastest, group->ratio().value);
        own = std::max(own, group->block_size());
    }
    const bool is_few = channels() <= few_channels && d_banks.empty();
    return is_few ? own : std::max(port_call / fastest, 1.0);
}

} // namespace gr::multirate::engines
