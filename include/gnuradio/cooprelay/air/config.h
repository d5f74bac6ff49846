// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <gnuradio/cooprelay/air/common_signal.h>
#include <gnuradio/cooprelay/link_config.h>
#include <memory>

namespace gr::cooprelay {

//! A network on the air. docs/air.md specifies the signal that follows from it.
struct air_config {
    network_config network;
    std::size_t prefix = 0;     //!< of the nodes' own blocks, if the network has a DFT size
    int master = 0;             //!< the node whose clock and carrier all others follow
    std::vector<int> end_nodes; //!< those that write notes; the others repeat them

    double sample_rate = 1e6;     //!< Hz; the signal fills half of it
    double frequency = 2.4e9;     //!< Hz; 0 if the carrier says nothing about the sample clock
    double tolerance = 28800;     //!< Hz: the largest carrier offset that is searched for
    std::size_t turnaround = 500; //!< samples of silence before every slot
    std::size_t guard = 32;       //!< samples of cyclic prefix
    bool shared_time = false;     //!< the grid follows from the devices' time, not from a beacon
    float amplitude = 0.15F;      //!< RMS of a slot of unit power
    double advance = 0;           //!< samples by which bursts are sent early
    std::size_t header_repeats = 4;
    std::size_t note_bytes = 0;
    bool automatic_gain = false; //!< scale receptions to the links' mean gains
    std::size_t start_delay = 0; //!< samples from the first one received to the first round

    std::uint64_t first_round = 0;
    std::uint64_t rounds = 0; //!< 0 plays until the flowgraph stops

    bool automatic_advance = false; //!< find the radio's delay, starting from `advance`
    //! Trials side by side in each round. 0 is one, in a signal whose notes have slots of their
    //! own.
    std::size_t lanes = 0;
    //! What this node runs, for the others to compare with their own: 15 bytes, or none. It is sent
    //! in place of absent notes, which must then have 16 bytes or more.
    std::vector<std::uint8_t> signature;

    // For networks of several hops. Each may be empty.
    std::vector<int> repeating_ends; //!< end nodes that repeat notes too
    std::vector<int> hops;           //!< by node: how far it is from the master
    //! [end][node]: a node passes on that end's notes if it has them from a node of a lower rank.
    std::vector<std::vector<int>> note_ranks;

    std::size_t lead_in = 0; //!< zeros ahead of a burst for a radio, in which its amplifier settles
    bool phase_tone = false; //!< send and follow a tone that shows the oscillators' phase noise
    std::shared_ptr<const common_signal> common; //!< may be null
};

//! Samples from the start of one round to the next. \throws std::invalid_argument if there is none.
std::size_t round_samples(const air_config& config);

//! For each slot, the samples from the master's first turn to the middle of the silence before it.
std::vector<std::int64_t> slot_openings(const air_config& config);

//! The taps, a symbol apart, of each estimate on a receiver's port `channels`.
inline std::size_t channel_taps(const air_config& config) { return config.guard / 2 + 3; }

//! What a round's samples are spent on.
struct air_time {
    std::size_t payload = 0;  //!< with its cyclic prefixes
    std::size_t training = 0; //!< chirps, headers and pilots
    std::size_t controls = 0; //!< the schemes' control values, and which lanes are silent
    std::size_t notes = 0;
    std::size_t waiting = 0; //!< turnarounds, and the gaps between segments
};
air_time air_time_of(const air_config& config);

//! The lanes that carry most in rounds of at most \p longest_round samples, or 0 if none fit.
std::size_t fullest_lanes(const air_config& config, std::size_t longest_round);
/*!
 * The fewest lanes that carry 5/6 of what any number could. Fewer are taken, but one at least, if a
 * round would pass \p longest_round samples, or a slot \p longest_slot.
 */
std::size_t
ample_lanes(const air_config& config, std::size_t longest_round, std::size_t longest_slot);

} // namespace gr::cooprelay
