// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/link_medium.h>
#include <gnuradio/cooprelay/slot.h>

#include <algorithm>

namespace gr::cooprelay {

//! Add what one slot's \p bursts cost to the last rounds of \p spent, one for each of \p lanes.
inline void add_spending(const network_config& network,
                         size_t index,
                         size_t lanes,
                         const std::vector<burst>& bursts,
                         spending& spent)
{
    const slot_config& slot = network.slots[index];
    const slot_config* before = index > 0 ? &network.slots[index - 1] : nullptr;
    const bool repeats = slot.simultaneous && before != nullptr;
    const bool may_be_called_off = before != nullptr && before->length == 0;
    const size_t first = spent.energy.size() - lanes;
    for (size_t lane = 0; lane < lanes && slot.length > 0; ++lane) {
        bool is_used = false;
        for (const int node : slot.senders) {
            const burst& sent = bursts[node];
            if (sent.active.empty() || !sent.active[lane] ||
                (repeats && std::count(before->senders.begin(), before->senders.end(), node) > 0)) {
                continue;
            }
            is_used = true;
            for (size_t antenna = 0; antenna < sent.antennas; ++antenna) {
                spent.energy[first + lane] += kernels::energy(sent.lane(lane, antenna));
            }
        }
        if (!repeats && (is_used || !may_be_called_off)) {
            spent.channel_uses[first + lane] += slot.length;
        }
    }
}

} // namespace gr::cooprelay
