// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/random.h"
#include "kernels/simd_targets.h"
#include "kernels/vector_math.h"

#include <gtest/gtest.h>

namespace gr::cooprelay::kernels {

namespace {

std::vector<sample> noise(size_t size, std::uint64_t key)
{
    std::vector<sample> values(size);
    random_stream(key).gaussian(0, 1, values);
    return values;
}

// 37 is no multiple of any vector's size, so the tails run too.
TEST(vector_math, equals_plain_complex_arithmetic_on_every_target)
{
    constexpr size_t period = 37;
    const auto in = noise(2 * period, 1);
    const auto gains = noise(2 * period, 2);
    const auto start = noise(2 * period, 3);
    const auto channel = span<const sample>(gains).first(period);
    for (const std::string& target : simd_targets()) {
        force_simd_target(target);
        auto scaled = start;
        auto product = start;
        auto matched = start;
        std::vector<float> snr(in.size(), 1);
        add_scaled(in, gains[0], scaled);
        add_product(in, gains, product);
        add_matched(in, channel, 3, matched);
        add_power(channel, 3, snr);
        for (size_t i = 0; i < in.size(); ++i) {
            const sample h = channel[i % period];
            EXPECT_LT(std::abs(scaled[i] - start[i] - gains[0] * in[i]), 1e-5) << target;
            EXPECT_LT(std::abs(product[i] - start[i] - gains[i] * in[i]), 1e-5) << target;
            EXPECT_LT(std::abs(matched[i] - start[i] - 3.0F * std::conj(h) * in[i]), 1e-5)
                << target;
            EXPECT_NEAR(snr[i], 1 + 3 * std::norm(h), 1e-5) << target;
        }
    }
    force_simd_target("");
}

TEST(vector_math, adds_any_number_of_weighted_terms_as_a_filter)
{
    constexpr size_t length = 37;
    constexpr size_t most_taps = 9;
    const auto in = noise(most_taps + length, 1);
    const auto gains = noise(most_taps, 2);
    for (const std::string& target : simd_targets()) {
        force_simd_target(target);
        for (size_t taps = 0; taps <= most_taps; ++taps) {
            std::vector<sample> sum(length);
            fill({ 1, -2 }, sum);
            add_weighted(&in[most_taps], -1, { gains.data(), taps }, sum);
            for (size_t i = 0; i < length; ++i) {
                sample expected(1, -2);
                for (size_t k = 0; k < taps; ++k) {
                    expected += gains[k] * in[most_taps + i - k];
                }
                EXPECT_LT(std::abs(sum[i] - expected), 1e-5) << target;
            }
        }
    }
    force_simd_target("");
}

} // namespace

} // namespace gr::cooprelay::kernels
