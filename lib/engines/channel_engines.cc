#include "engines/channel_engines.h"

#include "kernels/float_mode.h"
#include "stages/checks.h"

namespace gr::multirate::engines {
namespace {

//! The items that each port's thread should get when it wakes, so that the work outweighs
//! the wake-up. Empirical.
constexpr double port_call = 2048;

template <class Bank>
engine::ports ports_for(size_t count, bool vector)
{
    count_in_range("selected channels", count, 1, max_channels);
    const size_t ports = vector ? 1 : count;
    const size_t floats = vector ? 2 * count : 2;
    if constexpr (std::is_same_v<Bank, dft_analysis>) {
        return { 1, 2 * sizeof(float), ports, floats * sizeof(float) };
    }
    return { ports, floats * sizeof(float), 1, 2 * sizeof(float) };
}

} // namespace

template <class Bank>
channel_engine<Bank>::channel_engine(const dft_bank& spec,
                                     const std::vector<int64_t>& channels,
                                     bool vector,
                                     bool flush)
    : engine(ports_for<Bank>(channels.size(), vector), flush),
      d_bank(std::make_shared<Bank>(spec)),
      d_selected(channels.size()),
      d_vector(vector)
{
    select(channels);
}

template <class Bank>
void channel_engine<Bank>::replace(std::shared_ptr<Bank>& fresh)
{
    fresh->take_over(*d_bank);
    d_bank.swap(fresh);
}

template <class Bank>
void channel_engine<Bank>::check_selection(const std::vector<int64_t>& channels) const
{
    const auto count = static_cast<int64_t>(d_bank->channels());
    if (channels.size() != d_selected.size()) {
        refuse("select",
               "as long as before, " + std::to_string(d_selected.size()),
               channels.size());
    }
    for (const int64_t channel : channels) {
        in_range("select", channel, -count, count - 1);
    }
}

template <class Bank>
void channel_engine<Bank>::select(const std::vector<int64_t>& channels)
{
    check_selection(channels);
    const auto count = static_cast<int64_t>(d_bank->channels());
    for (size_t i = 0; i < channels.size(); i++) {
        d_selected[i] = static_cast<uint32_t>((channels[i] + count) % count);
    }
    d_revision++;
}

template <class Bank>
double channel_engine<Bank>::frequency(size_t port) const
{
    const auto count = static_cast<double>(d_bank->channels());
    const auto channel = static_cast<double>(d_selected[port]);
    return d_vector ? 0 : (2 * channel < count ? channel : channel - count) / count;
}

template class channel_engine<dft_analysis>;
template class channel_engine<dft_synthesis>;

channelizer_engine::channelizer_engine(const dft_bank& spec,
                                       const std::vector<int64_t>& channels,
                                       bool vector,
                                       bool flush,
                                       sample_format in_format)
    : channel_engine(spec, channels, vector, flush),
      d_format(in_format)
{
    d_ports.input_bytes = complex_bytes(in_format);
}

void channelizer_engine::deal(size_t frames, output_span* outputs)
{
    if (d_vector) {
        const size_t floats = d_ports.output_floats();
        d_bank->pick(d_selected.data(),
                     d_selected.size(),
                     outputs->data + outputs->made * floats,
                     floats);
        outputs->made += frames;
    } else {
        d_bank->deal(d_selected.data(), d_selected.size(), outputs);
    }
}

bool channelizer_engine::run(input_span* inputs, output_span* outputs)
{
    const kernels::flush_subnormals mode;
    size_t room = SIZE_MAX;
    for (size_t port = 0; port < d_ports.outputs; port++) {
        room = std::min(room, outputs[port].room - outputs[port].made);
    }
    input_span& in = *inputs;
    const auto take = [&](size_t frames) { deal(frames, outputs); };
    const progress step =
        d_bank->process(static_cast<const char*>(in.data) + in.used * d_ports.input_bytes,
                        in.count - in.used,
                        room,
                        d_format,
                        take);
    in.used += step.consumed;
    room -= step.produced;
    if (in.used < in.count || !in.ends || !d_flush) {
        return in.used == in.count && in.ends;
    }
    uint64_t& left = d_to_come.emplace(d_to_come.value_or(d_bank->tail()));
    while (left > 0 && room > 0) {
        const auto wanted = static_cast<size_t>(std::min<uint64_t>(left, room));
        const size_t frames =
            d_bank
                ->process(zeros::data(), zeros::count, wanted, sample_format::cf32, take)
                .produced;
        left -= frames;
        room -= frames;
    }
    return left == 0;
}

void channelizer_engine::reset()
{
    d_bank->reset();
    d_to_come.reset();
}

instant
channelizer_engine::locate(size_t /*input*/, size_t /*output*/, int64_t position) const
{
    return scaled(
        { position, d_bank->centre() }, 1, static_cast<int64_t>(d_bank->factor()));
}

rate_ratio channelizer_engine::ratio(size_t /*input*/, size_t /*output*/) const
{
    return rate_ratio().times(1, static_cast<int64_t>(d_bank->factor()));
}

double channelizer_engine::block_size() const
{
    return static_cast<double>(d_bank->factor()) *
           (d_vector ? static_cast<double>(d_bank->tile()) : port_call);
}

void synthesizer_engine::synthesize(size_t frames, input_span* inputs, float* out)
{
    d_bank->process(d_selected, inputs, d_vector ? d_selected.size() : 1, frames, out);
    d_frames += frames;
}

bool synthesizer_engine::run(input_span* inputs, output_span* outputs)
{
    const kernels::flush_subnormals mode;
    const size_t factor = d_bank->factor();
    uint64_t ready = UINT64_MAX; // outputs that the inputs so far allow
    uint64_t end = UINT64_MAX;
    for (size_t port = 0; port < d_ports.inputs; port++) {
        const size_t left = inputs[port].count - inputs[port].used;
        uint64_t& bound = inputs[port].ends ? end : ready;
        bound = std::min(bound, (d_frames + left) * factor);
        d_longest = left > 0 ? std::max(d_longest, d_frames + left) : d_longest;
    }
    if (d_flush) {
        const uint64_t whole =
            d_longest > 0 ? (d_longest - 1) * factor + std::max(d_bank->length(), factor)
                          : 0;
        end = ready == UINT64_MAX ? whole : UINT64_MAX;
    }

    output_span& out = *outputs;
    while (auto count = static_cast<size_t>(
               std::min<uint64_t>(std::max(std::min(ready, end), d_produced) - d_produced,
                                  out.room - out.made))) {
        float* const next = out.data + 2 * out.made;
        if (d_held == 0 && count >= factor) {
            const size_t frames = std::min(count / factor, d_bank->tile());
            synthesize(frames, inputs, next);
            count = frames * factor;
        } else {
            if (d_held == 0) {
                synthesize(1, inputs, d_last.data());
                d_held = factor;
            }
            count = std::min(count, d_held);
            std::copy_n(&d_last[2 * (factor - d_held)], 2 * count, next);
            d_held -= count;
        }
        out.made += count;
        d_produced += count;
    }
    return d_produced >= end;
}

void synthesizer_engine::reset()
{
    d_bank->reset();
    d_longest = d_frames = d_produced = d_held = 0;
}

instant
synthesizer_engine::locate(size_t /*input*/, size_t /*output*/, int64_t position) const
{
    return scaled(
        { position * static_cast<int64_t>(d_bank->factor()), d_bank->centre() }, 1, 1);
}

rate_ratio synthesizer_engine::ratio(size_t /*input*/, size_t /*output*/) const
{
    return rate_ratio().times(static_cast<int64_t>(d_bank->factor()), 1);
}

double synthesizer_engine::shift(size_t input, size_t /*output*/) const
{
    return -frequency(input) * static_cast<double>(d_bank->factor());
}

double synthesizer_engine::block_size() const
{
    return d_vector ? static_cast<double>(d_bank->tile()) : port_call;
}

} // namespace gr::multirate::engines
