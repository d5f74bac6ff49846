// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/frame_group.h"
#include "kernels/fec/trellis.h"
#include "kernels/require.h"

#include <array>

namespace gr::cooprelay::kernels {

//! The LLR of a certain bit. The decoder clips what it takes and what it gives to this size.
constexpr float certain_llr = 1e6F;

/*!
 * What a soft-in soft-out decoder reads and writes. All but `coded` may be left empty, which saves
 * their work. An extrinsic value leaves out that bit's own input. No output may overlap an input.
 */
template <typename T>
struct soft_ports {
    span<const T> coded = {};     //!< coded_bits() per frame
    span<const T> prior = {};     //!< info_bits per frame
    span<T> coded_extrinsic = {}; //!< coded_bits() per frame
    span<T> info_extrinsic = {};  //!< info_bits per frame
};

//! \throws std::invalid_argument unless every port in use holds \p frames frames, or groups.
template <typename T>
void check_sizes(const soft_ports<T>& ports, const trellis_code& code, size_t frames)
{
    const size_t coded = frames * code.coded_bits();
    const size_t info = frames * code.info_bits;
    const auto fits = [](auto port, size_t size) { return port.empty() || port.size() == size; };
    require(ports.coded.size() == coded && fits(ports.coded_extrinsic, coded),
            "the soft values of the coded bits must fill whole frames");
    require(fits(ports.prior, info) && fits(ports.info_extrinsic, info),
            "there must be one soft value for each information bit, or none at all");
}

/*!
 * Butterfly j joins the states 2j and 2j + 1 to j and j + states/2. A code is linear, so its
 * butterflies fall into a few kinds of equal size, whose branches have the same labels.
 */
struct butterfly_kinds {
    using label_set = std::array<std::uint8_t, 4>; //!< [entering bit][oldest bit]: branch_label()

    explicit butterfly_kinds(const trellis_code& code);

    std::vector<label_set> labels;      //!< of each kind, rising
    std::vector<std::uint32_t> members; //!< [kind][member]: j
};

/*!
 * The BCJR algorithm on LLRs, ln P(0)/P(1), with one frame in each lane of a vector.
 *
 * NaN is an erasure. A frame's result does not depend on the frames beside it, nor on their number.
 */
class bcjr_decoder
{
public:
    //! With \p places, coded bit i lies at places[i] of a frame, which saves an interleaver.
    bcjr_decoder(const trellis_code& code,
                 bcjr_metric metric,
                 span<const std::uint32_t> places = {});

    const trellis_code& code() const { return d_code; }

    /*!
     * Any whole number of frames, one after the other; multiples of group_frames are fastest.
     * \p decisions, unless empty, gets the more likely value of each information bit.
     */
    void decode(const soft_ports<float>& ports, span<bit> decisions = {});

    //! One group, without the transposes. Only its first \p frames frames are sure to be written.
    void decode_group(const soft_ports<group_row>& ports, size_t frames = group_frames);

private:
    trellis_code d_code;
    bcjr_metric d_metric;
    std::vector<std::int32_t> d_positions;
    butterfly_kinds d_kinds;
    std::vector<group_row> d_scratch;
    std::vector<group_row> d_coded_rows;
    std::vector<group_row> d_info_rows;
    std::vector<float> d_info; //!< for decisions whose LLRs nobody asked for
};

} // namespace gr::cooprelay::kernels
