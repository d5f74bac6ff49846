// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_layers.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fec/ldpc_layers.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

using ldpc::llr8;
template <typename Llr>
using tag = hn::CappedTag<Llr, ldpc::vector_lanes<Llr>>;

//! Rows up to this weight get code of their own, which keeps them in registers.
constexpr size_t unrolled_weights = 8;

//! box_plus() gives the size of a ⊞ b: min(a, b) + ln(1 + exp(-(a + b))) - ln(1 + exp(-|a - b|)).
template <typename Llr>
struct arithmetic;

template <>
struct arithmetic<llr8> {
    using size_tag = hn::RebindToUnsigned<tag<llr8>>;
    using size_vector = hn::Vec<size_tag>;
    using vector = hn::Vec<tag<llr8>>;

    //! LLR 10.5. Less raises the error floor; more leaves a posterior no room for other messages.
    static constexpr std::uint8_t largest_message = 84;

    //! ln(1 + exp(-x)) in steps, for x of 2·half steps.
    static HWY_INLINE size_vector correction(size_vector half)
    {
        HWY_ALIGN static constexpr std::uint8_t table[16] = { 6, 5, 4, 3, 3, 2, 2, 1,
                                                              1, 1, 1, 1, 0, 0, 0, 0 };
        const auto index = hn::Min(half, hn::Set(size_tag(), 15));
#if HWY_TARGET == HWY_SCALAR
        return hn::Set(size_tag(), table[hn::GetLane(index)]);
#else
        return hn::TableLookupBytes(hn::LoadDup128(size_tag(), table), index);
#endif
    }

    static HWY_INLINE size_vector box_plus(size_vector a, size_vector b)
    {
        const auto least = hn::Min(a, b);
        const auto mean = hn::AverageRound(a, b);
        return hn::Sub(hn::Add(least, correction(mean)), correction(hn::Sub(mean, least)));
    }

    static HWY_INLINE vector minus(vector a, vector b) { return hn::SaturatedSub(a, b); }

    /*!
     * The posterior with a new message in place of the \p stored one. That becomes what the
     * posterior really took of it, or else saturation would wear the channel's LLR away.
     */
    static HWY_INLINE vector exchange(vector prior, vector message, vector& stored)
    {
        const auto posterior = hn::SaturatedAdd(prior, hn::SaturatedSub(message, stored));
        stored = hn::Add(stored, hn::Sub(posterior, prior));
        return posterior;
    }
};

//! Without fused operations, so that every instruction set rounds alike.
template <>
struct arithmetic<float> {
    using size_tag = tag<float>;
    using vector = hn::Vec<size_tag>;

    //! The messages of the heaviest column still add up to a float.
    static constexpr float largest_message = 100 * ldpc::surest_float;

    /*!
     * ln(1 + exp(-x)) is within 0.02 of ln 2·max(1 - x/(8 ln 2), 0)⁴, and has the same slope at 0.
     * The difference of the two powers is factored, so that the smallest sizes do not cancel.
     */
    static HWY_INLINE vector box_plus(vector a, vector b)
    {
        const size_tag d;
        constexpr float ln2 = 0.69314718F;
        const auto slope = hn::Set(d, 1 / (8 * ln2));
        const auto least = hn::Min(a, b);
        const auto u =
            hn::ZeroIfNegative(hn::Sub(hn::Set(d, 1), hn::Mul(hn::AbsDiff(a, b), slope)));
        const auto gap = hn::Min(u, hn::Mul(hn::Add(least, least), slope));
        const auto v = hn::Sub(u, gap);
        const auto loss = hn::Mul(hn::Mul(hn::Mul(gap, hn::Set(d, ln2)), hn::Add(u, v)),
                                  hn::Add(hn::Mul(u, u), hn::Mul(v, v)));
        // A long product keeps its sign, and stays clear of the slow subnormal numbers.
        return hn::Max(hn::Sub(least, loss), hn::Min(least, hn::Set(d, 1e-15F)));
    }

    static HWY_INLINE vector minus(vector a, vector b) { return hn::Sub(a, b); }

    static HWY_INLINE vector exchange(vector prior, vector message, vector& stored)
    {
        const auto extrinsic = hn::Sub(prior, stored);
        stored = message;
        return hn::Add(extrinsic, message);
    }
};

//! The lanes whose sign bit is set, whatever their other bits.
template <typename D>
HWY_INLINE hn::Mask<D> has_sign(D d, hn::Vec<D> values)
{
    const hn::RebindToSigned<D> integers;
    return hn::RebindMask(d, hn::Lt(hn::BitCast(integers, values), hn::Zero(integers)));
}

//! Where a circulant's first row finds its bit.
template <typename Llr>
HWY_INLINE const Llr* first_value(const ldpc::workspace<Llr>& work, const circulant& block)
{
    const ldpc::column<Llr>& column = work.columns[block.column];
    const size_t wrap = block.shift < column.rotation ? work.matrix->lifting : 0;
    return column.values + (block.shift + wrap - column.rotation) * work.frames;
}

//! Weight is the layer's, or 0 for any beyond unrolled_weights.
template <typename Llr, size_t Weight>
HWY_NOINLINE void
update_layer(const ldpc::workspace<Llr>& work, span<const circulant> layer, Llr* all_messages)
{
    using math = arithmetic<Llr>;
    using size_tag = typename math::size_tag;
    constexpr size_t capacity = Weight > 0 ? Weight : ldpc_code::max_row_weight;
    const size_t weight = Weight > 0 ? Weight : std::max(layer.size(), unrolled_weights);
    const size_t width = work.width();
    const tag<Llr> d;
    const size_t lanes = hn::Lanes(d);

    const Llr* from[capacity];
    Llr* to[capacity];
    for (size_t i = 0; i < weight; ++i) {
        ldpc::column<Llr>& column = work.columns[layer[i].column];
        from[i] = first_value(work, layer[i]);
        to[i] = column.spare;
        column = { column.spare, column.values, layer[i].shift };
    }
    // Backwards, so that the second copy overwrites what the last vector spills.
    for (size_t vector = (width + lanes - 1) / lanes; vector-- > 0;) {
        const size_t at = vector * lanes;
        Llr* messages = all_messages + at * weight;
        hn::Vec<tag<Llr>> prior[capacity];
        hn::Vec<tag<Llr>> extrinsic[capacity];
        hn::Vec<size_tag> sizes[capacity];
        auto signs = hn::Zero(d);
#pragma GCC unroll 8
        for (size_t i = 0; i < weight; ++i) {
            prior[i] = hn::LoadU(d, from[i] + at);
            extrinsic[i] = math::minus(prior[i], hn::Load(d, messages + i * lanes));
            signs = hn::Xor(signs, extrinsic[i]);
            sizes[i] = hn::BitCast(size_tag(), hn::Abs(extrinsic[i]));
        }
        // The box-plus of the sizes before each one, and of those after it.
        const size_t last = weight - 1;
        hn::Vec<size_tag> before[capacity];
        hn::Vec<size_tag> after[capacity];
        before[0] = after[last] = hn::Set(size_tag(), math::largest_message);
#pragma GCC unroll 8
        for (size_t i = 0; i < last; ++i) {
            before[i + 1] = i == 0 ? sizes[0] : math::box_plus(before[i], sizes[i]);
            after[last - i - 1] =
                i == 0 ? sizes[last] : math::box_plus(after[last - i], sizes[last - i]);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < weight; ++i) {
            const auto others = i == 0      ? after[i]
                                : i == last ? before[i]
                                            : math::box_plus(before[i], after[i]);
            const auto size =
                hn::BitCast(d, hn::Min(others, hn::Set(size_tag(), math::largest_message)));
            const auto message =
                hn::IfThenElse(has_sign(d, hn::Xor(signs, extrinsic[i])), hn::Neg(size), size);
            auto stored = hn::Load(d, messages + i * lanes);
            const auto posterior = math::exchange(prior[i], message, stored);
            hn::Store(stored, d, messages + i * lanes);
            hn::Store(posterior, d, to[i] + at);
            hn::StoreU(posterior, d, to[i] + at + width);
        }
    }
}

template <typename Llr, size_t... Weights>
constexpr auto layer_updates(std::index_sequence<Weights...> /*all*/)
{
    return std::array{ &update_layer<Llr, Weights>... };
}

template <typename Llr>
void update_layers(const ldpc::workspace<Llr>& work, ldpc::layer_range layers)
{
    static constexpr auto updates =
        layer_updates<Llr>(std::make_index_sequence<unrolled_weights + 1>());
    // Row by row, not position by position: layers that share no bits can overlap in the CPU.
    const size_t step = std::max<size_t>(work.matrix->position_layers, 1);
    for (size_t row = 0; row < step; ++row) {
        for (size_t index = layers.first + row; index < layers.end; index += step) {
            const auto& layer = work.matrix->layers[index];
            if (!layer.empty()) {
                updates[layer.size() <= unrolled_weights ? layer.size() : 0](
                    work, layer, work.messages[index]);
            }
        }
    }
}

//! Call body(lane) for each lane of the mask.
template <typename D, typename Body>
HWY_INLINE void for_each_lane(D d, hn::Mask<D> mask, const Body& body)
{
    std::uint64_t lanes = 0;
    hn::StoreMaskBits(d, mask, reinterpret_cast<std::uint8_t*>(&lanes));
    for (; lanes != 0; lanes &= lanes - 1) {
        body(__builtin_ctzll(lanes));
    }
}

template <typename Llr>
std::uint64_t find_failing_frames(const ldpc::workspace<Llr>& work, ldpc::layer_range layers)
{
    const tag<Llr> d;
    std::uint64_t failing = 0;
    for (size_t at = 0; at < work.width(); at += hn::Lanes(d)) {
        const size_t count = std::min(hn::Lanes(d), work.width() - at);
        const auto is_real = hn::FirstN(d, count);
        auto faults = hn::Zero(d); // in the sign bits
        for (size_t index = layers.first; index < layers.end; ++index) {
            auto signs = hn::Zero(d);
            for (const circulant& block : work.matrix->layers[index]) {
                const auto values = hn::LoadU(d, first_value(work, block) + at);
                signs = hn::Xor(signs, values);
                faults = hn::Or(faults, hn::VecFromMask(d, hn::Eq(values, hn::Zero(d))));
            }
            faults = hn::Or(faults, signs);
            if (work.frames == 1 && !hn::AllFalse(d, hn::And(is_real, has_sign(d, faults)))) {
                return 1;
            }
        }
        for_each_lane(d, hn::And(is_real, has_sign(d, faults)), [&](size_t lane) HWY_ATTR {
            failing |= std::uint64_t(1) << (at + lane) % work.frames;
        });
    }
    return failing;
}

// Highway exports no templates.
void update_bytes(const ldpc::workspace<llr8>& work, ldpc::layer_range layers)
{
    update_layers(work, layers);
}
void update_floats(const ldpc::workspace<float>& work, ldpc::layer_range layers)
{
    update_layers(work, layers);
}
std::uint64_t check_bytes(const ldpc::workspace<llr8>& work, ldpc::layer_range layers)
{
    return find_failing_frames(work, layers);
}
std::uint64_t check_floats(const ldpc::workspace<float>& work, ldpc::layer_range layers)
{
    return find_failing_frames(work, layers);
}

//! LLR 1. A smaller posterior may be mostly the rounding errors of its terms.
constexpr llr8 faint = 8;
//! Range takes the blame if it explains clearly more of the failing checks than noise does.
constexpr llr8 range_vote = 3;
constexpr llr8 noise_vote = -4;

//! The votes of a layer's checks on why their frames fail.
HWY_INLINE hn::Vec<tag<llr8>> blame(const ldpc::workspace<llr8>& work, size_t index, size_t at)
{
    const tag<llr8> d;
    const auto& layer = work.matrix->layers[index];
    const auto zero = hn::Zero(d);
    const auto saturation = hn::Set(d, arithmetic<llr8>::largest_message);
    const auto size_of = [&](auto values) HWY_ATTR {
        return hn::Abs(hn::Clamp(values, hn::Neg(saturation), saturation));
    };
    auto signs = zero;
    auto is_undecided = hn::FirstN(d, 0);
    for (const circulant& block : layer) {
        const auto posterior = hn::LoadU(d, first_value(work, block) + at);
        signs = hn::Xor(signs, posterior);
        is_undecided = hn::Or(is_undecided, hn::Eq(posterior, zero));
    }
    const auto fails = hn::Or(is_undecided, has_sign(d, signs));
    if (hn::AllFalse(d, fails)) {
        return zero;
    }
    auto least = saturation;
    auto second_least = saturation;
    auto has_saturated = hn::FirstN(d, 0);
    auto has_middling = hn::FirstN(d, 0);
    const llr8* messages = work.messages[index] + at * layer.size();
    for (size_t i = 0; i < layer.size(); ++i) {
        // A failing check drags its bits down, so what they are without it counts too.
        const auto posterior = hn::LoadU(d, first_value(work, layer[i]) + at);
        const auto extrinsic =
            hn::SaturatedSub(posterior, hn::Load(d, messages + i * hn::Lanes(d)));
        const auto size = hn::Max(size_of(posterior), size_of(extrinsic));
        second_least = hn::Min(second_least, hn::Max(least, size));
        least = hn::Min(least, size);
        const auto is_saturated = hn::Eq(size, saturation);
        has_saturated = hn::Or(has_saturated, is_saturated);
        has_middling =
            hn::Or(has_middling, hn::Not(hn::Or(is_saturated, hn::Lt(size, hn::Set(d, faint)))));
    }
    const auto is_of_range =
        hn::Or(hn::Eq(second_least, saturation), hn::AndNot(has_middling, has_saturated));
    const auto otherwise = hn::IfThenZeroElse(is_undecided, hn::Set(d, noise_vote));
    return hn::IfThenElseZero(fails,
                              hn::IfThenElse(is_of_range, hn::Set(d, range_vote), otherwise));
}

std::uint64_t find_frames_short_of_range(const ldpc::workspace<llr8>& work,
                                         ldpc::layer_range layers)
{
    const tag<llr8> d;
    constexpr size_t layers_per_sum = ldpc::surest / -noise_vote;
    int balances[ldpc::vector_bytes] = {};
    for (size_t at = 0; at < work.width(); at += hn::Lanes(d)) {
        const auto is_real = hn::FirstN(d, std::min(hn::Lanes(d), work.width() - at));
        for (size_t first = layers.first; first < layers.end; first += layers_per_sum) {
            auto sum = hn::Zero(d);
            for (size_t i = first; i < std::min(first + layers_per_sum, layers.end); ++i) {
                sum = hn::Add(sum, blame(work, i, at));
            }
            HWY_ALIGN llr8 votes[ldpc::vector_bytes];
            hn::Store(sum, d, votes);
            for_each_lane(d,
                          hn::AndNot(hn::Eq(sum, hn::Zero(d)), is_real),
                          [&](size_t lane)
                              HWY_ATTR { balances[(at + lane) % work.frames] += votes[lane]; });
        }
    }
    std::uint64_t found = 0;
    for (size_t frame = 0; frame < work.frames; ++frame) {
        found |= std::uint64_t(balances[frame] >= 0) << frame;
    }
    return found;
}

//! Call body(index) for whole vectors that cover [0, count); the last overlaps the one before.
template <typename Body>
HWY_INLINE void cover(size_t count, size_t lanes, const Body& body)
{
    for (size_t at = 0; at < count; at += lanes) {
        body(std::min(at, count - lanes));
    }
}

bool find_overruled_input(span<const llr8> inputs, span<const llr8> posteriors)
{
    bool found = false;
    const auto search = [&](auto d) HWY_ATTR {
        cover(inputs.size(), hn::Lanes(d), [&](size_t i) HWY_ATTR {
            const auto contrary = hn::IfThenElse(has_sign(d, hn::LoadU(d, &posteriors[i])),
                                                 hn::Set(d, ldpc::surest),
                                                 hn::Set(d, -ldpc::surest));
            found |= !hn::AllFalse(d, hn::Eq(hn::LoadU(d, &inputs[i]), contrary));
        });
    };
    if (inputs.size() >= ldpc::vector_bytes) {
        search(tag<llr8>());
    } else {
        search(hn::CappedTag<llr8, 1>());
    }
    return found;
}

template <typename Llr>
HWY_INLINE void weave_singly(const Llr* first, size_t stride, size_t frames, span<Llr> woven)
{
    const size_t count = woven.size() / frames;
    for (size_t i = 0; i < count; ++i) {
        for (size_t frame = 0; frame < frames; ++frame) {
            woven[i * frames + frame] = first[frame * stride + i];
        }
    }
}

template <typename Llr>
HWY_INLINE void unweave_singly(const Llr* woven, size_t frames, size_t frame, span<Llr> out)
{
    for (size_t i = 0; i < out.size(); ++i) {
        out[i] = woven[i * frames + frame];
    }
}

void weave_frames(const llr8* first, size_t stride, size_t frames, span<llr8> woven)
{
    const hn::CappedTag<std::uint8_t, 32> d;
    const size_t count = woven.size() / frames;
    const auto* from = reinterpret_cast<const std::uint8_t*>(first);
    auto* to = reinterpret_cast<std::uint8_t*>(woven.data());
    if (frames == 1) {
        std::copy_n(from, count, to);
    } else if (frames == ldpc::fast_weave && count >= hn::Lanes(d)) {
        cover(count, hn::Lanes(d), [&](size_t i) HWY_ATTR {
            hn::StoreInterleaved3(hn::LoadU(d, from + i),
                                  hn::LoadU(d, from + stride + i),
                                  hn::LoadU(d, from + 2 * stride + i),
                                  d,
                                  to + 3 * i);
        });
    } else {
        weave_singly(first, stride, frames, woven);
    }
}

void unweave_frame(const llr8* woven, size_t frames, size_t frame, span<llr8> out)
{
    const hn::CappedTag<std::uint8_t, 32> d;
    const auto* from = reinterpret_cast<const std::uint8_t*>(woven);
    auto* to = reinterpret_cast<std::uint8_t*>(out.data());
    if (frames == 1) {
        std::copy_n(from, out.size(), to);
    } else if (frames == ldpc::fast_weave && out.size() >= hn::Lanes(d)) {
        // With a constant index, the compiler drops the shuffles of the other two frames.
        const auto extract = [&](auto index) HWY_ATTR {
            cover(out.size(), hn::Lanes(d), [&](size_t i) HWY_ATTR {
                hn::Vec<decltype(d)> parts[3];
                hn::LoadInterleaved3(d, from + 3 * i, parts[0], parts[1], parts[2]);
                hn::StoreU(parts[index], d, to + i);
            });
        };
        if (frame == 0) {
            extract(std::integral_constant<size_t, 0>());
        } else if (frame == 1) {
            extract(std::integral_constant<size_t, 1>());
        } else {
            extract(std::integral_constant<size_t, 2>());
        }
    } else {
        unweave_singly(woven, frames, frame, out);
    }
}

void quantise_llrs(span<const float> llrs, span<llr8> out, float scale, float largest)
{
    for_each_vector<float>(llrs.size(), [=](auto d, size_t i) HWY_ATTR {
        const auto steps = hn::Mul(hn::LoadU(d, &llrs[i]), hn::Set(d, scale));
        const auto known = hn::IfThenZeroElse(hn::IsNaN(steps), steps);
        const auto bounded = hn::Clamp(known, hn::Set(d, -largest), hn::Set(d, largest));
        // Adding 1.5·2^23 rounds to even on every target, and leaves the integer in the low bits.
        const auto rounded = hn::BitCast(hn::RebindToUnsigned<decltype(d)>(),
                                         hn::Add(bounded, hn::Set(d, 0x1.8p23F)));
        const hn::Rebind<std::uint8_t, decltype(d)> narrow;
        hn::StoreU(
            hn::TruncateTo(narrow, rounded), narrow, reinterpret_cast<std::uint8_t*>(&out[i]));
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(quantise_llrs);
HWY_EXPORT(weave_frames);
HWY_EXPORT(unweave_frame);
HWY_EXPORT(update_bytes);
HWY_EXPORT(update_floats);
HWY_EXPORT(check_bytes);
HWY_EXPORT(check_floats);
HWY_EXPORT(find_frames_short_of_range);
HWY_EXPORT(find_overruled_input);

void ldpc::quantise(span<const float> llrs, span<llr8> out, float steps, llr8 largest)
{
    HWY_DYNAMIC_DISPATCH(quantise_llrs)(llrs, out, steps, largest);
}

void ldpc::quantise(span<const float> llrs, span<float> out)
{
    std::transform(llrs.begin(), llrs.end(), out.begin(), [](float llr) {
        return std::isnan(llr) ? 0 : std::clamp(llr, -surest_float, surest_float);
    });
}

void ldpc::weave(const llr8* first, size_t stride, size_t frames, span<llr8> woven)
{
    HWY_DYNAMIC_DISPATCH(weave_frames)(first, stride, frames, woven);
}

void ldpc::weave(const float* first, size_t stride, size_t frames, span<float> woven)
{
    HWY_STATIC_DISPATCH(weave_singly)(first, stride, frames, woven);
}

void ldpc::unweave(const llr8* woven, size_t frames, size_t frame, span<llr8> out)
{
    HWY_DYNAMIC_DISPATCH(unweave_frame)(woven, frames, frame, out);
}

void ldpc::unweave(const float* woven, size_t frames, size_t frame, span<float> out)
{
    HWY_STATIC_DISPATCH(unweave_singly)(woven, frames, frame, out);
}

void ldpc::update(const workspace<llr8>& work, layer_range layers)
{
    HWY_DYNAMIC_DISPATCH(update_bytes)(work, layers);
}

void ldpc::update(const workspace<float>& work, layer_range layers)
{
    HWY_DYNAMIC_DISPATCH(update_floats)(work, layers);
}

std::uint64_t ldpc::failing_frames(const workspace<llr8>& work, layer_range layers)
{
    return HWY_DYNAMIC_DISPATCH(check_bytes)(work, layers);
}

std::uint64_t ldpc::failing_frames(const workspace<float>& work, layer_range layers)
{
    return HWY_DYNAMIC_DISPATCH(check_floats)(work, layers);
}

std::uint64_t ldpc::frames_short_of_range(const workspace<llr8>& work, layer_range layers)
{
    return HWY_DYNAMIC_DISPATCH(find_frames_short_of_range)(work, layers);
}

bool ldpc::overrules_clipped_input(span<const llr8> inputs, span<const llr8> posteriors)
{
    return HWY_DYNAMIC_DISPATCH(find_overruled_input)(inputs, posteriors);
}

} // namespace gr::cooprelay::kernels
#endif
