// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/turn_reader.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/air/blocks.h>

#include <boost/thread/synchronized_value.hpp>

namespace gr::cooprelay {

/*!
 * A node's own bulletin, and those that it hears.
 *
 * They go out in every fourth round, in place of absent notes. Every other time, a relay passes on
 * what it has just heard from an end node. The rounds are even, so no timing report is due in them.
 */
class heard_bulletins
{
public:
    heard_bulletins(const kernels::air::schedule& plan, int node)
        : d_config(plan.config()), d_node(node), d_heard_at(d_config.network.nodes.size())
    {
    }

    //! Any thread may call it.
    void set(const std::vector<std::uint8_t>& bytes)
    {
        require(bytes.empty() || bytes.size() == kernels::air::bulletin::size,
                "a bulletin must have 14 bytes, or none");
        d_own = bytes;
    }

    void open_round(air_receiver_status& status)
    {
        status.bulletins.resize(d_heard_at.size());
        for (size_t node = 0; node < d_heard_at.size(); ++node) {
            if (status.rounds > d_heard_at[node] + kept_rounds) {
                status.bulletins[node].clear();
            }
        }
        d_first_hand.assign(d_heard_at.size(), {});
    }

    //! Read the body of a burst in a segment for notes.
    void take(const kernels::air::heard_turn& burst, air_receiver_status& status)
    {
        const span<const bit> body = burst.body;
        for (size_t row = 0; row < body.size() / bits(); ++row) {
            const auto read = kernels::air::bulletin::unpack(body.row(row, bits()));
            if (read && read->node != d_node && size_t(read->node) < d_first_hand.size()) {
                status.bulletins[read->node] = read->bytes;
                d_heard_at[read->node] = status.rounds;
                if (read->node == burst.layout.node) {
                    d_first_hand[read->node] = read->bytes;
                }
            }
        }
    }

    //! Put any that is due into the \p rows of a \p body that hold no note. It may be empty.
    shared_array<bit> fill(shared_array<bit> body, size_t rows, std::uint64_t round) const
    {
        const std::vector<std::uint8_t> own = d_own.get();
        if (round % 4 != 2 || own.empty() || bits() < kernels::air::signature::bits) {
            return body;
        }
        body = body.empty() ? shared_array<bit>::filled(rows * bits(), 0) : body;
        for (size_t row = 0; row < rows; ++row) {
            const int end = d_config.end_nodes[row];
            const bool passes_on = rows > 1 && round % 8 == 6 && !d_first_hand[end].empty();
            if (kernels::air::unpack_note(body.row(row, bits())).empty()) {
                kernels::air::bulletin{ passes_on ? end : d_node,
                                        passes_on ? d_first_hand[end] : own }
                    .pack(body.row(row, bits()));
            }
        }
        return body;
    }

private:
    //! Four chances to hear it again.
    static constexpr std::uint64_t kept_rounds = 32;

    size_t bits() const { return kernels::air::note_bits(d_config.note_bytes); }

    const air_config& d_config;
    const int d_node;
    boost::synchronized_value<std::vector<std::uint8_t>> d_own;
    std::vector<std::uint64_t> d_heard_at;               //!< by node, in the receiver's `rounds`
    std::vector<std::vector<std::uint8_t>> d_first_hand; //!< by node, in this round
};

} // namespace gr::cooprelay
