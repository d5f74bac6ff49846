// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The relays' reports of their gains and their trust, and the turns that follow from them.

#include <gnuradio/cooprelay/ciod/config.h>
#include <gnuradio/cooprelay/slot.h>

namespace gr::cooprelay::ciod {

//! Each relay's rank, [relay][lane], by the checked reception of the report slot.
shared_array<std::uint8_t> ranks_of(const reception& reports, const ciod_config& config);

//! One relay's place in a round. A relay whose report it misses does not count as ahead of it.
class relay_turns
{
public:
    relay_turns(const ciod_config& config, size_t index);

    //! Take each checked reception of a round in turn. Only trust needs those after the reports.
    void hear(const reception& heard);

    const burst& report() const { return d_report; }

    //! The burst of \p symbols, [lane][length], in those lanes where \p slot is this relay's turn.
    burst in_turn(int slot, span<const sample> symbols) const;

private:
    void measure(const reception& first);
    void rank(const reception& reports);

    ciod_config d_config;
    size_t d_index;
    burst d_report;
    std::vector<std::uint8_t> d_ranks;
    std::vector<float> d_odd_snrs; //!< with which the latest pair came, for each lane
    std::vector<float> d_even_snrs;
};

} // namespace gr::cooprelay::ciod
