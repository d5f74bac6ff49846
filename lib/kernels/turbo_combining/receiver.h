// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/bcjr.h"
#include "kernels/turbo_combining/combiner.h"

#include <functional>

namespace gr::cooprelay::kernels::turbo_combining {

/*!
 * The turbo loop of combiner and BCJR decoder, over the trials (lanes) of a round.
 *
 * The decoder is fastest on a full group of frames. So a lane leaves the group as soon as it is
 * done, and the next one takes its seat. All LLRs stay in the order of the antennas.
 */
class receiver
{
public:
    //! Gives a lane's whitened slot, or null if the lane has none.
    using observer = std::function<const observation*(size_t lane)>;

    //! A round brings it at most \p slots packets.
    receiver(const turbo_combining_config& config, size_t slots, size_t iterations);

    //! Forget the last round. \p symbols, unless empty, gets each lane's combiner::estimates().
    void start(size_t lanes, span<sample> symbols = {});

    //! Add a slot to each lane that has not decoded yet, and try again, starting without priors.
    void receive(const observer& observe);

    bool has_decoded(size_t lane) const { return d_lanes[lane].has_decoded; }

    //! The last attempt's, or zeros if there was none.
    span<const bit> payload(size_t lane) const;

private:
    struct lane_state {
        size_t slots = 0; //!< added so far
        bool has_decoded = false;
    };
    struct seat {
        size_t lane;
        size_t iterations_done;
        size_t prior_row; //!< its seat in the last iteration
    };

    span<sample> statistics(size_t lane, size_t slot);
    bool admit(size_t lane, const observation* white);
    void equalise(const seat& taken, span<float> llrs);
    void iterate();

    turbo_combining_strategy d_strategy;
    size_t d_slots;
    size_t d_statistics_per_lane;
    size_t d_iterations;
    bool d_early_stop;
    size_t d_info_bits;
    size_t d_crc_bits;
    size_t d_coded_bits;
    combiner d_combiner;
    bcjr_decoder d_decoder;

    std::vector<lane_state> d_lanes;
    volk::vector<sample> d_statistics;
    std::vector<float> d_earlier_llrs; //!< [lane], for the strategy `llr`
    std::vector<bit> d_bits;           //!< [lane]
    span<sample> d_symbols;

    std::vector<seat> d_seats;
    volk::vector<float> d_llrs;      //!< [seat]
    volk::vector<float> d_priors;    //!< [seat]
    std::vector<bit> d_decisions;    //!< [seat]
    volk::vector<float> d_slot_llrs; //!< of one slot, for the strategy `llr_all`
};

} // namespace gr::cooprelay::kernels::turbo_combining
