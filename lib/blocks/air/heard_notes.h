// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/core/metadata.h"
#include "kernels/air/turn_reader.h"

#include <gnuradio/cooprelay/slot.h>
#include <utility>

namespace gr::cooprelay {

/*!
 * The notes that one node has heard from the other end nodes in one round.
 *
 * All relays repeat at the same time, so a note that was repeated travels on in the next round.
 */
class heard_notes
{
public:
    heard_notes(const kernels::air::schedule& plan, int node) : d_plan(plan), d_node(node) {}

    void open_round()
    {
        d_notes.assign(d_plan.config().end_nodes.size(), {});
        d_from_last_round = std::exchange(d_for_next_round, d_notes);
        d_from_last_round.resize(d_notes.size());
    }

    //! Read a burst's body in a segment for notes. \returns a PDU for each note that is new.
    std::vector<pmt::pmt_t> take(const kernels::air::heard_turn& burst, const slot_position& at)
    {
        using namespace kernels::air;
        const bool is_repeated = at.slot > d_plan.network_slots();
        std::vector<pmt::pmt_t> pdus;
        for (size_t end = 0; end < d_notes.size(); ++end) {
            const int origin = d_plan.config().end_nodes[end];
            if (origin == d_node || !(is_repeated || origin == burst.layout.node)) {
                continue;
            }
            const note bytes =
                unpack_note(span<const bit>(burst.body).row(is_repeated ? end : 0, bits()));
            if (bytes.empty()) {
                continue;
            }
            if (is_repeated && d_plan.passes_on(end, burst.layout.node, d_node)) {
                d_for_next_round[end] = bytes;
            }
            if (d_notes[end].empty()) {
                d_notes[end] = bytes;
                pdus.push_back(pmt::cons(with(at.to_metadata(), keys::node, origin),
                                         pmt::init_u8vector(bytes.size(), bytes)));
            }
        }
        return pdus;
    }

    //! The body of a burst that repeats them all. Empty if there are none.
    shared_array<bit> to_body() const
    {
        const auto body = shared_array<bit>::allocate(d_notes.size() * bits());
        bool has_any = false;
        for (size_t end = 0; end < d_notes.size(); ++end) {
            const auto& bytes = d_notes[end].empty() ? d_from_last_round[end] : d_notes[end];
            kernels::air::pack_note(bytes, body.row(end, bits()));
            has_any |= !bytes.empty();
        }
        return has_any ? body : shared_array<bit>();
    }

private:
    size_t bits() const { return kernels::air::note_bits(d_plan.config().note_bytes); }

    const kernels::air::schedule& d_plan;
    const int d_node;
    std::vector<kernels::air::note> d_notes; //!< by end node
    std::vector<kernels::air::note> d_from_last_round, d_for_next_round;
};

} // namespace gr::cooprelay
