// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/air/slot_plan.h"

#include <gnuradio/block_registry.h>
#include <gnuradio/cooprelay/air/blocks.h>

namespace gr::cooprelay {

/*!
 * Decides which rounds a node that has fallen behind a radio does not get.
 *
 * GNU Radio's queues have no limit, so the rounds must be held back before they enter one. The
 * node's air transmitter knows how many receptions are unanswered.
 */
class backlog_limit
{
public:
    explicit backlog_limit(const kernels::air::schedule& plan)
    {
        const double rounds = longest_seconds * plan.config().sample_rate / plan.period();
        d_most = (plan.network_slots() + 1) * std::max(static_cast<std::uint64_t>(rounds), fewest);
    }

    void find_transmitter(gr::basic_block& receiver)
    {
        d_transmitter.reset();
        for (pmt::pmt_t rest = receiver.message_subscribers(timing_port); pmt::is_pair(rest);
             rest = pmt::cdr(rest)) {
            const auto block = global_block_registry.block_lookup(pmt::caar(rest));
            if (const auto found = std::dynamic_pointer_cast<air_transmitter>(block)) {
                d_transmitter = found;
            }
        }
    }

    //! Call it as each round opens. Dropping goes on until the node can be in time again.
    bool drops_round()
    {
        const auto transmitter = d_transmitter.lock();
        const std::uint64_t waiting = transmitter ? transmitter->status().unanswered : 0;
        d_behind = waiting > (d_behind > 0 ? 0 : d_most) ? d_behind + 1 : 0;
        // An answer that never comes is given up at the next, so ever rarer rounds still pass.
        const bool is_probe = d_behind >= first_probe && (d_behind & (d_behind - 1)) == 0;
        return d_behind > 0 && !is_probe;
    }

private:
    //! Chosen: longer than a busy host's hiccup, after which a destination should lose nothing.
    static constexpr double longest_seconds = 0.5;
    static constexpr std::uint64_t fewest = 2, first_probe = 64; // rounds

    std::uint64_t d_most; //!< receptions
    std::weak_ptr<air_transmitter> d_transmitter;
    std::uint64_t d_behind = 0; //!< rounds in a row
};

} // namespace gr::cooprelay
