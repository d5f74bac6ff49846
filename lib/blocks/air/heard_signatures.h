// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/turn_reader.h"

#include <gnuradio/cooprelay/air/blocks.h>

namespace gr::cooprelay {

//! The signatures that one node has heard in place of notes, and those that it passes on.
class heard_signatures
{
public:
    heard_signatures(const kernels::air::schedule& plan, int node)
        : d_plan(plan),
          d_config(plan.config()),
          d_node(node),
          d_heard(d_config.network.nodes.size())
    {
    }

    //! Read the body of a burst in a segment for notes.
    void
    take(const kernels::air::heard_turn& burst, std::uint64_t round, air_receiver_status& status)
    {
        const span<const bit> body = burst.body;
        for (size_t row = 0; row < body.size() / bits(); ++row) {
            const auto read = kernels::air::signature::unpack(body.row(row, bits()));
            if (!read || read->node == d_node || size_t(read->node) >= d_heard.size()) {
                continue;
            }
            // One weak word in 65,536 passes its CRC by chance, but it will not come twice.
            latest& known = d_heard[read->node];
            if (known.bytes == read->bytes) {
                // What was repeated comes too late for this round, and rows take turns.
                const bool is_relayed = read->node != burst.layout.node &&
                                        d_plan.passes_on(row, burst.layout.node, d_node);
                if (is_relayed || read->node == burst.layout.node) {
                    known.due_round = is_relayed ? round + 2 : round;
                }
                status.signatures[read->node] = read->bytes;
            } else {
                known = { read->bytes, std::nullopt };
            }
        }
    }

    /*!
     * Fill the rows of repeated \p notes that hold no note. In every other round a row passes on
     * its end node's signature, because two end nodes may hear each other only through a relay.
     */
    shared_array<bit> fill(const shared_array<bit>& notes, std::uint64_t round) const
    {
        if (d_config.signature.empty()) {
            return notes;
        }
        const std::vector<int>& ends = d_config.end_nodes;
        auto body = notes.empty() ? shared_array<bit>::filled(ends.size() * bits(), 0) : notes;
        for (size_t row = 0; row < ends.size(); ++row) {
            const latest& known = d_heard[ends[row]];
            const bool passes_on = (round + row) % 2 == 0 && known.due_round == round;
            const kernels::air::signature sent{ passes_on ? ends[row] : d_node,
                                                passes_on ? known.bytes : d_config.signature };
            if (kernels::air::unpack_note(body.row(row, bits())).empty()) {
                sent.pack(body.row(row, bits()));
            }
        }
        return body;
    }

private:
    struct latest {
        std::vector<std::uint8_t> bytes;
        std::optional<std::uint64_t> due_round; //!< in which they may be passed on
    };

    size_t bits() const { return kernels::air::note_bits(d_config.note_bytes); }

    const kernels::air::schedule& d_plan;
    const air_config& d_config;
    const int d_node;
    std::vector<latest> d_heard; //!< by node
};

} // namespace gr::cooprelay
