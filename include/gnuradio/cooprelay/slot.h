// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The messages between nodes and a medium. docs/architecture.md specifies them as PDUs.

#include <gnuradio/cooprelay/limits.h>
#include <gnuradio/cooprelay/link_config.h>
#include <gnuradio/cooprelay/shared_array.h>
#include <vector>

namespace gr::cooprelay {

//! The slot of the empty reception that opens a round.
constexpr int opening_slot = -1;

/*!
 * Where a message belongs. Lane i plays round `round + i`, and the next message begins `lanes`
 * later.
 *
 * If a trial has several rounds, each lane stays with its trial for `steps` messages in a row.
 */
struct slot_position {
    std::uint64_t round = 0;
    int slot = opening_slot;
    size_t lanes = 1;
    size_t step = 0; //!< the round within the trial
    size_t steps = 1;

    //! trial·steps + step: it numbers a lane's random values, whatever the number of lanes.
    std::uint64_t draw(size_t lane = 0) const { return round - step * lanes + lane * steps + step; }

    slot_position in_slot(int other) const { return { round, other, lanes, step, steps }; }

    //! The keys `round`, `slot` and `lanes`, to which more may be added.
    pmt::pmt_t to_metadata() const;
    static slot_position from_metadata(const pmt::pmt_t& metadata);
};

//! What bursts and receptions share.
struct slot_signal {
    slot_position at;
    size_t antennas = 0;
    size_t length = 0;            //!< samples per antenna and lane; 0 in a signalling slot
    shared_array<sample> samples; //!< [antenna][lane][length]

    span<sample> lane(size_t index, size_t antenna = 0) const
    {
        return samples.row(antenna * at.lanes + index, length);
    }
};

//! A node's answer for one slot. The default is silence.
struct burst : slot_signal {
    shared_array<bit> active;    //!< [lane], or empty if all are silent. Silent lanes hold zeros.
    shared_array<float> control; //!< [value][lane]: the few numbers that travel beside the samples

    //! A burst with every lane active, whose samples and control values are yet to be written.
    static burst allocate(size_t lanes, size_t antennas, size_t length, size_t controls = 0);

    //! \throws std::invalid_argument unless the schedule lets \p node send this.
    void expect(const network_config& network, int node) const;

    pmt::pmt_t to_pdu() const;
    //! \throws std::invalid_argument if \p pdu is not a consistent burst.
    static burst from_pdu(const pmt::pmt_t& pdu);
};

//! The answer to a reception that could not be read. A medium in lock step takes it as silence.
pmt::pmt_t blank_answer();

//! What a receiver knows of one node that may have sent in a slot.
struct sender {
    int node = 0;
    size_t lanes = 1;
    size_t antennas = 0;
    //! Channel values per lane: 1 if flat, else one per symbol or DFT bin, repeating along the
    //! slot.
    size_t bins = 0;
    shared_array<sample> channel; //!< [receive antenna][transmit antenna][lane][bins]
    shared_array<bit> active;     //!< as in its burst
    shared_array<float> control;  //!< as in its burst

    bool is_active(size_t lane) const { return !active.empty() && active[lane]; }
    size_t controls() const { return control.size() / lanes; }
    float control_value(size_t index, size_t lane) const { return control[index * lanes + lane]; }

    span<const sample> response(size_t lane, size_t receive = 0, size_t transmit = 0) const
    {
        return channel.row((receive * antennas + transmit) * lanes + lane, bins);
    }
};

//! What a node heard in one slot. It has no senders if the node did not listen, or missed the slot.
struct reception : slot_signal {
    float noise = 0; //!< variance per complex sample
    std::vector<sender> senders;
    //! From lane 0 on, so many in a row share their training, and any shared control values.
    size_t segment_lanes = 1;

    //! The sender with this node number, or null.
    const sender* from(int node) const;

    /*!
     * Refuse samples of another shape, or a channel that is neither flat nor repeats every
     * \p channel_period values. A reception without senders always passes.
     */
    void expect(size_t receive_antennas, size_t samples_per_lane, size_t channel_period) const;

    pmt::pmt_t to_pdu() const;
    //! \throws std::invalid_argument if \p pdu is not a consistent reception.
    static reception from_pdu(const pmt::pmt_t& pdu);
};

} // namespace gr::cooprelay
