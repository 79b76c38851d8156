#include <gnuradio/multirate/channelizer.h>

#include "blocks/messages.h"
#include "blocks/streaming/tag_values.h"
#include "engines/channel_engines.h"
#include "stages/checks.h"

#include <numeric>

namespace gr::multirate {
namespace {

template <bool Synthesis>
using engine_of = std::
    conditional_t<Synthesis, engines::synthesizer_engine, engines::channelizer_engine>;

std::vector<int64_t> or_all(std::vector<int64_t> select, int64_t channels)
{
    if (select.empty()) {
        select.resize(
            static_cast<size_t>(stages::in_range("channels", channels, 1, max_channels)));
        std::iota(select.begin(), select.end(), 0);
    }
    return select;
}

template <bool Synthesis>
std::unique_ptr<engines::engine> make_engine(const dft_bank& bank,
                                             const std::vector<int64_t>& select,
                                             bool vector,
                                             bool flush,
                                             sample_format in_format)
{
    if constexpr (!Synthesis) {
        return std::make_unique<engines::channelizer_engine>(
            bank, select, vector, flush, in_format);
    }
    if (in_format != sample_format::cf32) {
        stages::refuse("in_format", "cf32 for a synthesizer", "another");
    }
    return std::make_unique<engines::synthesizer_engine>(bank, select, vector, flush);
}

} // namespace

template <bool Synthesis>
uniform_bank<Synthesis>::uniform_bank(const dft_bank& bank,
                                      const std::vector<int64_t>& select,
                                      bool vector,
                                      bool flush,
                                      sample_format in_format)
    : block_base(Synthesis ? "synthesizer_ccf" : "channelizer_ccf",
                 make_engine<Synthesis>(
                     bank, or_all(select, bank.channels), vector, flush, in_format)),
      d_channels(bank.channels),
      d_factor(bank.factor),
      d_taps(std::make_shared<const std::vector<float>>(bank.taps))
{
    on_message("taps", [this](const blocks::message& sent) {
        set_taps(blocks::real_parts(blocks::numbers_in(sent.value, "taps"), "taps"),
                 sent.when);
    });
    on_message("select", [this](const blocks::message& sent) {
        std::vector<int64_t> channels;
        for (const float channel :
             blocks::real_parts(blocks::numbers_in(sent.value, "select"), "select")) {
            if (stages::between("select", channel, -max_channels, max_channels) !=
                std::floor(channel)) {
                stages::refuse("select", "whole numbers", channel);
            }
            channels.push_back(static_cast<int64_t>(channel));
        }
        set_select(channels, sent.when);
    });
}

template <bool Synthesis>
double uniform_bank<Synthesis>::delay() const
{
    double centre = 0;
    locked(
        [&] { centre = static_cast<engine_of<Synthesis>&>(engine()).bank().centre(); });
    return Synthesis ? centre / static_cast<double>(d_factor) : centre;
}

template <bool Synthesis>
std::vector<float> uniform_bank<Synthesis>::taps() const
{
    std::shared_ptr<const std::vector<float>> taps;
    locked([&] { taps = d_taps; });
    return *taps;
}

template <bool Synthesis>
void uniform_bank<Synthesis>::set_taps(const std::vector<float>& taps, const timing& when)
{
    // The swaps leave the old ones in the action, which is freed after the lock.
    using bank_type = typename engine_of<Synthesis>::bank_type;
    auto bank = std::make_shared<bank_type>(dft_bank{ d_channels, d_factor, taps });
    auto copy = std::make_shared<const std::vector<float>>(taps);
    change(when, [this, bank, copy](bool /*timed*/) mutable {
        static_cast<engine_of<Synthesis>&>(engine()).replace(bank);
        d_taps.swap(copy);
    });
}

template <bool Synthesis>
std::vector<size_t> uniform_bank<Synthesis>::select() const
{
    std::vector<size_t> channels;
    locked([&] {
        const auto& selected = static_cast<engine_of<Synthesis>&>(engine()).selected();
        channels.assign(selected.begin(), selected.end());
    });
    return channels;
}

template <bool Synthesis>
void uniform_bank<Synthesis>::set_select(const std::vector<int64_t>& select,
                                         const timing& when)
{
    auto& ports = static_cast<engine_of<Synthesis>&>(engine());
    const std::vector<int64_t> channels = or_all(select, d_channels);
    locked([&] { ports.check_selection(channels); });
    const auto select_now = [&ports, channels](bool /*timed*/) {
        ports.select(channels);
    };
    warn_if_late(when, change_other_setting(when, select_now));
}

template class uniform_bank<false>;
template class uniform_bank<true>;

} // namespace gr::multirate
