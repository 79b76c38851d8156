#include "engines/tuner/group.h"

#include "stages/chain_array.h"
#include "stages/filters/fir_stage.h"
#include "stages/filters/mixer_stage.h"

#include <algorithm>
#include <cstring>

namespace gr::multirate::engines {
namespace {

using kernels::angle_of;
using kernels::oscillator_array;
using kernels::round_up;

// These are empirical. Fewer channels are faster one by one, and more outgrow the cache.
constexpr size_t fewest_abreast = 6;
constexpr size_t most_abreast = 32;
//! The frames or outputs that are worth filtering at once, side by side and singly.
constexpr size_t abreast_call = 128;
constexpr size_t single_call = 1024;

size_t padded(size_t channels)
{
    return channels == 1 ? 1 : round_up(channels, oscillator_array::together);
}

chain filter_for(const plan& stages, size_t channels, bool has_bank)
{
    const sample_type type = sample_type::plain(2 * channels);
    if (!has_bank) {
        return { type, with_mixer(stages, true) };
    }
    std::vector<stage_ptr> filters;
    for (const stage_spec& spec : stages) {
        const auto* const fir = std::get_if<fir_spec>(&spec);
        filters.push_back(fir != nullptr
                              ? make_lean(*fir, type.width)
                              : std::move(make_stages({ spec }, type.width).front()));
    }
    return { type, std::move(filters) };
}

//! A fraction that is a little under a ratio whose own terms overflow.
rate_ratio countable(rate_ratio ratio)
{
    if (ratio.down > 0 && ratio.up <= INT64_MAX) {
        return ratio;
    }
    const int bits = std::min(60 - std::ilogb(ratio.value), 62);
    return { ratio.value,
             static_cast<uint64_t>(std::ldexp(ratio.value * (1 - 0x1p-48), bits)),
             uint64_t{ 1 } << bits };
}

} // namespace

size_t tuner_group::size_for(size_t channels, const plan& stages, bool has_bank)
{
    channels = std::min(channels, most_abreast);
    const bool pays = has_bank && channels >= fewest_abreast &&
                      runs_abreast(stages, { sample_type::plain(2), padded(channels) });
    return pays ? channels : 1;
}

tuner_group::tuner_group(std::shared_ptr<shared_bank> bank,
                         const plan& stages,
                         const std::vector<size_t>& channels)
    : bank(std::move(bank)),
      d_bins(padded(channels.size())),
      d_filter(filter_for(stages, d_bins.size(), this->bank != nullptr)),
      d_ratio(d_filter.ratio().times(1, factor())),
      d_pace(countable(d_ratio))
{
    for (const size_t channel : channels) {
        lanes.push_back({ channel });
    }
    const size_t call = channels.size() > 1 ? abreast_call : single_call;
    if (this->bank) {
        d_mixers = std::make_unique<oscillator_array>(d_bins.size());
        d_frames.resize(round_up(call, this->bank->analysis.tile()) * width());
    }
    // A frame's outputs can be made before they are due, after as many leading zeros.
    const auto early = static_cast<size_t>(std::ceil(d_filter.ratio().value)) + 2;
    const size_t room = this->bank ? call : zeros::count;
    d_outputs.resize((room + 3 * early) * width());
}

void tuner_group::start(int64_t position)
{
    d_filter.reset();
    d_started = position;
    d_first_input = bank ? bank->next_frame(position) : position;
    d_first_output = d_pace.quota(static_cast<uint64_t>(d_first_input - d_clock.input));
    d_allowed = d_clock.outputs;
    d_last = UINT64_MAX;
    d_taken = 0;
    d_held = static_cast<size_t>(d_first_output - d_clock.outputs);
    std::fill_n(d_outputs.begin(), d_held * width(), 0.0F);
    d_located.reset();
    for (size_t i = 0; i < lanes.size(); i++) {
        retune(i, lanes[i].frequency, position, std::nullopt);
    }
}

void tuner_group::retune(size_t lane,
                         double frequency,
                         int64_t position,
                         std::optional<double> ago)
{
    if (position > d_started && frequency == lanes[lane].frequency) {
        return;
    }
    lanes[lane].retuned_at.reset();
    if (bank) {
        retune_bin(lane, frequency, position, ago);
    } else if (position == d_started) {
        d_filter.tune(-frequency);
    } else {
        const instant place = instant{ position, 0 } + -ago.value_or(0);
        lanes[lane].retuned_at =
            place + d_filter.retune(-frequency, place.from(d_first_input), !ago);
    }
    lanes[lane].frequency = frequency;
}

// A channel's phase at time t is minus that of its bin's oscillator, bin t / bins, plus
// that of its own mixer, which turns at minus the rest of the frequency.
void tuner_group::retune_bin(size_t lane,
                             double frequency,
                             int64_t position,
                             std::optional<double> ago)
{
    auto& old = lanes[lane];
    const int64_t count = bank->spec.channels;
    const auto bins = static_cast<double>(count);
    const int64_t bin = std::llround(frequency * bins + bins) % count;
    const double residual =
        std::remainder(frequency - static_cast<double>(bin) / bins, 1.0);
    kernels::angle phase = angle_of(residual * bank_delay());
    if (position > d_started) {
        // The time of the signal that the next frame carries.
        const instant frame = instant{ bank->next_frame(position), 0 } + -bank_delay();
        const instant pivot = ago ? instant{ position, 0 } + -*ago : frame;
        // The bins are counted as the frequencies are, with their signs.
        const double step = (frequency - residual) - (old.frequency - old.residual);
        const double time =
            static_cast<double>((frame.whole - bank->origin) % count) + frame.fraction;
        phase = d_mixers->phase(lane) + angle_of(step * time) -
                angle_of((frequency - old.frequency) * (frame - pivot));
        old.retuned_at = pivot;
    }
    old.residual = residual;
    d_bins[lane] = static_cast<uint32_t>(bin);
    d_mixers->tune(lane, phase, angle_of(-residual * static_cast<double>(factor())));
}

void tuner_group::allow(int64_t position)
{
    d_allowed =
        std::min(d_pace.quota(static_cast<uint64_t>(position - d_clock.input)), d_last);
}

size_t tuner_group::room_in(const tuner_ports& ports) const
{
    size_t room = SIZE_MAX;
    for (const lane& each : lanes) {
        if (each.channel == unused) {
            continue;
        }
        if (ports.vector > 0) {
            return ports.spans->room -
                   static_cast<size_t>(each.origin +
                                       static_cast<int64_t>(d_clock.outputs) -
                                       ports.vector_start);
        }
        room = std::min(room,
                        ports.spans[each.channel].room - ports.spans[each.channel].made);
    }
    return room;
}

uint64_t tuner_group::inputs_that_fit(int64_t position, const tuner_ports& ports) const
{
    const uint64_t outputs = d_clock.outputs + room_in(ports);
    if (outputs >= d_last) {
        return UINT64_MAX;
    }
    const wide inputs =
        wide{ outputs } * d_pace.down / d_pace.up - (position - d_clock.input);
    return static_cast<uint64_t>(std::clamp<wide>(inputs, 0, INT64_MAX));
}

void tuner_group::take_frames(size_t frames, const tuner_ports& ports)
{
    if ((d_taken + frames) * width() > d_frames.size()) {
        send(ports);
    }
    output_span row{ &d_frames[d_taken * width()], frames };
    if (d_bins.size() == 1) {
        bank->analysis.deal(d_bins.data(), 1, &row);
    } else {
        bank->analysis.pick(d_bins.data(), d_bins.size(), row.data, width());
    }
    d_taken += frames;
}

void tuner_group::send(const tuner_ports& ports)
{
    if (d_mixers) {
        d_mixers->mix(d_frames.data(), d_taken);
    }
    take_inputs(d_frames.data(), std::exchange(d_taken, 0), ports);
}

// The caller allows no more than the ports have room for, so this never has to wait.
void tuner_group::take_inputs(const float* in, size_t count, const tuner_ports& ports)
{
    for (bool more = true; more && !has_ended();) {
        const size_t room = d_outputs.size() / width() - d_held;
        const progress step =
            d_filter.process(in, count, d_outputs.data() + d_held * width(), room);
        in += step.consumed * width();
        count -= step.consumed;
        d_held += step.produced;
        deliver(ports);
        more =
            (count > 0 || step.produced == room) && d_held * width() < d_outputs.size();
    }
}

void tuner_group::pad_to(uint64_t outputs, const tuner_ports& ports)
{
    while (d_clock.outputs < outputs) {
        d_held = 1;
        std::fill_n(d_outputs.begin(), width(), 0.0F);
        deliver(ports);
    }
}

void tuner_group::deliver(const tuner_ports& ports)
{
    const auto count = static_cast<size_t>(
        std::min<uint64_t>({ d_held, room_in(ports), d_allowed - d_clock.outputs }));
    const size_t row = width();
    const size_t item = 2 * std::max<size_t>(ports.vector, 1);
    // Lanes that follow each other in a vector are copied together.
    for (size_t i = 0, end = 1; i < lanes.size() && count > 0; i = end++) {
        const size_t channel = lanes[i].channel;
        if (channel == unused) {
            continue;
        }
        while (ports.vector > 0 && end < lanes.size() &&
               lanes[end].channel == channel + end - i) {
            end++;
        }
        output_span& port = ports.spans[ports.vector > 0 ? 0 : channel];
        const size_t first = ports.vector > 0 ? port.room - room_in(ports) : port.made;
        float* const to = port.data + first * item + (ports.vector > 0 ? 2 * channel : 0);
        kernels::copy_columns(&d_outputs[2 * i], row, to, item, count, 2 * (end - i));
        port.made = std::max(port.made, first + count);
    }
    d_held -= count;
    d_clock.outputs += count;
    std::memmove(
        d_outputs.data(), d_outputs.data() + count * row, d_held * row * sizeof(float));
}

uint64_t tuner_group::outputs_to_end(int64_t position, bool flush) const
{
    const uint64_t frames = flush && bank ? bank->analysis.tail() : 0;
    const uint64_t all =
        d_clock.outputs + d_held + d_filter.outputs_to_end(frames, flush);
    const uint64_t due = d_pace.quota(static_cast<uint64_t>(position - d_clock.input));
    return flush ? all : std::min(all, due);
}

instant tuner_group::locate(int64_t position) const
{
    if (!d_located || d_located->first != position) {
        const instant frame =
            scaled({ position - d_first_input, bank_delay() }, 1, factor());
        d_located = {
            position, d_filter.locate(frame).from(-static_cast<int64_t>(d_first_output))
        };
    }
    return d_located->second;
}

// A group that joins a running clock waits for the next output on it.
double tuner_group::delay() const
{
    const instant begun = scaled({ static_cast<int64_t>(d_first_output), 0 },
                                 static_cast<int64_t>(d_pace.down),
                                 static_cast<int64_t>(d_pace.up));
    return bank_delay() + static_cast<double>(factor()) * d_filter.delay() +
           (begun - instant{ d_first_input - d_clock.input, 0 });
}

} // namespace gr::multirate::engines
