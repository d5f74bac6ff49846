// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/air/listener.h"

#include <gnuradio/cooprelay/air/blocks.h>

#include <algorithm>

namespace gr::cooprelay {

/*!
 * Counts the turns in which each relay was due to send this node a payload, and those that it kept.
 *
 * A relay that chose silence says so as it repeats the notes, and has then kept the whole round.
 * A round in which nobody was heard says nothing of the relays. The counts start again once the
 * network has settled, if it does so soon.
 */
class attendance
{
public:
    attendance(const kernels::air::schedule& plan, const listener& ears, int node)
        : d_due(plan.config().network.nodes.size()), d_kept(d_due.size())
    {
        const std::vector<int>& ends = plan.config().end_nodes;
        for (const kernels::air::segment_layout& segment : plan.segments()) {
            for (const kernels::air::turn_layout& turn : segment.turns) {
                d_due[turn.node] += carries_payload(segment) && ears.listens_to(segment) &&
                                    turn.node != node && ears.has_link_from(turn.node) &&
                                    std::count(ends.begin(), ends.end(), turn.node) == 0;
            }
        }
    }

    void open_round()
    {
        std::fill(d_kept.begin(), d_kept.end(), 0);
        d_heard_anybody = false;
    }

    //! A burst in a segment in which the schedule has this node listen.
    void hear(const kernels::air::heard_turn& burst,
              std::uint64_t round,
              const kernels::air::segment_layout& segment,
              air_receiver_status& status)
    {
        const bool is_bare = burst.head && !burst.head->active;
        if (carries_payload(segment) && !is_bare) {
            ++d_kept[burst.layout.node];
            status.heard_round = round;
        } else if (segment.kind == kernels::air::segment_kind::repeated_notes && is_bare) {
            d_kept[burst.layout.node] = d_due[burst.layout.node];
        }
        d_heard_anybody = true;
    }

    void close_round(bool is_ranging, air_receiver_status& status)
    {
        if (!d_heard_anybody) {
            return;
        }
        bool is_whole = true;
        for (size_t node = 0; node < d_due.size(); ++node) {
            status.turns_due[node] += d_due[node];
            status.turns_kept[node] += std::min(d_kept[node], d_due[node]);
            is_whole &= d_kept[node] >= d_due[node];
        }
        ++d_rounds;
        if (is_whole && !is_ranging && !status.settled_round && d_rounds <= settling_rounds) {
            status.settled_round = status.round;
            std::fill(status.turns_due.begin(), status.turns_due.end(), 0);
            status.turns_kept = status.turns_due;
        }
    }

private:
    //! Unlike radios that do not hear themselves take about 30.
    static constexpr std::uint64_t settling_rounds = 40;

    static bool carries_payload(const kernels::air::segment_layout& segment)
    {
        return segment.kind == kernels::air::segment_kind::payload;
    }

    std::vector<std::uint64_t> d_due;  //!< in each round, by node
    std::vector<std::uint64_t> d_kept; //!< in this round
    bool d_heard_anybody = false;
    std::uint64_t d_rounds = 0; //!< in which it did
};

} // namespace gr::cooprelay
