// Every method on every instruction set against the scalar definition. Buffers are
// exactly as long as a kernel may use, so AddressSanitizer sees any access beyond them.

#include "kernels/fir_kernel.h"
#include "reference.h"

#include <numeric>

using namespace gr::multirate::kernels;
using namespace testing_support;
using method = fir_kernel::method;

namespace {

//! Runs the kernel on noise, which begins and ends where the kernel's reach does.
void check_call(
    dice& roll, fir_kernel& kernel, const complex_taps& taps, size_t phase, size_t count)
{
    const auto [up, down, length, width, loops] = kernel.shape();
    SCOPED_TRACE(testing::Message()
                 << loops->target << " width " << width << ": " << up << '/' << down
                 << ", " << length << " taps, phase " << phase << ", count " << count);
    const std::vector<float> in =
        roll.noise((kernel.reach() + kernel.shape().inputs_to(phase, count - 1)) * width);
    std::vector<float> out(count * width, NAN);
    kernel.run({ &in[(kernel.reach() - 1) * width], phase, out.data(), count });

    const auto x = as_signal(in, width);
    std::vector<std::complex<double>> wanted;
    for (size_t n = 0; n < count; n++) {
        const size_t at = (kernel.reach() - 1) * up + phase + n * down;
        wanted.push_back(
            filtered(taps, static_cast<int64_t>(up), x, static_cast<int64_t>(at)));
    }
    expect_close(as_signal(out, width), wanted, 2e-5);
}

//! Returns whether the forced method could run this random filter.
bool check_random_filter(dice& roll, const simd& loops, size_t width, method forced)
{
    size_t up = forced == method::columns || roll.below(2) == 0 ? 1 : roll.size(200);
    size_t down = roll.below(4) == 0 ? 1 : roll.size(200);
    const size_t common = std::gcd(up, down);
    up /= common;
    down /= common;
    const fir_shape shape{
        up, down, roll.size(roll.below(8) == 0 ? 6000 : 400), width, &loops
    };
    const bool complex = width == 2 && forced != method::rows &&
                         forced != method::columns && roll.below(4) == 0;
    const auto taps = roll.taps(shape.length, up, std::max(up, down), complex);
    if (forced == method::fft && up * down > 400) {
        return false;
    }
    fir_kernel kernel(shape, taps, forced, roll.below(4) == 0);

    for (int call = 0; call < 2; call++) {
        const size_t phase = roll.below(up);
        const size_t count = roll.size(
            call == 0 ? 60
                      : std::min<size_t>(5000, 1 + 200000 * up / (shape.length + down)));
        check_call(roll, kernel, taps, phase, count);
    }
    return kernel.chosen() == forced;
}

//! The shortest span of which a decimator's method computes any outputs.
size_t fewest_outputs(fir_method& decimator, const fir_shape& shape)
{
    constexpr size_t most = 4096;
    const size_t before =
        shape.depth() + shape.per_vector() + decimator.lead() * shape.down;
    const std::vector<float> in((before + most * shape.down) * shape.width);
    std::vector<float> out(most * shape.width);
    size_t count = 1;
    while (count < most &&
           decimator.run({ &in[before * shape.width], 0, out.data(), count }) == 0) {
        count++;
    }
    EXPECT_LT(count, most);
    return decimator.lead() + count;
}

//! Only the lane count enters a cost, and these tests must not depend on the processor.
const simd* eight_lanes()
{
    static simd loops = best_simd(2);
    loops.lanes = 8;
    return &loops;
}

method chosen_for(size_t up, size_t down, const complex_taps& taps)
{
    return fir_kernel({ up, down, taps.size(), 2, eight_lanes() }, taps).chosen();
}

class fir_methods : public testing::TestWithParam<method>
{
};

} // namespace

TEST_P(fir_methods, match_the_scalar_reference_on_every_target)
{
    for (const size_t width : { 1U, 2U }) {
        for_every_simd([&] {
            const simd* loops = &best_simd(width);
            dice roll(static_cast<unsigned>(width));
            int used = 0;
            for (int i = 0; i < 150 && !HasFailure(); i++) {
                used += check_random_filter(roll, *loops, width, GetParam()) ? 1 : 0;
            }
            EXPECT_GT(used, 90) << loops->target;
        });
    }
}

INSTANTIATE_TEST_SUITE_P(all,
                         fir_methods,
                         testing::Values(method::dot,
                                         method::columns,
                                         method::band,
                                         method::rows,
                                         method::fft));

// The factors give every width of column, whole and with spare lanes, and every number of
// columns in a pass. The depths give every length of pass, and several passes to a
// column.
TEST(fir_kernel, karatsuba_matches_the_scalar_reference_on_every_target)
{
    for (const size_t width : { 1U, 2U }) {
        for_every_simd([&] {
            dice roll(static_cast<unsigned>(width));
            for (const size_t down :
                 { 2U, 3U, 4U, 5U, 7U, 8U, 10U, 16U, 23U, 32U, 47U }) {
                for (const size_t depth : { 13U, 16U, 20U, 24U, 28U, 60U }) {
                    const std::array<size_t, 3> extra{ 0, 1, roll.below(4 * down) };
                    const size_t length = depth * down + extra.at(roll.below(3));
                    const fir_shape shape{ 1, down, length, width, &best_simd(width) };
                    const auto taps = roll.taps(length, 1, 1, false);
                    fir_kernel kernel(shape, taps, method::karatsuba);
                    ASSERT_EQ(kernel.chosen(), method::karatsuba);

                    // The fewest outputs that it takes leave it the least input to spare.
                    const size_t fewest =
                        fewest_outputs(*make_karatsuba(shape, taps), shape);
                    check_call(roll, kernel, taps, 0, fewest);
                    check_call(roll, kernel, taps, 0, fewest + roll.size(fewest));
                }
            }
        });
    }
}

TEST(fir_kernel, karatsuba_keeps_a_constant_level_and_forgets_a_nan)
{
    for_every_simd([] {
        for (const size_t down : { 2U, 5U, 8U, 32U }) {
            const fir_shape shape{ 1, down, 24 * down + 1, 2, &best_simd(2) };
            const complex_taps taps(shape.length, 1 / static_cast<float>(shape.length));
            fir_kernel kernel(shape, taps, method::karatsuba);
            constexpr size_t count = 2000;
            constexpr size_t spoilt = 300;
            std::vector<float> in(2 * (kernel.reach() + (count - 1) * down), 1);
            float* const first = &in[2 * (kernel.reach() - 1)];
            first[2 * spoilt * down] = NAN;
            std::vector<float> out(2 * count);
            kernel.run({ first, 0, out.data(), count });
            for (size_t n = 0; n < count; n++) {
                if (n < spoilt || n >= spoilt + 32) {
                    ASSERT_NEAR(out[2 * n], 1, 1e-5)
                        << shape.loops->target << " /" << down << ", output " << n;
                }
            }
        }
    });
}

TEST(fir_kernel, lists_the_best_target_first_and_each_once)
{
    std::vector<const simd*> all;
    for_every_simd([&] { all.push_back(&best_simd(1)); });
    EXPECT_EQ(all.front(), &best_simd(1));
    EXPECT_EQ(std::set<const simd*>(all.begin(), all.end()).size(), all.size());
}

TEST(fir_kernel, finds_symmetry_and_zeros)
{
    const std::vector<float> noise = dice(1).noise(47);
    const complex_taps values(noise.begin(), noise.end());
    const fir_shape shape{ 1, 2, values.size(), 2, eight_lanes() };
    complex_taps symmetric = values;
    std::copy_n(values.begin(), 23, symmetric.rbegin());
    complex_taps halfband = symmetric;
    for (size_t k = 1; k < 47; k += 2) {
        halfband[k] = k == 23 ? 0.5F : 1e-17F;
    }
    EXPECT_LT(rows_cost(shape, symmetric), 0.9 * rows_cost(shape, values));
    EXPECT_LT(rows_cost(shape, halfband), 0.75 * rows_cost(shape, symmetric));
    EXPECT_EQ(chosen_for(1, 2, halfband), method::rows);
}

TEST(fir_kernel, uses_the_fft_for_long_filters_only)
{
    dice roll(1);
    EXPECT_EQ(chosen_for(1, 4, roll.taps(1024, 1, 1, false)), method::fft);
    EXPECT_EQ(chosen_for(3, 2, roll.taps(3000, 3, 1, false)), method::fft);
    EXPECT_NE(chosen_for(1, 4, roll.taps(64, 1, 1, false)), method::fft);
}

TEST(fir_kernel, uses_karatsuba_for_long_phases_only)
{
    dice roll(1);
    EXPECT_EQ(chosen_for(1, 16, roll.taps(384, 1, 1, false)), method::karatsuba);
    EXPECT_EQ(chosen_for(1, 16, roll.taps(144, 1, 1, false)), method::columns);
}

TEST(fir_kernel, runs_channels_abreast_on_every_target)
{
    for_every_simd([] {
        dice roll(7);
        for (int round = 0; round < 40; round++) {
            const size_t width = narrowest_abreast + roll.below(50);
            const size_t up = roll.size(20);
            const size_t down = roll.below(2) == 0 ? 1 : 23;
            const fir_shape shape{ up, down, roll.size(100), width, &best_simd(1) };
            const auto taps = roll.taps(shape.length, up, 1, false);
            fir_kernel kernel(shape, taps);
            const size_t phase = roll.below(up);
            const size_t count = roll.size(30);
            const std::vector<float> in =
                roll.noise((shape.depth() + shape.inputs_to(phase, count - 1)) * width);
            std::vector<float> out(count * width, NAN);
            kernel.run({ &in[(shape.depth() - 1) * width], phase, out.data(), count });

            waveform wanted(out.size());
            for (size_t i = 0; i < out.size(); i++) {
                size_t row = shape.depth() - 1 + shape.inputs_to(phase, i / width);
                for (size_t k = shape.phase_after(phase, i / width); k < taps.size();
                     k += up, row--) {
                    wanted[i] += double{ taps[k].real() } * in[row * width + i % width];
                }
            }
            expect_close(as_signal(out, 1), wanted, 1e-5);
        }
    });
}
