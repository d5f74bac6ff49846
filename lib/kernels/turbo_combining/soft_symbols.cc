// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/turbo_combining/soft_symbols.h"

#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/turbo_combining/soft_symbols.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {
namespace {

// Half the distance between neighbouring levels.
constexpr float qpsk_step = 0.70710678F;
constexpr float qam16_step = 0.31622777F;

//! An LLR that is finite, and as good as certain at its limits.
template <typename D>
HWY_INLINE hn::Vec<D> bounded(D d, hn::Vec<D> llr)
{
    return hn::Clamp(hn::IfThenElseZero(hn::Eq(llr, llr), llr), hn::Set(d, -60), hn::Set(d, 60));
}

template <typename D>
HWY_INLINE hn::Vec<D> load_prior(D d, const float* from)
{
    return bounded(d, hn::LoadU(d, from));
}

//! tanh(L/2): the mean of a bit as ±1.
template <typename D>
HWY_INLINE hn::Vec<D> bit_mean(D d, hn::Vec<D> llr)
{
    const auto odds = hn::Exp(d, bounded(d, llr));
    return hn::Div(hn::Sub(odds, hn::Set(d, 1)), hn::Add(odds, hn::Set(d, 1)));
}

float map_priors(span<const float> priors, span<float> means)
{
    const size_t count = means.size();
    const bool is_qpsk = priors.size() == count;
    float sums[HWY_LANES(float)] = {};
    for_each_vector<float>(count, [&](auto d, size_t i) HWY_ATTR {
        // The mean and the mean square of the magnitude. 16-QAM's is 1 step for a 0, and else 3.
        auto size = hn::Set(d, qpsk_step);
        auto square = hn::Set(d, qpsk_step * qpsk_step);
        if (!is_qpsk) {
            const auto inner = bit_mean(d, hn::LoadU(d, &priors[count + i]));
            size = hn::Mul(hn::Sub(hn::Set(d, 2), inner), hn::Set(d, qam16_step));
            square = hn::NegMulAdd(inner, hn::Set(d, 0.4F), hn::Set(d, 0.5F));
        }
        const auto mean = hn::Mul(bit_mean(d, hn::LoadU(d, &priors[i])), size);
        hn::StoreU(mean, d, &means[i]);
        const auto variance = hn::Sub(square, hn::Mul(mean, mean));
        hn::StoreU(hn::Add(hn::LoadU(d, sums), variance), d, sums);
    });
    return 2 * std::accumulate(std::begin(sums), std::end(sums), 0.0F) / count;
}

// A level a has the metric 2·a·matched - snr·a², and each of its bits adds ±prior/2.
void demap_innovation(span<const float> innovation,
                      const float* means,
                      float snr,
                      const float* priors,
                      span<float> llrs)
{
    const size_t count = innovation.size();
    const bool is_qpsk = llrs.size() == count;
    for_each_vector<float>(count, [=](auto d, size_t i) HWY_ATTR {
        const auto matched =
            hn::MulAdd(hn::Set(d, snr), hn::LoadU(d, means + i), hn::LoadU(d, &innovation[i]));
        if (is_qpsk) {
            hn::StoreU(hn::Mul(matched, hn::Set(d, 4 * qpsk_step)), d, &llrs[i]);
            return;
        }
        const auto inner = hn::Mul(matched, hn::Set(d, 2 * qam16_step));
        const auto outer = hn::Mul(matched, hn::Set(d, 6 * qam16_step));
        const auto outer_cost = hn::Set(d, 8 * qam16_step * qam16_step * snr);

        const auto inner_lead = hn::Add(outer_cost, load_prior(d, priors + count + i));
        const auto positive = hn::Max(hn::Add(inner_lead, inner), outer);
        const auto negative = hn::Max(hn::Sub(inner_lead, inner), hn::Neg(outer));
        hn::StoreU(hn::Sub(positive, negative), d, &llrs[i]);

        const auto sign_lead = hn::Mul(load_prior(d, priors + i), hn::Set(d, 0.5F));
        const auto best_inner = hn::Abs(hn::Add(inner, sign_lead));
        const auto best_outer = hn::Sub(hn::Abs(hn::Add(outer, sign_lead)), outer_cost);
        hn::StoreU(hn::Sub(best_inner, best_outer), d, &llrs[count + i]);
    });
}

float weigh_levels(const float* innovation,
                   const float* means,
                   float snr,
                   span<const float> priors,
                   span<float> posterior_means)
{
    const size_t count = posterior_means.size();
    const bool is_qpsk = priors.size() == count;
    float sums[HWY_LANES(float)] = {};
    for_each_vector<float>(count, [&](auto d, size_t i) HWY_ATTR {
        const auto matched =
            hn::MulAdd(hn::Set(d, snr), hn::LoadU(d, means + i), hn::LoadU(d, innovation + i));
        const auto sign_prior = load_prior(d, &priors[i]);
        const auto one = hn::Set(d, 1);
        // The sign's LLR, given that the magnitude is this level.
        const auto sign_at = [&](float level) HWY_ATTR {
            return hn::MulAdd(matched, hn::Set(d, 4 * level), sign_prior);
        };
        auto mean = hn::Zero(d);
        auto square = hn::Set(d, qpsk_step * qpsk_step);
        if (is_qpsk) {
            mean = hn::Mul(bit_mean(d, sign_at(qpsk_step)), hn::Set(d, qpsk_step));
        } else {
            const auto inner = sign_at(qam16_step);
            const auto outer = sign_at(3 * qam16_step);
            const auto inner_sign = bit_mean(d, inner);
            const auto outer_sign = bit_mean(d, outer);
            // Both signs of a level weigh 2·cosh(L/2) = 2·exp(|L|/2)/(1 + |tanh(L/2)|).
            const auto lead = hn::MulAdd(hn::Sub(hn::Abs(inner), hn::Abs(outer)),
                                         hn::Set(d, 0.5F),
                                         hn::Add(hn::Set(d, 8 * qam16_step * qam16_step * snr),
                                                 load_prior(d, &priors[count + i])));
            const auto for_inner =
                hn::Mul(hn::Exp(d, bounded(d, lead)), hn::Add(one, hn::Abs(outer_sign)));
            const auto for_outer = hn::Add(one, hn::Abs(inner_sign));
            const auto is_outer = hn::Div(for_outer, hn::Add(for_inner, for_outer));
            const auto gap = hn::MulSub(outer_sign, hn::Set(d, 3), inner_sign);
            mean = hn::Mul(hn::MulAdd(is_outer, gap, inner_sign), hn::Set(d, qam16_step));
            square = hn::MulAdd(is_outer, hn::Set(d, 0.8F), hn::Set(d, 0.1F));
        }
        hn::StoreU(mean, d, &posterior_means[i]);
        hn::StoreU(hn::Add(hn::LoadU(d, sums), hn::Sub(square, hn::Mul(mean, mean))), d, sums);
    });
    return 2 * std::accumulate(std::begin(sums), std::end(sums), 0.0F) / count;
}

} // namespace
} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(map_priors);
HWY_EXPORT(demap_innovation);
HWY_EXPORT(weigh_levels);

float turbo_combining::soft_map(span<const float> priors, span<sample> means)
{
    return HWY_DYNAMIC_DISPATCH(map_priors)(priors, as_floats(means));
}

void turbo_combining::soft_demap(span<const sample> innovation,
                                 span<const sample> means,
                                 float snr,
                                 span<const float> priors,
                                 span<float> llrs)
{
    HWY_DYNAMIC_DISPATCH(demap_innovation)
    (as_const_floats(innovation), as_const_floats(means).data(), snr, priors.data(), llrs);
}

float turbo_combining::soft_posterior(span<const sample> innovation,
                                      span<const sample> means,
                                      float snr,
                                      span<const float> priors,
                                      span<sample> posterior_means)
{
    return HWY_DYNAMIC_DISPATCH(weigh_levels)(as_const_floats(innovation).data(),
                                              as_const_floats(means).data(),
                                              snr,
                                              priors,
                                              as_floats(posterior_means));
}

} // namespace gr::cooprelay::kernels
#endif
