// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/ciod/selection.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ciod/selection.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

using ciod::masked_values;

template <typename D>
HWY_INLINE hn::Mask<D> load_flags(D d, const bit* flags)
{
    const hn::RebindToSigned<D> wide;
    const auto values = hn::PromoteTo(wide, hn::LoadU(hn::Rebind<bit, D>(), flags));
    return hn::RebindMask(d, hn::Gt(values, hn::Zero(wide)));
}

void flat_gains(span<const sample> channel, span<float> gains)
{
    for_each_vector<float>(gains.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto gain = power(load_complex(d, &channel[i]));
        hn::StoreU(hn::IfThenElseZero(hn::Gt(gain, hn::Zero(d)), gain), d, &gains[i]);
    });
}

void merge_reports(span<const float> reports, span<const bit> active, span<float> gains)
{
    for_each_vector<float>(gains.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto report = hn::LoadU(d, &reports[i]);
        const auto counts = hn::And(load_flags(d, &active[i]), hn::Ge(report, hn::Zero(d)));
        hn::StoreU(hn::IfThenElse(counts, report, hn::Set(d, ciod::unreported)), d, &gains[i]);
    });
}

void count_ahead(span<const float> gains, size_t relay, span<std::uint8_t> ranks)
{
    const size_t lanes = ranks.size();
    const size_t relays = gains.size() / lanes;
    for_each_vector<float>(lanes, [=](auto d, size_t i) HWY_ATTR {
        const hn::RebindToSigned<decltype(d)> wide;
        const hn::Rebind<std::uint8_t, decltype(d)> narrow;
        const auto own = hn::LoadU(d, &gains[relay * lanes + i]);
        auto ahead = hn::Zero(wide);
        for (size_t other = 0; other < relays; ++other) {
            const auto gain = hn::LoadU(d, &gains[other * lanes + i]);
            const auto wins = other < relay ? hn::Ge(gain, own) : hn::Gt(gain, own);
            ahead = hn::Sub(ahead, hn::VecFromMask(wide, hn::RebindMask(wide, wins)));
        }
        hn::StoreU(hn::DemoteTo(narrow, ahead), narrow, &ranks[i]);
    });
}

//! With one value in each lane, the lanes themselves fill the vectors.
void sum_across_lanes(span<const masked_values> terms, span<sample> sum)
{
    for_each_vector<float>(sum.size(), [=](auto d, size_t i) HWY_ATTR {
        auto total = set_complex(d, 0);
        for (const masked_values& term : terms) {
            const auto is_active = load_flags(d, &term.active[i]);
            const auto value = load_complex(d, &term.values[i]);
            total = { hn::Add(total.re, hn::IfThenElseZero(is_active, value.re)),
                      hn::Add(total.im, hn::IfThenElseZero(is_active, value.im)) };
        }
        store_complex(total, d, &sum[i]);
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(flat_gains);
HWY_EXPORT(merge_reports);
HWY_EXPORT(count_ahead);
HWY_EXPORT(sum_across_lanes);

namespace ciod {

void mean_gains(span<const sample> channel, span<float> gains)
{
    const size_t bins = channel.size() / gains.size();
    if (bins == 1) {
        HWY_DYNAMIC_DISPATCH(flat_gains)(channel, gains);
        return;
    }
    for (size_t lane = 0; lane < gains.size(); ++lane) {
        float energy = 0;
        for (const sample value : channel.row(lane, bins)) {
            energy += std::norm(value);
        }
        gains[lane] = energy > 0 ? energy / bins : 0;
    }
}

void take_reports(span<const float> reports, span<const bit> active, span<float> gains)
{
    HWY_DYNAMIC_DISPATCH(merge_reports)(reports, active, gains);
}

void rank(span<const float> gains, size_t relay, span<std::uint8_t> ranks)
{
    HWY_DYNAMIC_DISPATCH(count_ahead)(gains, relay, ranks);
}

void limit_by_second_hop(span<const float> second_hops, float worth, span<float> gains)
{
    // A fade of the second hop harms one coordinate only, so it counts for less.
    constexpr float second_hop_weight = 2;
    constexpr float unreached = 1e-9F;
    for (size_t lane = 0; lane < gains.size(); ++lane) {
        const float first = worth * gains[lane];
        gains[lane] = std::clamp(second_hop_weight * second_hops[lane], unreached * first, first);
    }
}

void sum_active(span<const masked_values> terms, span<sample> sum)
{
    const size_t lanes = terms[0].active.size();
    const size_t length = sum.size() / lanes;
    if (length == 1) {
        HWY_DYNAMIC_DISPATCH(sum_across_lanes)(terms, sum);
        return;
    }
    std::fill(sum.begin(), sum.end(), sample());
    for (const masked_values& term : terms) {
        const size_t bins = term.values.size() / lanes;
        for (size_t lane = 0; lane < lanes; ++lane) {
            if (!term.active[lane]) {
                continue;
            }
            const auto values = term.values.row(lane, bins);
            const auto total = sum.row(lane, length);
            for (size_t i = 0; i < length; ++i) {
                total[i] += values[bins == 1 ? 0 : i];
            }
        }
    }
}

} // namespace ciod

} // namespace gr::cooprelay::kernels
#endif
