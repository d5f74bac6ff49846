// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/ledger.h>
#include <gnuradio/cooprelay/message_block.h>

namespace gr::cooprelay {

//! Which rounds a medium plays, and how. If a trial has several rounds, it counts whole trials.
struct run_config {
    std::uint64_t seed = 1;
    std::uint64_t first_round = 0;
    std::uint64_t rounds = 0; //!< 0 plays until the flowgraph stops
    size_t lanes = 1;
    double rounds_per_second = 0; //!< a limit for live displays; 0 is as fast as possible
    bool record = false;          //!< keep costs() and weights(), which grow with the rounds
    //! Draw deep fades and strong loops more often. Results then need their weights().
    bool importance_sampling = false;
    bool record_spending = false; //!< count the energy in costs() too
};

//! The totals of a `ledger`, for each round.
struct spending {
    std::vector<float> energy;
    std::vector<std::uint32_t> channel_uses;
};

/*!
 * The papers' medium: fading and noise, with perfect synchronisation.
 *
 * Node k's `tx` goes to the input `tx<k>`, and the output `rx<k>` to its `rx`. Only when every node
 * has answered a slot does each learn what it heard. A malformed answer counts as silence. After
 * the last round the medium ends the flowgraph.
 */
class link_medium : public message_block
{
public:
    using sptr = std::shared_ptr<link_medium>;
    static sptr make(const network_config& network, const run_config& run);

    //! One variance per node, from the next slot on.
    virtual void set_noise(const std::vector<float>& variances) = 0;

    //! Other links and noise between the same nodes and slots, from the next round on.
    virtual void set_network(const network_config& network) = 0;

    //! For each finished round, its importance weight; empty under plain sampling.
    virtual std::vector<double> weights() const = 0;

    virtual ledger costs() const = 0;
    //! Empty without `record_spending`.
    virtual spending spent() const = 0;
    std::vector<std::uint16_t> slots_used() const { return costs().slots_used(); }

protected:
    using message_block::message_block;
};

} // namespace gr::cooprelay
