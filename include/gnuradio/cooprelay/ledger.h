// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/link_config.h>
#include <gnuradio/cooprelay/slot.h>

namespace gr::cooprelay {

/*!
 * What each trial has cost in channel uses, and in the energy of each node, on any medium.
 *
 * A slot costs its length, but an optional one costs nothing in a trial in which nobody sends.
 * Every sample that is sent costs |x|². Simultaneous slots are one stretch of time, so they cost
 * the length of the longest, and each node the energy of its strongest burst among them.
 */
class ledger
{
public:
    //! Without \p counts_energy, which takes time, energy() throws.
    ledger(const network_config& network,
           std::uint64_t first_trial,
           size_t trials,
           bool counts_energy);

    //! Make room for so many trials, and keep those before \p end_trial.
    void reserve(size_t trials);
    void extend_to(std::uint64_t end_trial);

    //! Enter some lanes of a burst. A node's bursts must come in the order of their slots.
    void enter(int node, const burst& sent, size_t first_lane, size_t lanes);

    //! Add what other nodes have spent on this ledger's trials.
    void add(const ledger& other);

    std::vector<std::uint32_t> channel_uses() const;
    std::vector<float> energy(int node) const;
    //! Of all nodes together.
    std::vector<float> energy() const;

    //! For each trial, in how many slots anything but signalling was sent.
    std::vector<std::uint16_t> slots_used() const;
    //! trial·slots + slot of each of those.
    std::vector<std::uint64_t> used_slots() const;

private:
    //! A node's energy so far, by lane, in a slot and in those that are simultaneous with it.
    struct stretch {
        std::uint64_t round = 0;
        size_t step = 0;
        int first_slot = -1;
        std::vector<float> energy;
    };

    std::vector<slot_config> d_slots;
    std::uint64_t d_first_trial;
    size_t d_trials = 0;
    bool d_counts_energy;
    std::vector<std::vector<bit>> d_is_used;  //!< [slot][trial]; empty for a signalling slot
    std::vector<std::vector<float>> d_energy; //!< [node][trial]
    std::vector<stretch> d_latest;            //!< [node]
};

} // namespace gr::cooprelay
