// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstddef>

namespace gr::cooprelay {

/*!
 * The two coordinate-interleaved symbols (4) of a pair (s1, s2) of rotated symbols: `odd` is
 * Re s1 + j·Im s2, and `even` is Re s2 + j·Im s1.
 */
enum class ciod_half { odd, even };

/*!
 * Successive relaying with a coordinate interleaved orthogonal design. Brackets name the paper's
 * equations.
 *
 * Slot 0 is time 1 of its Table I, slot 1 carries the relays' reports, and from there on slot t is
 * time t. A round's bits are [position in the slot][pair][symbol of the pair][bit].
 */
struct ciod_config {
    //! The nodes' numbers in the network. The other relays follow the first.
    enum role { source, destination, first_relay };
    static constexpr int report_slot = 1;
    static constexpr std::size_t max_relays = 8;

    std::size_t relays = 2;
    std::size_t bits_per_symbol = 2;
    std::size_t symbols_per_slot = 1;
    double rotation = 0.5535743588970452; //!< θ in radians: atan(2)/2
    bool perfect_relays = false;          //!< a bound: relays forward the payload itself

    //! Ours: a relay's burst says up to which SNR it deserves trust, in one control value.
    bool reports_trust = false;
    //! Ours: rank by min(k·|h_SR|², 2·|h_RD|²). The destination sends zeros in slot 0 for that.
    bool ranks_by_both_hops = false;
    float coordinate_worth = 0.3F; //!< k: what one coordinate of a symbol is worth against both

    std::size_t pairs() const { return relays - 1; }
    std::size_t payload_bits() const { return 2 * pairs() * symbols_per_slot * bits_per_symbol; }
    int slots() const { return 2 * static_cast<int>(relays); }
};

} // namespace gr::cooprelay
