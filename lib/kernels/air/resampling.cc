// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/resampling.h"
#include "kernels/require.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/air/resampling.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

//! out[n] = Σ (taps[k] + (skipped + n)·slopes[k])·in[n + k], on real and imaginary parts in turn.
void sliding_filter(const float* in,
                    span<const float> taps,
                    span<const float> slopes,
                    size_t skipped,
                    span<float> out)
{
    for_each_vector<float>(out.size(), [=](auto d, size_t i) HWY_ATTR {
        auto value = hn::Zero(d);
        auto slope = hn::Zero(d);
        for (size_t first = 0; first < taps.size(); first += air::sampling::taps) {
#pragma GCC unroll 16
            for (size_t tap = 0; tap < air::sampling::taps; ++tap) {
                const size_t k = first + tap;
                const auto x = hn::LoadU(d, &in[i + 2 * k]);
                value = hn::MulAdd(hn::Set(d, taps[k]), x, value);
                slope = hn::MulAdd(hn::Set(d, slopes[k]), x, slope);
            }
        }
        const auto part = hn::Add(hn::Iota(d, 0), hn::Set(d, static_cast<float>(2 * skipped + i)));
        hn::StoreU(
            hn::MulAdd(hn::Floor(hn::Mul(part, hn::Set(d, 0.5F))), slope, value), d, &out[i]);
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(sliding_filter);

namespace {

using filter = std::array<float, air::sampling::wide_taps>;

//! Taps move in a line while the lag changes by this d, which errs by (d·π/2)²/8, or -106 dB.
constexpr double straight_lag = 0.004;
constexpr double longest_line = 4096;

//! A sinc under the window exp(shape·(√(1 - u²) - 1)). Tap half_taps - 1 is at a lag of 0.
filter taps_at(double lag, int half_taps, double band)
{
    // The window's main lobe fills the gap between the band's edge and its image.
    const auto window_shape = static_cast<float>(M_PI * half_taps * (1 - 2 * band));
    filter taps{};
    double sine = std::sin(M_PI * lag) * (half_taps % 2 == 0 ? -1 : 1);
    for (int k = 0; k < 2 * half_taps; ++k, sine = -sine) {
        const double distance = lag + (half_taps - 1) - k;
        const auto u = static_cast<float>(distance / half_taps);
        const float window = std::exp(window_shape * (std::sqrt(std::max(1 - u * u, 0.0F)) - 1));
        taps[k] =
            std::abs(distance) < 1e-8 ? 1 : window * static_cast<float>(sine / (M_PI * distance));
    }
    return taps;
}

} // namespace

std::int64_t air::sampling::position(std::int64_t n) const
{
    return n + static_cast<std::int64_t>(std::floor(lag + static_cast<double>(n) * drift));
}

void air::resample(span<const sample> in,
                   std::int64_t first_in,
                   const sampling& clock,
                   std::int64_t first_out,
                   span<sample> out)
{
    const std::int64_t end = first_out + static_cast<std::int64_t>(out.size());
    const size_t length = clock.is_wide ? sampling::wide_taps : sampling::taps;
    const auto half_taps = static_cast<int>(length / 2);
    const double band = clock.is_wide ? 0.44 : 0.28;
    require(out.empty() || (clock.position(first_out) - half_taps > first_in &&
                            clock.position(end - 1) + half_taps + 1 <
                                first_in + static_cast<std::int64_t>(in.size())),
            "the input must reach beyond the output on both sides");
    if (clock.drift == 0 && clock.lag == std::floor(clock.lag)) {
        std::copy_n(in.begin() + (clock.position(first_out) - first_in), out.size(), out.begin());
        return;
    }
    const auto line = static_cast<std::int64_t>(
        std::ceil(straight_lag / std::max(std::abs(clock.drift), straight_lag / longest_line)));
    for (std::int64_t n = first_out; n < end;) {
        const std::int64_t start = n - n % line;
        const std::int64_t whole = clock.position(start) - start;
        const double lag =
            clock.lag + static_cast<double>(start) * clock.drift - static_cast<double>(whole);
        const filter taps = taps_at(lag, half_taps, band);
        filter slopes = taps_at(lag + static_cast<double>(line) * clock.drift, half_taps, band);
        for (size_t k = 0; k < length; ++k) {
            slopes[k] = (slopes[k] - taps[k]) / static_cast<float>(line);
        }
        const std::int64_t count = std::min(start + line, end) - n;
        HWY_DYNAMIC_DISPATCH(sliding_filter)
        (as_const_floats(in.subspan(n + whole - (half_taps - 1) - first_in)).data(),
         span<const float>(taps).first(length),
         slopes,
         n - start,
         as_floats(out.subspan(n - first_out, count)));
        n += count;
    }
}

} // namespace gr::cooprelay::kernels
#endif
