// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Table I of the paper. Pairs and ranks count from 0, and rank 0 has the strongest first hop.

#include "kernels/require.h"

#include <gnuradio/cooprelay/ciod/config.h>

#include <algorithm>

namespace gr::cooprelay::kernels::ciod {

constexpr size_t max_symbols_per_slot = 1 << 16;

inline const ciod_config& checked(const ciod_config& config)
{
    require(config.relays >= 2 && config.relays <= ciod_config::max_relays,
            "there must be 2 to 8 relays");
    require(config.symbols_per_slot >= 1 && config.symbols_per_slot <= max_symbols_per_slot,
            "a slot must hold 1 to 65536 symbols");
    require(config.coordinate_worth > 0 && config.coordinate_worth <= 1,
            "a coordinate's worth must be above 0, and at most 1");
    return config;
}

//! Whether the source sends an odd half in this slot.
inline bool source_sends(const ciod_config& config, int slot)
{
    return slot == 0 || (slot > 2 && slot % 2 == 1 && slot < config.slots() - 1);
}

//! Which pair the source sends, in a slot where it does.
inline size_t source_pair(int slot) { return slot / 2; }

//! The slot that carries symbols next after this one.
inline int next_data_slot(int slot) { return std::max(slot, ciod_config::report_slot) + 1; }

//! What a relay sends in a slot from 2 on.
struct turn {
    explicit turn(int slot)
        : pair(slot / 2 - 1),
          half(slot % 2 == 0 ? ciod_half::even : ciod_half::odd),
          rank(half == ciod_half::even ? 0 : pair + 1)
    {
    }

    size_t pair;
    ciod_half half;
    size_t rank; //!< of the relay that sends
};

} // namespace gr::cooprelay::kernels::ciod
