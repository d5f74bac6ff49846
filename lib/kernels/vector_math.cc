// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/vector_math.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_math.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

void scale(span<const float> in, float gain, span<float> out)
{
    for_each_vector<float>(in.size(), [=](auto d, size_t i) HWY_ATTR {
        hn::StoreU(hn::Mul(hn::LoadU(d, &in[i]), hn::Set(d, gain)), d, &out[i]);
    });
}

template <size_t Terms>
void add_terms(const sample* first, std::ptrdiff_t stride, const sample* gains, span<sample> sum)
{
    size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    // With one gain for a term, the parts can stay side by side. It rounds as times_plus() does.
    const hn::ScalableTag<float> whole;
    hn::Vec<decltype(whole)> re[Terms];
    hn::Vec<decltype(whole)> im[Terms];
    for (size_t k = 0; k < Terms; ++k) {
        re[k] = hn::Set(whole, gains[k].real());
        im[k] = hn::OddEven(hn::Set(whole, gains[k].imag()), hn::Set(whole, -gains[k].imag()));
    }
    for (; 2 * done + hn::Lanes(whole) <= 2 * sum.size(); done += hn::Lanes(whole) / 2) {
        float* const to = &as_floats(sum)[2 * done];
        auto total = hn::LoadU(whole, to);
        for (int k = 0; k < static_cast<int>(Terms); ++k) {
            const auto x =
                hn::LoadU(whole, reinterpret_cast<const float*>(first + done + k * stride));
            total = hn::MulAdd(im[k], hn::Reverse2(whole, x), hn::MulAdd(re[k], x, total));
        }
        hn::StoreU(total, whole, to);
    }
#endif
    for (const hn::CappedTag<float, 1> d; done < sum.size(); ++done) {
        auto total = load_complex(d, &sum[done]);
        for (int k = 0; k < static_cast<int>(Terms); ++k) {
            total = times_plus(
                set_complex(d, gains[k]), load_complex(d, first + done + k * stride), total);
        }
        store_complex(total, d, &sum[done]);
    }
}

void add_weighted(const sample* first,
                  std::ptrdiff_t stride,
                  span<const sample> gains,
                  span<sample> sum)
{
    constexpr std::array adders = { add_terms<1>, add_terms<2>, add_terms<3>, add_terms<4> };
    for (size_t k = 0; k < gains.size(); k += adders.size()) {
        const sample* from = first + static_cast<std::ptrdiff_t>(k) * stride;
        adders[std::min(gains.size() - k, adders.size()) - 1](from, stride, &gains[k], sum);
    }
}

void fill(sample value, span<sample> out)
{
    for_each_vector<float>(out.size(), [=](auto d, size_t i) HWY_ATTR {
        store_complex(set_complex(d, value), d, &out[i]);
    });
}

void add_product(span<const sample> in, span<const sample> gains, span<sample> sum)
{
    for_each_vector<float>(in.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto x = load_complex(d, &in[i]);
        store_complex(
            times_plus(load_complex(d, &gains[i]), x, load_complex(d, &sum[i])), d, &sum[i]);
    });
}

void add_matched(span<const sample> in, span<const sample> channel, float weight, span<sample> sum)
{
    if (channel.size() == 1) {
        const sample gain = weight * std::conj(channel[0]);
        add_terms<1>(in.data(), 0, &gain, sum.first(in.size()));
        return;
    }
    for (size_t start = 0; start < in.size(); start += channel.size()) {
        for_each_vector<float>(channel.size(), [=](auto d, size_t i) HWY_ATTR {
            auto h = load_complex(d, &channel[i]);
            h = { hn::Mul(h.re, hn::Set(d, weight)), hn::Mul(h.im, hn::Set(d, -weight)) };
            sample* to = &sum[start + i];
            store_complex(
                times_plus(h, load_complex(d, &in[start + i]), load_complex(d, to)), d, to);
        });
    }
}

void add_power(span<const sample> channel, float weight, span<float> sum)
{
    if (channel.size() == 1) {
        const float gain = weight * std::norm(channel[0]);
        for (float& value : sum) {
            value += gain;
        }
        return;
    }
    for (size_t start = 0; start < sum.size(); start += channel.size()) {
        for (size_t i = 0; i < channel.size(); ++i) {
            sum[start + i] += weight * std::norm(channel[i]);
        }
    }
}

float sum_of_squares(span<const float> values)
{
    const hn::ScalableTag<float> d;
    auto sums = hn::Zero(d);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= values.size(); i += hn::Lanes(d)) {
        const auto x = hn::LoadU(d, &values[i]);
        sums = hn::Add(sums, hn::Mul(x, x));
    }
    float sum = hn::GetLane(hn::SumOfLanes(d, sums));
    for (; i < values.size(); ++i) {
        sum += values[i] * values[i];
    }
    return sum;
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(fill);
HWY_EXPORT(scale);
HWY_EXPORT(add_weighted);
HWY_EXPORT(add_product);
HWY_EXPORT(add_matched);
HWY_EXPORT(add_power);
HWY_EXPORT(sum_of_squares);

void fill(sample value, span<sample> out) { HWY_DYNAMIC_DISPATCH(fill)(value, out); }

void scale(span<const sample> in, float gain, span<sample> out)
{
    HWY_DYNAMIC_DISPATCH(scale)(as_const_floats(in), gain, as_floats(out));
}

void add_scaled(span<const sample> in, sample gain, span<sample> sum)
{
    add_weighted(in.data(), 0, { &gain, 1 }, sum.first(in.size()));
}

void add_weighted(const sample* first,
                  std::ptrdiff_t stride,
                  span<const sample> gains,
                  span<sample> sum)
{
    HWY_DYNAMIC_DISPATCH(add_weighted)(first, stride, gains, sum);
}

void add_product(span<const sample> in, span<const sample> gains, span<sample> sum)
{
    HWY_DYNAMIC_DISPATCH(add_product)(in, gains, sum);
}

void add_matched(span<const sample> in, span<const sample> channel, float weight, span<sample> sum)
{
    HWY_DYNAMIC_DISPATCH(add_matched)(in, channel, weight, sum);
}

void add_power(span<const sample> channel, float weight, span<float> sum)
{
    HWY_DYNAMIC_DISPATCH(add_power)(channel, weight, sum);
}

float energy(span<const sample> values)
{
    return HWY_DYNAMIC_DISPATCH(sum_of_squares)(as_const_floats(values));
}

} // namespace gr::cooprelay::kernels
#endif
