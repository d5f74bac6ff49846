// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/ldpc_min_sum.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fec/ldpc_min_sum.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

namespace {

using ldpc::llr8;
using memory = ldpc::min_sum::memory;
using place = ldpc::check_list::place;
using tag = hn::CappedTag<llr8, ldpc::min_sum::group>;
using size_tag = hn::RebindToUnsigned<tag>;
using vector = hn::Vec<tag>;
constexpr size_t lanes = hn::MaxLanes(tag());
constexpr size_t mark_bytes = (lanes + 7) / 8;

//! Rows up to this weight get code of their own, which keeps them in registers.
constexpr size_t unrolled_weights = 8;

//! LLR 0.5: about what sum-product takes off the smallest size, near the waterfall.
constexpr std::uint8_t offset = 3;
//! LLR 10.5, half of a posterior's range. Less raises the error floor.
constexpr std::uint8_t largest_message = 63;

HWY_INLINE hn::Vec<size_tag> size_of(vector values)
{
    return hn::BitCast(size_tag(), hn::Abs(values));
}

//! A small size loses less than the whole offset, which would silence a check on punctured bits.
HWY_INLINE vector corrected(hn::Vec<size_tag> size)
{
    const size_tag u;
    const auto loss = hn::Min(hn::Add(hn::ShiftRight<2>(size), hn::Set(u, 1)), hn::Set(u, offset));
    return hn::BitCast(tag(), hn::SaturatedSub(size, loss));
}

HWY_INLINE hn::Mask<tag> mask_of(std::uint64_t set)
{
    return hn::LoadMaskBits(tag(), reinterpret_cast<const std::uint8_t*>(&set));
}

//! Where a pass has come to.
struct cursor {
    llr8* sizes;
    std::uint8_t* marks;
};

//! Weight is that of these checks, or 0 for any beyond unrolled_weights.
template <size_t Weight>
HWY_NOINLINE cursor
update_checks(const memory& work, ldpc::run checks, std::uint64_t fresh, cursor at)
{
    constexpr size_t capacity = Weight > 0 ? Weight : ldpc_code::max_row_weight;
    const size_t weight = Weight > 0 ? Weight : work.checks[checks.first].size();
    const place* places = work.checks[checks.first].data();
    llr8* const posteriors = work.posteriors;
    const tag d;
    const size_tag u;
    const auto is_fresh = mask_of(fresh);
    for (size_t check = checks.first; check < checks.end; ++check) {
        const auto old_least = hn::IfThenZeroElse(is_fresh, hn::Load(d, at.sizes));
        const auto old_next = hn::IfThenZeroElse(is_fresh, hn::Load(d, at.sizes + lanes));
        llr8* values[capacity];
        vector extrinsic[capacity];
        auto signs = hn::Zero(d);
        auto least = hn::Set(u, largest_message + offset);
        auto next = least;
#pragma GCC unroll 8
        for (size_t i = 0; i < weight; ++i) {
            values[i] = posteriors + places[i] * lanes;
            const std::uint8_t* marks = at.marks + 2 * i * mark_bytes;
            const auto size =
                hn::IfThenElse(hn::LoadMaskBits(d, marks + mark_bytes), old_next, old_least);
            const auto old = hn::IfThenElse(hn::LoadMaskBits(d, marks), hn::Neg(size), size);
            extrinsic[i] = hn::SaturatedSub(hn::Load(d, values[i]), old);
            signs = hn::Xor(signs, extrinsic[i]);
            next = hn::Min(next, hn::Max(least, size_of(extrinsic[i])));
            least = hn::Min(least, size_of(extrinsic[i]));
        }
        const auto new_least = corrected(least);
        const auto new_next = corrected(next);
        hn::Store(new_least, d, at.sizes);
        hn::Store(new_next, d, at.sizes + lanes);
#pragma GCC unroll 8
        for (size_t i = 0; i < weight; ++i) {
            const auto is_negative = hn::Lt(hn::Xor(signs, extrinsic[i]), hn::Zero(d));
            const auto is_least = hn::RebindMask(d, hn::Eq(size_of(extrinsic[i]), least));
            hn::StoreMaskBits(d, is_negative, at.marks + 2 * i * mark_bytes);
            hn::StoreMaskBits(d, is_least, at.marks + (2 * i + 1) * mark_bytes);
            const auto size = hn::IfThenElse(is_least, new_next, new_least);
            const auto message = hn::IfThenElse(is_negative, hn::Neg(size), size);
            // A saturated bit stays so. It lost part of its messages, and must not pay them back.
            const auto prior = hn::Load(d, values[i]);
            const auto is_open = hn::Lt(size_of(prior), hn::Set(u, ldpc::surest));
            hn::Store(hn::IfThenElse(hn::RebindMask(d, is_open),
                                     hn::SaturatedAdd(extrinsic[i], message),
                                     prior),
                      d,
                      values[i]);
        }
        places += weight;
        at = { at.sizes + 2 * lanes, at.marks + 2 * weight * mark_bytes };
    }
    return at;
}

template <size_t... Weights>
constexpr auto check_updates(std::index_sequence<Weights...> /*all*/)
{
    return std::array{ &update_checks<Weights>... };
}

//! The side of the squares of bytes that shuffles transpose, one in each block of a vector.
constexpr size_t side = std::min<size_t>(lanes, 16);
using tile = vector[side];

//! Each round of zipping rotates the bits of a value's (row, column) index by one.
HWY_INLINE void transpose(const llr8* from, llr8* to)
{
    tile rows;
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i) {
        rows[i] = hn::Load(tag(), from + i * lanes);
    }
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 4
    for (size_t done = 1; done < side; done *= 2) {
        tile next;
#pragma GCC unroll 8
        for (size_t i = 0; i < side / 2; ++i) {
            next[2 * i] = hn::InterleaveLower(tag(), rows[i], rows[side / 2 + i]);
            next[2 * i + 1] = hn::InterleaveUpper(tag(), rows[i], rows[side / 2 + i]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < side; ++i) {
            rows[i] = next[i];
        }
    }
#endif
#pragma GCC unroll 16
    for (size_t i = 0; i < side; ++i) {
        hn::Store(rows[i], tag(), to + i * lanes);
    }
}

} // namespace

size_t count_lanes() { return lanes; }

//! One iteration. The \p fresh lanes start without messages.
void update_all(const memory& work, std::uint64_t fresh)
{
    static constexpr auto updates = check_updates(std::make_index_sequence<unrolled_weights + 1>());
    cursor at = { work.sizes, work.marks };
    for (const ldpc::run& checks : work.equal_weights) {
        const size_t weight = work.checks[checks.first].size();
        at = updates[weight <= unrolled_weights ? weight : 0](work, checks, fresh, at);
    }
}

//! Those of the \p asked lanes in which every check holds, and covers no undecided bit.
std::uint64_t find_valid(const memory& work, std::uint64_t asked)
{
    constexpr size_t checks_between_looks = 32;
    const tag d;
    const size_tag u;
    auto faults = hn::Zero(d); // in the sign bits
    auto least = hn::Set(u, 1);
    for (size_t first = 0; first < work.checks.size() && asked != 0;
         first += checks_between_looks) {
        const size_t end = std::min(first + checks_between_looks, work.checks.size());
        for (size_t check = first; check < end; ++check) {
            auto signs = hn::Zero(d);
            for (const place at : work.checks[check]) {
                const auto values = hn::Load(d, work.posteriors + at * lanes);
                signs = hn::Xor(signs, values);
                least = hn::Min(least, hn::BitCast(u, values));
            }
            faults = hn::Or(faults, signs);
        }
        const auto is_undecided = hn::Eq(hn::BitCast(d, least), hn::Zero(d));
        std::uint64_t failing = 0;
        hn::StoreMaskBits(d,
                          hn::Or(is_undecided, hn::Lt(faults, hn::Zero(d))),
                          reinterpret_cast<std::uint8_t*>(&failing));
        asked &= ~failing;
    }
    return asked;
}

//! Swap the frames in these lanes with the first passing ones.
void swap_frames(const memory& work, span<const size_t> which)
{
    const size_t length = work.length;
    for (size_t at = 0; at < length; at += side) {
        HWY_ALIGN llr8 pieces[side * lanes];
        transpose(work.posteriors + at * lanes, pieces);
        llr8* passing = work.passing + at;
        for (const size_t lane : which) {
            llr8* piece = pieces + lane % side * lanes + lane / side * side;
            llr8 leaving[side];
            std::memcpy(leaving, piece, side);
            std::memcpy(piece, passing, side);
            std::memcpy(passing, leaving, side);
            passing += length;
        }
        transpose(pieces, work.posteriors + at * lanes);
    }
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(count_lanes);
HWY_EXPORT(update_all);
HWY_EXPORT(find_valid);
HWY_EXPORT(swap_frames);

namespace {

//! LLR 10. That is less than a message, so even a bit with one check can be overruled.
constexpr ldpc::llr8 largest_input = 60;

} // namespace

ldpc::min_sum::min_sum(const ldpc_matrix& matrix, const ldpc_decoding& settings)
    : d_settings(settings), d_length(matrix.columns * matrix.lifting)
{
    const check_list& checks = d_memory.checks = check_list(matrix);
    auto& runs = d_memory.equal_weights;
    for (size_t check = 0; check < checks.size(); ++check) {
        if (check == 0 || checks[check].size() != checks[check - 1].size()) {
            runs.push_back({ check, check });
        }
        ++runs.back().end;
    }
    // An odd number of cache lines, so that the passing frames do not evict each other.
    d_memory.length = (hwy::DivCeil(d_length, vector_bytes) | 1U) * vector_bytes;
    const size_t frames = group * d_memory.length;
    const size_t sizes = 2 * group * checks.size();
    const size_t marks = 2 * group / 8 * checks.edges() + 8; // a mask is read as 8 bytes
    d_bytes = zeros<llr8>(2 * frames + sizes + marks);
    d_memory.posteriors = d_bytes.get();
    d_memory.passing = d_memory.posteriors + frames;
    d_memory.sizes = d_memory.passing + frames;
    d_memory.marks = reinterpret_cast<std::uint8_t*>(d_memory.sizes + sizes);
}

void ldpc::min_sum::decode(span<const float> llrs, const reporter& report)
{
    struct occupant {
        size_t frame;
        size_t iterations;
    };
    const size_t frames = llrs.size() / d_length;
    const size_t lanes = HWY_DYNAMIC_DISPATCH(count_lanes)();
    const auto passing = [&](size_t i) {
        return span<llr8>(d_memory.passing + i * d_memory.length, d_length);
    };
    const auto only = [](size_t lane) { return std::uint64_t(1) << lane; };
    std::array<occupant, group> occupants{};
    std::uint64_t busy = 0;
    for (size_t next = 0; next < frames || busy != 0;) {
        std::uint64_t spent = 0;
        for (size_t lane = 0; lane < lanes; ++lane) {
            spent |= occupants[lane].iterations == d_settings.iterations ? only(lane) & busy : 0;
        }
        const std::uint64_t valid =
            HWY_DYNAMIC_DISPATCH(find_valid)(d_memory, d_settings.early_stop ? busy : spent);
        const std::uint64_t ended = spent | valid;

        std::array<size_t, group> changing{};
        size_t changes = 0;
        for (size_t lane = 0; lane < lanes; ++lane) {
            const bool is_free = (busy & only(lane)) == 0;
            if ((ended & only(lane)) != 0 || (is_free && next + changes < frames)) {
                changing[changes++] = lane;
            }
        }
        const size_t arrivals = std::min(changes, frames - next);
        for (size_t i = 0; i < arrivals; ++i) {
            quantise(
                llrs.row(next + i, d_length), passing(i), min_sum_steps_per_llr, largest_input);
        }
        if (changes > 0) {
            HWY_DYNAMIC_DISPATCH(swap_frames)(d_memory, span<size_t>(changing).first(changes));
        }
        std::uint64_t fresh = 0;
        for (size_t i = 0; i < changes; ++i) {
            const size_t lane = changing[i];
            if ((ended & only(lane)) != 0) {
                const auto [frame, iterations] = occupants[lane];
                report(frame, { passing(i), (valid & only(lane)) != 0, iterations, d_length });
            }
            if (i < arrivals) {
                occupants[lane] = { next++, 0 };
                fresh |= only(lane);
            }
        }
        busy = (busy & ~ended) | fresh;
        if (busy != 0 && d_settings.iterations > 0) {
            HWY_DYNAMIC_DISPATCH(update_all)(d_memory, fresh);
            for (occupant& each : occupants) {
                ++each.iterations;
            }
        }
    }
}

} // namespace gr::cooprelay::kernels
#endif
