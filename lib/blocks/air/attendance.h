// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/air/listener.h"
#include "blocks/air/slot_grid.h"

#include <gnuradio/cooprelay/air/blocks.h>

#include <algorithm>
#include <tuple>

namespace gr::cooprelay {

/*!
 * Counts the turns in which each relay was due to send this node a payload, and those that it kept.
 *
 * A relay that chose silence says so as it repeats the notes, and has then kept the whole round.
 * A round in which nobody was heard, or that this host spoilt, says nothing of the relays. After
 * each start of the master, the turns until the network has settled are taken back, if it does so
 * soon.
 */
class attendance
{
public:
    attendance(const kernels::air::schedule& plan, const listener& ears, int node)
        : d_plan(plan), d_due(plan.config().network.nodes.size()), d_kept(d_due.size())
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

    void open_round(const slot_grid& grid, air_receiver_status& status)
    {
        const double start = grid.time().start - static_cast<double>(grid.layout().offset);
        if (status.runs.empty() || !continues(status.runs.back(), grid.round(), start)) {
            status.runs.emplace_back().first_round = grid.round();
            status.settled_round = status.heard_round = std::nullopt;
            d_earlier_turns = { status.turns_due, status.turns_kept };
            d_rounds = 0;
        }
        status.runs.back().last_round = grid.round();
        d_start = start;
        std::fill(d_kept.begin(), d_kept.end(), 0);
        d_heard_anybody = false;
    }

    //! A burst in a segment in which the schedule has this node listen.
    void hear(const kernels::air::heard_turn& burst,
              std::uint64_t round,
              const kernels::air::segment_layout& segment,
              air_receiver_status& status)
    {
        master_run& run = status.runs.back();
        // A follower's time has the age 1 only if it has heard the master in this round.
        if (burst.head && burst.head->age <= (d_plan.config().shared_time ? 0 : 1)) {
            run.master_round = round;
        }
        const bool is_bare = burst.head && !burst.head->active;
        if (carries_payload(segment) && !is_bare) {
            ++d_kept[burst.layout.node];
            status.heard_round = run.heard_round = round;
        } else if (segment.kind == kernels::air::segment_kind::repeated_notes && is_bare) {
            d_kept[burst.layout.node] = d_due[burst.layout.node];
        }
        d_heard_anybody = true;
    }

    //! This host, and not the channel, has cost the rounds from \p first to before \p end.
    static void spoil(std::uint64_t first, std::uint64_t end, air_receiver_status& status)
    {
        auto& spans = status.runs.back().spoilt_rounds;
        if (spans.empty() || first > spans.back().second) {
            if (spans.size() == kept_spans) {
                spans.erase(spans.begin());
            }
            spans.emplace_back(first, first);
        }
        const std::uint64_t counted = spans.back().second;
        spans.back().second = std::max(counted, end);
        status.spoilt_rounds += spans.back().second - counted;
    }

    void close_round(bool is_ranging, air_receiver_status& status)
    {
        const auto& spoilt = status.runs.back().spoilt_rounds;
        if (!d_heard_anybody || (!spoilt.empty() && spoilt.back().second > status.round)) {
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
            status.settled_round = status.runs.back().settled_round = status.round;
            std::tie(status.turns_due, status.turns_kept) = d_earlier_turns;
        }
    }

private:
    //! Unlike radios that do not hear themselves take about 30.
    static constexpr std::uint64_t settling_rounds = 40;

    //! More than a host can spoil between two looks of a reader, which come each second.
    static constexpr size_t kept_spans = 256;

    //! Two sample clocks differ by less than this share.
    static constexpr double clock_error = 1e-3;

    //! Whether a round lies where the run's grid would put it, also after a long outage.
    bool continues(const master_run& run, std::uint64_t round, double start) const
    {
        const auto period = static_cast<double>(d_plan.period());
        const double distance = static_cast<double>(round - run.last_round) * period;
        return round > run.last_round &&
               std::abs(start - d_start - distance) < period / 2 + clock_error * distance;
    }

    static bool carries_payload(const kernels::air::segment_layout& segment)
    {
        return segment.kind == kernels::air::segment_kind::payload;
    }

    const kernels::air::schedule& d_plan;
    std::vector<std::uint64_t> d_due;  //!< in each round, by node
    std::vector<std::uint64_t> d_kept; //!< in this round
    bool d_heard_anybody = false;
    std::uint64_t d_rounds = 0; //!< of this run, in which it did
    double d_start = 0;         //!< the position of the latest round
    //! Those due and those kept, before this run.
    std::pair<std::vector<std::uint64_t>, std::vector<std::uint64_t>> d_earlier_turns;
};

} // namespace gr::cooprelay
