// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/bcjr.h"
#include "kernels/fec/bcjr_job.h"

#include <array>
#include <map>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fec/bcjr.cc"
#include <hwy/foreach_target.h>

#include "kernels/fec/bcjr-inl.h"
#include "kernels/fec/bcjr_arithmetic-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

namespace {

using kind_labels = butterfly_kinds::label_set;
using butterflies = span<const std::uint32_t>;

//! Any trellis. A kind's branch metrics are fetched once for all its butterflies.
template <size_t Outputs>
class any_shape
{
public:
    static constexpr size_t outputs = Outputs;
    static constexpr bool takes_priors = true;

    static bool serves(const trellis_code& code, const bcjr_job& /*any*/)
    {
        return code.polynomials.size() == outputs;
    }

    explicit any_shape(const butterfly_kinds& kinds)
        : d_labels(kinds.labels),
          d_members(kinds.members),
          d_size(d_members.size() / d_labels.size())
    {
    }

    size_t states() const { return 2 * d_members.size(); }

    //! Call body(labels, butterflies) for each kind.
    template <typename Body>
    HWY_INLINE void for_each_kind(const Body& body) const
    {
        for (size_t kind = 0; kind < d_labels.size(); ++kind) {
            body(d_labels[kind], d_members.row(kind, d_size));
        }
    }

private:
    span<const kind_labels> d_labels;
    butterflies d_members;
    size_t d_size;
};

/*!
 * The good codes of rate 1/2 have the first and the last tap in both polynomials, and so the same
 * four kinds. The compiler knows their labels, and keeps all branch metrics in registers.
 */
template <size_t States, bool IsSystematic>
class usual_shape
{
public:
    static constexpr size_t outputs = 2;
    static constexpr bool takes_priors = IsSystematic; //!< as the parts of a turbo code do

    static bool serves(const trellis_code& code, const bcjr_job& job)
    {
        const auto& given = job.kinds->labels;
        return any_shape<outputs>::serves(code, job) && 2 * job.kinds->members.size() == States &&
               (takes_priors || job.ports.prior.empty()) &&
               std::equal(given.begin(), given.end(), labels.begin(), labels.end());
    }

    explicit usual_shape(const butterfly_kinds& kinds) : d_members(kinds.members) {}

    static constexpr size_t states() { return States; }

    template <typename Body>
    HWY_INLINE void for_each_kind(const Body& body) const
    {
#pragma GCC unroll 4
        for (size_t kind = 0; kind < 4; ++kind) {
            body(labels[kind], d_members.row(kind, States / 8));
        }
    }

private:
    using table = std::array<kind_labels, 4>;
    static constexpr table labels =
        IsSystematic ? table{ { { 0, 7, 7, 0 }, { 2, 5, 5, 2 }, { 5, 2, 2, 5 }, { 7, 0, 0, 7 } } }
                     : table{ { { 0, 3, 7, 4 }, { 1, 2, 6, 5 }, { 2, 1, 5, 6 }, { 3, 0, 4, 7 } } };

    butterflies d_members;
};

//! Narrow vectors are quicker for a few frames, and every lane rounds alike in both.
template <template <size_t> typename Arithmetic, size_t NarrowLanes, typename Shape>
void decode_lanes(const Shape& shape, const bcjr_job& job, size_t frames)
{
    using narrow = Arithmetic<NarrowLanes>;
    using wide = Arithmetic<group_frames>;
    constexpr size_t wide_lanes = hn::MaxLanes(typename wide::tag());
    for (size_t first = 0; first < frames; first += wide_lanes) {
        if constexpr (NarrowLanes < wide_lanes) {
            if (frames - first <= NarrowLanes) {
                recursions<narrow, Shape>(shape, job, first).run();
                return;
            }
        }
        recursions<wide, Shape>(shape, job, first).run();
    }
}

//! Decode with the first of the shapes that serves. \returns whether one did.
template <template <size_t> typename Arithmetic, size_t NarrowLanes, typename... Shapes>
bool decode_as(const trellis_code& code, const bcjr_job& job, size_t frames)
{
    return ((Shapes::serves(code, job) &&
             (decode_lanes<Arithmetic, NarrowLanes>(Shapes(*job.kinds), job, frames), true)) ||
            ...);
}

template <template <size_t> typename Arithmetic, size_t NarrowLanes>
void decode_any(const trellis_code& code, const bcjr_job& job, size_t frames)
{
    static_assert(max_trellis_outputs == 4);
    decode_as<Arithmetic, NarrowLanes, any_shape<1>, any_shape<2>, any_shape<3>, any_shape<4>>(
        code, job, frames);
}

template <template <size_t> typename Arithmetic, size_t NarrowLanes>
void decode_max_log(const trellis_code& code, const bcjr_job& job, size_t frames)
{
    // Without vectors nothing is fast, and the build is shorter.
    if constexpr (HWY_TARGET != HWY_SCALAR) {
        if (decode_as<Arithmetic,
                      NarrowLanes,
                      usual_shape<8, false>,
                      usual_shape<16, false>,
                      usual_shape<32, false>,
                      usual_shape<64, false>,
                      usual_shape<8, true>,
                      usual_shape<16, true>>(code, job, frames)) {
            return;
        }
    }
    decode_any<Arithmetic, NarrowLanes>(code, job, frames);
}

} // namespace

void decode_job(const trellis_code& code, bcjr_metric metric, const bcjr_job& job, size_t frames)
{
    if (metric == bcjr_metric::log_map) {
        decode_any<log_map_arithmetic, 4>(code, job, frames);
    } else if (metric == bcjr_metric::max_log_int16) {
        decode_max_log<fixed_point_arithmetic, group_frames>(code, job, frames);
    } else {
        decode_max_log<max_log_arithmetic, 4>(code, job, frames);
    }
}

void decide(span<const float> extrinsic, span<const float> prior, span<bit> decisions)
{
    for_each_vector<float>(decisions.size(), [=](auto d, size_t i) HWY_ATTR {
        auto llr = hn::LoadU(d, &extrinsic[i]);
        if (!prior.empty()) {
            const auto known = hn::LoadU(d, &prior[i]);
            llr = hn::Add(llr, clip_llrs(d, known, certain_llr));
        }
        const auto ones = hn::VecFromMask(d, hn::Lt(llr, hn::Zero(d)));
        const auto bits =
            hn::ShiftRight<31>(hn::BitCast(hn::RebindToUnsigned<decltype(d)>(), ones));
        hn::StoreU(hn::U8FromU32(bits), hn::Rebind<bit, decltype(d)>(), &decisions[i]);
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(decode_job);
HWY_EXPORT(decide);

namespace {

//! \p count frames of a port from \p first on, if it is in use.
template <typename T>
span<T> frames_of(span<T> port, size_t length, size_t first, size_t count)
{
    return port.empty() ? port : port.subspan(first * length, count * length);
}

//! Rows for a port, if it is in use. They are allocated on first use.
span<group_row> rows_for(span<const float> port, size_t length, std::vector<group_row>& rows)
{
    if (port.empty()) {
        return {};
    }
    rows.resize(length);
    return rows;
}

} // namespace

butterfly_kinds::butterfly_kinds(const trellis_code& code)
{
    const unsigned states = 1U << code.memory();
    const auto label = [&](unsigned branch) -> std::uint8_t {
        return branch_label(code.polynomials, code.feedback, code.memory(), branch);
    };
    std::map<label_set, std::vector<std::uint32_t>> kinds;
    for (unsigned j = 0; j < states / 2; ++j) {
        const unsigned from = 2 * j;
        kinds[{ label(from), label(from + 1), label(states + from), label(states + from + 1) }]
            .push_back(j);
    }
    for (const auto& [shared, butterflies] : kinds) {
        labels.push_back(shared);
        members.insert(members.end(), butterflies.begin(), butterflies.end());
    }
}

bcjr_decoder::bcjr_decoder(const trellis_code& code,
                           bcjr_metric metric,
                           span<const std::uint32_t> places)
    : d_code(checked(code)),
      d_metric(metric),
      d_positions(coded_positions(code)),
      d_kinds(code),
      d_scratch(scratch_rows(code))
{
    require(places.empty() || places.size() == code.coded_bits(), "each coded bit needs a place");
    for (std::int32_t& position : d_positions) {
        if (position != punctured && !places.empty()) {
            position = static_cast<std::int32_t>(places[position]);
        }
    }
}

void bcjr_decoder::decode(const soft_ports<float>& ports, span<bit> decisions)
{
    const size_t coded = d_code.coded_bits();
    const size_t info = d_code.info_bits;
    const size_t frames = ports.coded.size() / coded;
    check_sizes(ports, d_code, frames);
    require(decisions.empty() || decisions.size() == frames * info,
            "there must be one decision for each information bit, or none at all");

    for (size_t first = 0; first < frames; first += group_frames) {
        const size_t count = std::min(group_frames, frames - first);
        const auto prior = frames_of(ports.prior, info, first, count);
        const auto coded_extrinsic = frames_of(ports.coded_extrinsic, coded, first, count);
        auto info_extrinsic = frames_of(ports.info_extrinsic, info, first, count);
        if (info_extrinsic.empty() && !decisions.empty()) {
            d_info.resize(group_frames * info);
            info_extrinsic = span<float>(d_info).first(count * info);
        }
        // The recursions read every input before they write, so the outputs can share the rows.
        const auto coded_rows = rows_for(ports.coded, coded, d_coded_rows);
        const auto prior_rows = rows_for(prior, info, d_info_rows);
        const soft_ports<group_row> group = { coded_rows,
                                              prior_rows,
                                              rows_for(coded_extrinsic, coded, d_coded_rows),
                                              rows_for(info_extrinsic, info, d_info_rows) };
        to_group(frames_of(ports.coded, coded, first, count), coded_rows);
        to_group(prior, prior_rows);
        decode_group(group, count);
        from_group(group.coded_extrinsic, coded_extrinsic);
        from_group(group.info_extrinsic, info_extrinsic);
        const auto bits = frames_of(decisions, info, first, count);
        HWY_DYNAMIC_DISPATCH(decide)(info_extrinsic, prior, bits);
    }
}

void bcjr_decoder::decode_group(const soft_ports<group_row>& ports, size_t frames)
{
    check_sizes(ports, d_code, 1);
    require(frames <= group_frames, "a group holds up to 16 frames");
    const bcjr_job job = { ports,    d_code.info_bits, d_code.steps(), d_positions.data(),
                           &d_kinds, d_scratch.data() };
    HWY_DYNAMIC_DISPATCH(decode_job)(d_code, d_metric, job, frames);
}

} // namespace gr::cooprelay::kernels
#endif
