// The engines with several ports, on every instruction set, against their definitions.

#include "engines/channel_engines.h"
#include "engines/crossover_engine.h"
#include "engines/plan_switcher.h"
#include "engines/stand_in/stock_engine.h"
#include "engines/tree.h"
#include "engines/tuner/tuner_engine.h"
#include "random_stages.h"

#include <numeric>
#include <utility>

using namespace testing_support;

namespace {

using floats = std::vector<float>;

waveform column_of(const waveform& items, size_t column, size_t columns)
{
    waveform samples;
    for (size_t at = column; at < items.size(); at += columns) {
        samples.push_back(items[at]);
    }
    return samples;
}

//! Runs whole inputs in calls of random size. Each call gets buffers of its own, so
//! AddressSanitizer sees any access beyond them. `between` is called before each.
std::vector<waveform> run_in_pieces(
    engines::engine& engine,
    const std::vector<floats>& x,
    dice& roll,
    const std::function<void()>& between = [] {})
{
    const auto& layout = engine.layout();
    const size_t in_width = layout.input_bytes / sizeof(float);
    const size_t largest = 1 + roll.size(6000);
    std::vector<size_t> used(x.size());
    std::vector<floats> y(layout.outputs);
    for (bool finished = false; !finished;) {
        between();
        std::vector<floats> buffers;
        buffers.reserve(x.size() + y.size());
        std::vector<input_span> in;
        std::vector<output_span> out;
        for (size_t port = 0; port < x.size(); port++) {
            const size_t left = x[port].size() / in_width - used[port];
            const size_t count =
                std::min(engine.inputs_wanted() + roll.size(largest), left);
            const float* const first = x[port].data() + used[port] * in_width;
            in.push_back({ buffers.emplace_back(first, first + count * in_width).data(),
                           count,
                           count == left });
        }
        for (size_t port = 0; port < y.size(); port++) {
            const size_t room = roll.size(largest);
            out.push_back(
                { buffers.emplace_back(room * layout.output_floats()).data(), room });
        }
        finished = engine.run(in.data(), out.data());
        for (size_t port = 0; port < x.size(); port++) {
            used[port] += in[port].used;
        }
        for (size_t port = 0; port < y.size(); port++) {
            y[port].insert(y[port].end(),
                           out[port].data,
                           out[port].data + out[port].made * layout.output_floats());
        }
    }
    std::vector<waveform> outputs(y.size());
    std::transform(y.begin(), y.end(), outputs.begin(), [&](const floats& port) {
        return as_signal(port, std::min<size_t>(layout.output_floats(), 2));
    });
    return outputs;
}

floats as_floats(const waveform& x, size_t width)
{
    floats values;
    for (const std::complex<double>& sample : x) {
        values.push_back(static_cast<float>(sample.real()));
        values.resize(values.size() + width - 1, static_cast<float>(sample.imag()));
    }
    return values;
}

void on_every_target(int rounds, void (*check)(dice&))
{
    unsigned seed = 0;
    kernels::for_every_simd([&] {
        for (int i = 0; i < rounds && !testing::Test::HasFailure(); i++) {
            SCOPED_TRACE(testing::Message()
                         << kernels::best_simd(1).target << ", seed " << seed);
            dice roll(seed++);
            check(roll);
        }
    });
}

//! A lattice of rotations reconstructs perfectly whatever its angles.
fir_bank random_bank(dice& roll)
{
    floats low{ 1, 0 };
    floats high{ 0, 1 };
    for (size_t n = roll.size(20); n > 0; n--) {
        const float angle = 6 * roll.share();
        for (size_t k = 0; k < low.size(); k++) {
            high[k] = std::cos(angle) * high[k] -
                      std::sin(angle) * std::exchange(low[k],
                                                      std::cos(angle) * low[k] +
                                                          std::sin(angle) * high[k]);
        }
        low.resize(low.size() + 2);
        high.insert(high.begin(), 2, 0);
    }
    return { { low, high },
             { floats(low.rbegin(), low.rend()), floats(high.rbegin(), high.rend()) },
             static_cast<int64_t>(roll.below(2)) };
}

waveform mixed(const waveform& x, double frequency)
{
    return by_definition(mixer_spec{ frequency, 0 }, x);
}

dft_bank random_dft_bank(dice& roll)
{
    const int64_t channels = roll.factor(130);
    const std::array<int64_t, 3> factors{ channels,
                                          (channels + 1) / 2,
                                          roll.factor(static_cast<size_t>(channels)) };
    dft_bank spec{ channels,
                   factors.at(roll.below(3)),
                   roll.noise(roll.size(static_cast<size_t>(13 * channels))) };
    for (float& tap : spec.taps) {
        tap /= std::sqrt(static_cast<float>(spec.taps.size()));
    }
    return spec;
}

} // namespace

TEST(engines, trees_split_by_definition_and_join_again)
{
    on_every_target(40, [](dice& roll) {
        const size_t width = roll.size(2);
        const fir_bank filters = random_bank(roll);
        const engines::tree_layout tree(filters,
                                        roll.below(2) == 0 ? tree_shape::octave
                                                           : tree_shape::uniform,
                                        roll.factor(3));
        const floats x = roll.noise(roll.size(9000) * width);
        const auto bands = run_in_pieces(*make_analysis(tree, width, true), { x }, roll);
        waveform lowest = as_signal(x, width);
        for (size_t level = 0; level < tree.levels; level++) {
            lowest = upfirdn(
                fir_spec(filters.analysis[0], 1, 2, filters.offset), lowest, true);
        }
        expect_close(bands[0], lowest, 2e-5);

        std::vector<floats> inputs(bands.size());
        std::transform(bands.begin(),
                       bands.end(),
                       inputs.begin(),
                       [&](const waveform& band) { return as_floats(band, width); });
        const waveform y =
            run_in_pieces(*make_synthesis(tree, width, true), inputs, roll)[0];
        waveform wanted(y.size());
        const auto delay = static_cast<size_t>(tree.round_trip);
        add(wanted, as_signal(x, width), 1.0, delay);
        expect_close(y, wanted, 3e-5);
    });
}

TEST(engines, an_allpass_tree_keeps_the_energy)
{
    on_every_target(20, [](dice& roll) {
        const size_t width = roll.size(2);
        const allpass_bank filters{ { random_branch(roll, true),
                                      random_branch(roll, false) } };
        const engines::tree_layout tree(filters, tree_shape::octave, roll.factor(4));
        const floats x = roll.noise(roll.size(9000) * width);
        std::vector<floats> inputs;
        for (const waveform& band :
             run_in_pieces(*make_analysis(tree, width, true), { x }, roll)) {
            inputs.push_back(as_floats(band, width));
        }
        const floats y = as_floats(
            run_in_pieces(*make_synthesis(tree, width, true), inputs, roll)[0], width);
        const auto energy = [](const floats& v) {
            return std::inner_product(v.begin(), v.end(), v.begin(), 0.0);
        };
        EXPECT_NEAR(energy(y) / energy(x), 1, 1e-5);
    });
}

TEST(engines, dft_banks_follow_their_definitions)
{
    on_every_target(60, [](dice& roll) {
        const dft_bank spec = random_dft_bank(roll);
        const std::vector<int64_t> select{
            roll.factor(static_cast<size_t>(spec.channels)) - 1, -1
        };
        const floats x = roll.noise(2 * roll.size(3000));
        const std::vector<floats> channels{ roll.noise(2 * roll.size(100)),
                                            roll.noise(2 * roll.size(100)) };
        engines::channelizer_engine analysis(spec, select, false, true);
        engines::synthesizer_engine synthesis(spec, select, false, true);
        const auto got = run_in_pieces(analysis, { x }, roll);
        waveform sum;
        for (size_t port = 0; port < 2; port++) {
            const double frequency =
                static_cast<double>(select[port]) / static_cast<double>(spec.channels);
            expect_close(got[port],
                         upfirdn(fir_spec(spec.taps, 1, spec.factor),
                                 mixed(as_signal(x, 2), -frequency),
                                 true),
                         2e-5);
            add(sum,
                mixed(upfirdn(fir_spec(spec.taps, spec.factor),
                              as_signal(channels[port], 2),
                              true),
                      frequency));
        }
        expect_close(run_in_pieces(synthesis, channels, roll)[0], sum, 2e-5);
    });
}

TEST(engines, a_bank_takes_a_long_wait_and_a_tile_in_one_call)
{
    constexpr size_t length = size_t{ 300 } * 70;
    dice roll(1);
    const dft_bank spec{ 300, 20, roll.noise(length) };
    const floats x = roll.noise(2 * (length + 2000));
    engines::channelizer_engine bank(spec, { 0 }, false, false);
    bank.bank().reset(length - 2);
    floats y(200);
    input_span in{ x.data(), x.size() / 2, false };
    output_span out{ y.data(), y.size() / 2 };
    bank.run(&in, &out);

    const fir_spec filter(spec.taps);
    const waveform samples = as_signal(x, 2);
    waveform wanted;
    for (size_t n = 0; n < out.room; n++) {
        wanted.push_back(
            filtered(filter.taps, 1, samples, static_cast<int64_t>(length - 2 + 20 * n)));
    }
    expect_close(as_signal(y, 2), wanted, 2e-3);
}

TEST(engines, a_tuner_on_its_grid_is_a_mixer_and_two_filters)
{
    on_every_target(25, [](dice& roll) {
        const bool vector = roll.below(3) == 0;
        tuner_filters filters{ { random_dft_bank(roll) }, {} };
        const dft_bank& front = filters.banks[0];
        std::vector<plan> plans;
        std::vector<double> centers;
        for (int kind = 0; kind < (vector ? 1 : 3); kind++) {
            tuner_chain each{ roll.below(4) == 0 ? -1 : 0,
                              { random_fir(roll, 2, roll.factor(3), roll.factor(9)) },
                              {} };
            for (size_t n = roll.size(12); n > 0; n--) {
                const auto bins = static_cast<size_t>(front.channels);
                each.channels.push_back(static_cast<int64_t>(centers.size()));
                centers.push_back(std::remainder(static_cast<double>(roll.below(bins)) /
                                                     static_cast<double>(bins),
                                                 1.0));
                plans.push_back({ each.bank < 0 ? fir_spec({ 1.0F })
                                                : fir_spec(front.taps, 1, front.factor),
                                  each.stages[0] });
            }
            filters.chains.push_back(each);
        }
        engines::tuner_engine tuner({ filters, 1, centers.size() }, vector, true);
        for (size_t channel = 0; channel < centers.size(); channel++) {
            tuner.retune(channel, centers[channel], std::nullopt);
        }
        const floats x = roll.noise(2 * roll.size(3000));
        const auto got = run_in_pieces(tuner, { x }, roll);
        for (size_t channel = 0; channel < centers.size(); channel++) {
            const waveform coarse =
                filtered(plans[channel][0], mixed(as_signal(x, 2), -centers[channel]));
            expect_close(vector ? column_of(got[0], channel, centers.size())
                                : got[channel],
                         filtered(plans[channel][1], coarse),
                         3e-5);
        }
    });
}

TEST(engines, a_tuners_other_channels_run_on_through_changes)
{
    on_every_target(10, [](dice& roll) {
        const bool vector = roll.below(2) == 0;
        const dft_bank front = random_dft_bank(roll);
        const auto filters_for = [&](std::vector<int64_t> channels) {
            const int64_t down = vector ? 3 : roll.factor(9);
            const bool has_bank = roll.below(3) > 0;
            fir_spec filter =
                random_fir(roll, 1, 2, has_bank ? down : down * front.factor);
            return tuner_filters{
                { front }, { { has_bank ? 0 : -1, { filter }, std::move(channels) } }
            };
        };
        const tuner_filters first = filters_for({ 0, 1, 2, 3, 4, 5, 6 });
        engines::tuner_engine steady({ first, 1, 7 }, vector, false);
        engines::tuner_engine changed({ first, 1, 7 }, vector, false);
        steady.retune(6, 0.123, std::nullopt);
        changed.retune(6, 0.123, std::nullopt);
        const floats x = roll.noise(6000);
        const auto wanted = run_in_pieces(steady, { x }, roll);
        const auto got = run_in_pieces(changed, { x }, roll, [&] {
            if (roll.below(10) == 0) {
                const auto channel = static_cast<int64_t>(roll.below(6));
                changed.replace({ filters_for({ channel }), 1, 7 });
                changed.retune(static_cast<size_t>(channel), 0.3, std::nullopt);
            }
        });
        const auto last_of = [&](const std::vector<waveform>& ports) {
            return vector ? column_of(ports[0], 6, 7) : ports[6];
        };
        expect_close(last_of(got), last_of(wanted), 1e-5);
    });
}

TEST(engines, a_crossover_keeps_its_sum_through_changes)
{
    on_every_target(10, [](dice& roll) {
        const size_t width = roll.size(2);
        const auto pair = [&] {
            return crossover_spec{ { { { 1 }, { random_fir(roll, width, 1, 1) } },
                                     { { 1, -1 }, {} } } };
        };
        const floats x = roll.noise(9000 * width);
        engines::crossover_engine crossover(pair(), width, false);
        auto got = run_in_pieces(crossover, { x }, roll, [&] {
            if (roll.below(50) == 0) {
                auto fresh =
                    std::make_unique<engines::crossover_engine::pair>(pair(), width);
                crossover.change(fresh);
            }
        });
        add(got[0], got[1]);
        expect_close(got[0], as_signal(x, width), 1e-5);
    });
}

TEST(engines, a_plan_switcher_hands_a_ramp_on_without_a_gap)
{
    on_every_target(30, [](dice& roll) {
        // Linear interpolation, moving averages and a Farrow kernel all pass a ramp as it
        // is.
        const auto draw = [&]() -> plan {
            const int64_t up = roll.factor(4);
            if (roll.below(3) == 0) {
                return { farrow_spec{ { { 0, 1, 1, -1 }, 1, 1 }, up, roll.factor(5) } };
            }
            return { cic_spec{ 2, 1, up, 1 },
                     cic_spec{ roll.factor(5), 1, 1, roll.factor(5) } };
        };
        floats x(12000);
        std::iota(x.begin(), x.end(), 0.0F);
        engines::plan_switcher switcher(
            draw(), { stages::sample_type::plain(1) }, {}, false, false);
        const waveform y = run_in_pieces(switcher, { x }, roll, [&] {
            if (roll.below(20) == 0) {
                switcher.change(std::make_shared<engines::plan_switcher::successor>(
                    draw(), switcher.type(), engines::plan_switcher::rates()));
            }
        })[0];
        for (size_t m = 60; m < y.size(); m++) {
            ASSERT_NEAR((y[m] - y[m - 1]).real(), 0, 12) << m;
        }
        EXPECT_NEAR(y.back().real(), 12000, 20);
    });
}

// The same taps and frequency are set again between the calls, so the filter keeps
// starting afresh from the input that is left in the buffer. That must change nothing.
TEST(engines, a_stand_in_restarts_from_its_pointer)
{
    on_every_target(100, [](dice& roll) {
        const bool tunes = roll.below(2) == 0;
        const int64_t up = tunes ? 1 : roll.factor(9);
        const int64_t down = roll.factor(40);
        const size_t length = roll.size(300);
        const fir_spec filter(
            roll.taps(length, static_cast<size_t>(up), 1, roll.below(2) == 0), up, down);
        engines::stock_spec spec{ filter };
        spec.zeros = spec.newest = (static_cast<int64_t>(length) - 1) / up;
        spec.needs = spec.newest + 1;
        engines::stock_block block;
        const double frequency = tunes ? roll.share() - 0.5 : 0;
        block.frequency = tunes ? std::optional(frequency) : std::nullopt;

        engines::stock_engine engine(block, spec, 1, 1);
        const floats x = roll.noise(2 * roll.size(3000));
        int changes = 0;
        const waveform got = run_in_pieces(engine, { x }, roll, [&] {
            if (roll.below(4) == 0 && changes++ < 20) {
                engine.change(std::make_shared<engines::stock_engine::setup>(
                    block, spec, engine.layout()));
            }
        })[0];
        const waveform mixed = filtered(mixer_spec{ -frequency, 0 }, as_signal(x, 2));
        expect_close(got, upfirdn(filter, mixed, false), 2e-5);
    });
}
