// Live changes from other threads, under ThreadSanitizer. The blocks run on arrays, since
// the scheduler is not built with it.

#include <gnuradio/multirate/arbitrary.h>
#include <gnuradio/multirate/cascade.h>
#include <gnuradio/multirate/channelizer.h>
#include <gnuradio/multirate/crossover.h>
#include <gnuradio/multirate/fir.h>
#include <gnuradio/multirate/tuners.h>

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

// GNU Radio's ControlPort tears Thrift down at exit, and neither is built with the
// sanitizer.
extern "C" [[gnu::visibility("default")]] const char*
__tsan_default_suppressions() // NOLINT(bugprone-reserved-identifier)
{
    return "race:libthrift\n";
}

using namespace gr::multirate;

namespace {

constexpr int changes = 10000;

//! Taps with a gain of 1 at DC. Some are long enough for the FFT.
std::vector<float> average(int n)
{
    const auto length = static_cast<size_t>(n % 50 == 0 ? 700 : 1 + n % 40);
    return std::vector<float>(
        length,
        1 / static_cast<float>(length)); // NOLINT(modernize-return-braced-init-list)
}

const polynomial_kernel linear{ { 0, 1, 1, -1 }, 1, 1 };

//! Streams ones while two threads make the changes. Every change must keep the first
//! output's magnitude at 1, as it does if no sample and no history is lost.
void stream_while(block_base& block, const std::function<void(int)>& change)
{
    const std::vector<gr_complex> ones(300, 1);
    const auto ports = static_cast<size_t>(block.output_signature()->min_streams());
    std::vector<std::vector<gr_complex>> results(ports, std::vector<gr_complex>(1000));
    const auto call = [&] {
        std::vector<input_span> in{ { ones.data(), ones.size(), false } };
        std::vector<output_span> out;
        out.reserve(ports);
        for (auto& result : results) {
            out.push_back({ reinterpret_cast<float*>(result.data()), result.size() });
        }
        block.process(in, out);
        return out[0].made;
    };
    for (int i = 0; i < 20; i++) {
        call();
    }

    std::atomic<int> next = 0;
    const auto changer = [&] {
        for (int n = next++; n < changes; n = next++) {
            change(n);
        }
    };
    std::thread first(changer);
    std::thread second(changer);
    float worst = 0;
    size_t outputs = 0;
    do {
        const size_t made = call();
        for (size_t i = 0; i < made; i++) {
            worst = std::max(worst, std::abs(std::abs(results[0][i]) - 1));
        }
        outputs += made;
    } while (next < changes || outputs == 0);
    first.join();
    second.join();
    EXPECT_LT(worst, 1e-4);
}

} // namespace

TEST(threads, change_taps)
{
    const auto block = fir_decimator_ccf::make(2, average(3));
    stream_while(*block, [&](int n) {
        block->set_taps(average(n));
        EXPECT_GE(block->delay(), 0);
    });
}

TEST(threads, change_factors_beside_timed_taps)
{
    const auto block = fir_decimator_ccf::make(2, average(3));
    block->set_log_level("off");
    stream_while(*block, [&](int n) {
        if (n % 100 == 0) {
            block->set_factors(1, 2 + n / 100 % 2);
        } else if (n % 20 == 1) {
            block->set_taps(average(n), uint64_t{ 50 } * static_cast<uint64_t>(n));
        }
    });
}

TEST(threads, change_plans)
{
    const auto block = cascade_cc::make({});
    stream_while(*block, [&](int n) {
        const plan stages{ fir_spec(average(n), 1, 1 + n / 100 % 3),
                           allpass_spec{ { { { 0.2F } }, { { 0.7F } } }, 1, 2 } };
        block->set_plan(stages);
        EXPECT_EQ(block->plan().size(), 2U);
    });
}

TEST(threads, change_rates_and_delays)
{
    const auto resampler = arbitrary_resampler_cc::make({ linear }, 0.5);
    stream_while(*resampler, [&](int n) { resampler->set_rate(0.5 + n * 1e-4); });
    const auto delay = fractional_delay_cc::make({ linear, 0, 100 });
    stream_while(*delay, [&](int n) { delay->set_delay(n * 1e-2); });
}

TEST(threads, change_frequencies)
{
    const auto one =
        tuner::make(tuner::direction::down, { fir_spec({ 1.0F }, 1, 4) }, 1, 0);
    stream_while(*one, [&](int n) { one->set_center(n * 1e-5); });
    const auto many = multi_tuner_cc::make({ 8, 4, { 1 } }, { {}, {} }, 1);
    stream_while(*many, [&](int n) {
        many->set_center(n % 2, n * 4e-5);
        const tuner_chain other{ -1, { fir_spec(average(n), 1, 2 + n % 3) }, { 1 } };
        many->set_channel_filters({ {}, { other } }, 1, { std::nullopt, 0.1 });
    });
}

TEST(threads, change_banks)
{
    const auto channels = channelizer_ccf::make({ 4, 2, average(3) }, { 0, 1 });
    stream_while(*channels, [&](int n) {
        channels->set_taps(average(n));
        channels->set_select({ 0, n % 4 });
    });
    const auto pair = [](int n) {
        return crossover_spec{ { { { 1 }, { fir_spec(average(n)) } },
                                 { { 1, -1 }, {} } } };
    };
    const auto split = crossover_cc::make(pair(3));
    stream_while(*split, [&](int n) { split->set_pair(pair(n)); });
}
