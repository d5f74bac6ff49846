// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/ciod/rotated_qam.h"
#include "kernels/require.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ciod/rotated_qam.cc"
#include <hwy/foreach_target.h>

#include "kernels/ciod/metric-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

using ciod::heard_pair;

//! Call use(tag, index, first, second) with the most likely symbols of \p count pairs.
template <typename Use>
HWY_INLINE void
for_each_decision(const qam_grid& grid, const heard_pair& heard, size_t count, const Use& use)
{
    for_each_vector<float>(count, [=](auto d, size_t i) HWY_ATTR {
        const auto a = match(d, heard.odd, i);
        const auto b = match(d, heard.even, i);
        use(d,
            i,
            best_point(d, metric_of(d, a, b, grid.rotor), grid),
            best_point(d, metric_of(d, b, a, grid.rotor), grid));
    });
}

void detect_pairs(size_t bits_per_symbol,
                  sample rotor,
                  const heard_pair& heard,
                  span<sample> symbols)
{
    const auto store = [=](auto d, size_t i, auto first, auto second) HWY_ATTR {
        hn::StoreInterleaved4(
            first.re, first.im, second.re, second.im, d, &as_floats(symbols)[4 * i]);
    };
    for_each_decision({ bits_per_symbol, rotor }, heard, symbols.size() / 2, store);
}

void reform_pairs(size_t bits_per_symbol,
                  sample rotor,
                  const heard_pair& heard,
                  ciod_half half,
                  span<sample> halves)
{
    const auto store = [=](auto d, size_t i, auto first, auto second) HWY_ATTR {
        if (half == ciod_half::even) {
            std::swap(first, second);
        }
        const auto c = hn::Set(d, rotor.real());
        const auto s = hn::Set(d, rotor.imag());
        // Not fused, so that it rounds as rotated_qam::interleave() does.
        store_complex({ hn::Sub(hn::Mul(first.re, c), hn::Mul(first.im, s)),
                        hn::Add(hn::Mul(second.re, s), hn::Mul(second.im, c)) },
                      d,
                      &halves[i]);
    };
    for_each_decision({ bits_per_symbol, rotor }, heard, halves.size(), store);
}

//! The LLRs of u's bits. They go to every other place of \p llrs, and lanes are \p stride apart.
template <typename D>
HWY_NOINLINE void
demap_axis(D d, const quadratic<D>& form, const qam_grid& grid, float* llrs, size_t stride)
{
    constexpr size_t max_depth = 3;
    hn::Vec<D> least[max_depth][2];
    for (auto& by_value : least) {
        by_value[0] = by_value[1] = hn::Set(d, infinity);
    }
    for_each_level(d, form, grid.levels, [&](int u, auto /*v*/, auto metric) HWY_ATTR {
        for (size_t k = 0; k < grid.depth; ++k) {
            auto& entry = least[k][u < 0];
            entry = hn::IfThenElse(hn::Lt(metric, entry), metric, entry);
            u = (grid.levels >> (k + 1)) - std::abs(u); // Gray PAM folds onto itself
        }
    });
    HWY_ALIGN float values[hn::MaxLanes(D())];
    for (size_t k = 0; k < grid.depth; ++k) {
        const auto llr = hn::Sub(least[k][1], least[k][0]);
        hn::Store(hn::IfThenElseZero(hn::Lt(hn::Abs(llr), hn::Set(d, infinity)), llr), d, values);
        for (size_t lane = 0; lane < hn::Lanes(d); ++lane) {
            llrs[lane * stride + 2 * k] = values[lane];
        }
    }
}

void demap_pairs(size_t bits_per_symbol,
                 sample rotor,
                 const heard_pair& heard,
                 size_t count,
                 float* llrs,
                 size_t stride)
{
    const qam_grid grid(bits_per_symbol, rotor);
    for_each_vector<float>(count, [=](auto d, size_t i) HWY_ATTR {
        const matched_branch<decltype(d)> halves[2] = { match(d, heard.odd, i),
                                                        match(d, heard.even, i) };
        for (size_t symbol = 0; symbol < 2; ++symbol) {
            const auto form = metric_of(d, halves[symbol], halves[1 - symbol], grid.rotor);
            float* out = llrs + i * stride + symbol * bits_per_symbol;
            demap_axis(d, form, grid, out, stride);
            demap_axis(d,
                       { form.vv, form.uu, form.uv, form.along_v, form.along_u },
                       grid,
                       out + 1,
                       stride);
        }
    });
}

void subtract_product(const branch& heard, span<const sample> known, span<sample> rest)
{
    for_each_vector<float>(rest.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto y = load_complex(d, &heard.samples[i]);
        const auto echo = times(load_complex(d, &heard.channel[i]), load_complex(d, &known[i]));
        store_complex({ hn::Sub(y.re, echo.re), hn::Sub(y.im, echo.im) }, d, &rest[i]);
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(detect_pairs);
HWY_EXPORT(demap_pairs);
HWY_EXPORT(subtract_product);
HWY_EXPORT(reform_pairs);

namespace ciod {

namespace {

//! Positions that the detector takes at once, so that its symbols stay in the nearest cache.
constexpr size_t chunk = 128;
constexpr size_t chunk_symbols = 2 * chunk * (ciod_config::max_relays - 1);

//! The positions in a slot, for an output of \p values that has \p per_pair for each pair there.
size_t positions_of(span<const heard_pair> pairs, size_t values, size_t per_pair)
{
    require(!pairs.empty() && pairs.size() < ciod_config::max_relays &&
                values % (pairs.size() * per_pair) == 0,
            "the output must hold whole rows of 1 to 7 pairs");
    const size_t positions = values / (pairs.size() * per_pair);
    for (const heard_pair& pair : pairs) {
        for (const branch& half : { pair.odd, pair.even }) {
            require(half.samples.empty() ||
                        (half.samples.size() == positions && half.channel.size() == positions &&
                         (half.trust.empty() || half.trust.size() == positions)),
                    "a half needs one sample and one channel value for each position");
            require(half.noise > 0, "the noise must be a variance above 0");
        }
    }
    return positions;
}

branch part_of(const branch& whole, size_t first, size_t count)
{
    if (whole.samples.empty()) {
        return whole;
    }
    return { whole.samples.subspan(first, count),
             whole.channel.subspan(first, count),
             whole.noise,
             whole.trust.empty() ? whole.trust : whole.trust.subspan(first, count) };
}

sample zero_force(const branch& heard, size_t i)
{
    const bool is_heard = !heard.samples.empty() && std::norm(heard.channel[i]) > 0;
    return is_heard ? heard.samples[i] / heard.channel[i] : 0;
}

} // namespace

rotated_qam::rotated_qam(size_t bits_per_symbol, double rotation)
    : d_qam(bits_per_symbol), d_rotor(std::cos(rotation), std::sin(rotation))
{
    require(bits_per_symbol % 2 == 0, "a rotated symbol must hold 2, 4 or 6 bits");
    require(std::isfinite(rotation), "the rotation must be a finite angle");
}

void rotated_qam::interleave(span<const sample> symbols,
                             size_t pair,
                             ciod_half half,
                             span<sample> halves) const
{
    if (symbols.empty() && halves.empty()) {
        return;
    }
    const size_t stride = halves.empty() ? 0 : symbols.size() / halves.size();
    require(stride * halves.size() == symbols.size() && stride % 2 == 0 && pair < stride / 2,
            "the symbols must fill whole rows of pairs");
    const size_t swap = half == ciod_half::even;
    for (size_t i = 0; i < halves.size(); ++i) {
        const sample* both = &symbols[i * stride + 2 * pair];
        halves[i] = { (both[swap] * d_rotor).real(), (both[1 - swap] * d_rotor).imag() };
    }
}

void rotated_qam::detect(span<const heard_pair> pairs, span<bit> bits) const
{
    const size_t row_bits = 2 * pairs.size() * bits_per_symbol();
    const size_t positions = positions_of(pairs, bits.size(), 2 * bits_per_symbol());
    std::array<sample, 2 * chunk> column;
    std::array<sample, chunk_symbols> table;
    std::array<float, chunk_symbols> unit_gain;
    std::array<float, 6 * chunk_symbols> llrs;
    unit_gain.fill(1);
    for (size_t at = 0; at < positions; at += chunk) {
        const size_t count = std::min(chunk, positions - at);
        for (size_t pair = 0; pair < pairs.size(); ++pair) {
            const heard_pair part{ part_of(pairs[pair].odd, at, count),
                                   part_of(pairs[pair].even, at, count) };
            HWY_DYNAMIC_DISPATCH(detect_pairs)
            (bits_per_symbol(), d_rotor, part, { column.data(), 2 * count });
            for (size_t i = 0; i < count; ++i) {
                std::memcpy(
                    &table[2 * (i * pairs.size() + pair)], &column[2 * i], 2 * sizeof(sample));
            }
        }
        // A point's bits are the signs of its own LLRs.
        const size_t symbols = 2 * count * pairs.size();
        const span<float> signs(llrs.data(), count * row_bits);
        d_qam.demap({ table.data(), symbols }, { unit_gain.data(), symbols }, signs);
        std::transform(
            signs.begin(), signs.end(), &bits[at * row_bits], [](float x) { return x < 0; });
    }
}

void rotated_qam::reform(const heard_pair& heard, ciod_half half, span<sample> halves) const
{
    positions_of({ &heard, 1 }, halves.size(), 1);
    HWY_DYNAMIC_DISPATCH(reform_pairs)(bits_per_symbol(), d_rotor, heard, half, halves);
}

void rotated_qam::demap(span<const heard_pair> pairs, span<float> llrs) const
{
    const size_t width = 2 * bits_per_symbol();
    const size_t positions = positions_of(pairs, llrs.size(), width);
    for (size_t pair = 0; positions > 0 && pair < pairs.size(); ++pair) {
        HWY_DYNAMIC_DISPATCH(demap_pairs)
        (bits_per_symbol(),
         d_rotor,
         pairs[pair],
         positions,
         &llrs[pair * width],
         pairs.size() * width);
    }
}

void cancel(const branch& heard, span<const sample> known, span<sample> rest)
{
    require(known.size() == rest.size() && heard.samples.size() == rest.size() &&
                heard.channel.size() == rest.size(),
            "each sample needs one known symbol");
    HWY_DYNAMIC_DISPATCH(subtract_product)(heard, known, rest);
}

void equalise(span<const heard_pair> pairs, span<sample> symbols)
{
    positions_of(pairs, symbols.size(), 2);
    for (size_t i = 0; i < symbols.size() / 2; ++i) {
        const sample odd = zero_force(pairs[i % pairs.size()].odd, i / pairs.size());
        const sample even = zero_force(pairs[i % pairs.size()].even, i / pairs.size());
        symbols[2 * i] = { odd.real(), even.imag() };
        symbols[2 * i + 1] = { even.real(), odd.imag() };
    }
}

} // namespace ciod

} // namespace gr::cooprelay::kernels
#endif
