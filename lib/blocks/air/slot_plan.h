// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The message on `timing`, from a node's air receiver to its air transmitter.

#include "kernels/air/ranging.h"
#include "kernels/air/subcarriers.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>

#include <cmath>
#include <cstring>

namespace gr::cooprelay {

inline const pmt::pmt_t timing_port = pmt::intern("timing");

//! Nodes number a round of the air by its first trial.
inline slot_position position_of(const kernels::air::schedule& plan, std::uint64_t round, int slot)
{
    const size_t steps = plan.config().network.rounds;
    return { round * plan.lanes(), slot, plan.lanes(), round % steps, steps };
}

//! A segment's own lanes. Notes count on from the network's slots, wherever they lie.
inline slot_position position_of(const kernels::air::schedule& plan,
                                 std::uint64_t round,
                                 const kernels::air::segment_layout& segment)
{
    const bool is_repeated = segment.kind == kernels::air::segment_kind::repeated_notes;
    const int slot = segment.is_for_notes() ? plan.network_slots() + is_repeated : segment.slot;
    return { round * plan.lanes() + segment.first_lane, slot, segment.lanes };
}

//! A timing report fills an idle turn, but displaces notes only as its cycle ends.
inline bool is_report_sent(span<const bit> report, bool has_notes, std::uint64_t round)
{
    return !report.empty() && (!has_notes || kernels::air::ranging::ends_cycle(round));
}

//! Positions count the node's own samples. docs/protocols.md gives the protocol.
struct slot_plan {
    enum class purpose {
        promise,      //!< only moves `quiet_until`
        new_stream,   //!< the streams start: the transmitter's next sample is at `heard_until`
        answer,       //!< precedes each reception, and places the node's answer to it
        repeat_notes, //!< places a burst of the notes that come with it
    };

    purpose kind = purpose::promise;
    std::uint64_t round = 0;
    int slot = 0;
    int may_send = 0;          //!< 0 if the slot's time has passed, or it is none of the schedule's
    int withholds_payload = 0; //!< a bare header goes in its place
    int age = 0;
    kernels::air::timebase time;  //!< of the slot's first segment
    long double origin = 0;       //!< the device's time at position 0, in seconds
    std::int64_t heard_until = 0; //!< the receiver's position
    std::int64_t quiet_until = 0; //!< the promise: no later plan has a burst before this position

    //! \p notes is a body for the slot's notes: those to repeat, or a timing report.
    pmt::pmt_t to_message(const shared_array<bit>& notes = {}) const
    {
        return pmt::cons(pmt::make_blob(this, sizeof(*this)), notes.to_pmt());
    }

    static slot_plan from_message(const pmt::pmt_t& message, shared_array<bit>& notes)
    {
        const char* fault = "'timing' takes only what an air receiver publishes";
        require(pmt::is_pair(message) && pmt::is_blob(pmt::car(message)) &&
                    pmt::blob_length(pmt::car(message)) == sizeof(slot_plan),
                fault);
        slot_plan plan;
        std::memcpy(&plan, pmt::blob_data(pmt::car(message)), sizeof(plan));
        require(plan.slot >= 0 && std::abs(plan.time.start) < 1e17 &&
                    std::abs(plan.time.drift) < 0.1,
                fault);
        notes = { pmt::cdr(message), "the notes" };
        return plan;
    }
};

} // namespace gr::cooprelay
