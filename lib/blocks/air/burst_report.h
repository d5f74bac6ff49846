// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What the air receiver tells its user of a burst.

#include "blocks/air/listener.h"
#include "blocks/air/slot_grid.h"
#include "blocks/air/slot_plan.h"
#include "blocks/core/metadata.h"

#include <gnuradio/cooprelay/air/blocks.h>

namespace gr::cooprelay {

inline float snr_db_of(const kernels::air::heard_turn& burst)
{
    return 10 * std::log10(burst.snr());
}

inline void count_burst(const kernels::air::heard_turn& burst,
                        float amplitude,
                        bool clips,
                        air_receiver_status& status)
{
    constexpr float snr_memory = 8; // bursts; tuned, for a steady figure against a prompt one
    const int node = burst.layout.node;
    const float snr_db = snr_db_of(burst);
    ++status.bursts;
    status.clipped_bursts += clips;
    status.bad_headers += listener::is_damaged(burst);
    status.snr_sums[node] += std::isfinite(snr_db) ? burst.snr() : 0;
    status.power_sums[node] += burst.channel.power * amplitude * amplitude;
    float& smoothed = status.snr_db[node];
    smoothed = status.heard[node]++ == 0 ? snr_db : smoothed + (snr_db - smoothed) / snr_memory;
}

//! Whether a converter was at its limit in the burst's turn, or in a payload that the node's own
//! leakage is not part of.
inline bool is_clipped(const kernels::air::heard_turn& burst,
                       const kernels::air::segment_samples& samples,
                       const kernels::air::segment_layout& segment,
                       size_t turn_length,
                       int node)
{
    const size_t length = samples.antenna(0).size();
    const size_t first = std::min(burst.layout.offset, length);
    const size_t count = std::min(segment.turn_of(node) ? turn_length : length, length - first);
    unsigned at_limit = 0;
    for (size_t antenna = 0; antenna < samples.antennas; ++antenna) {
        for (const float part : as_const_floats(samples.antenna(antenna).subspan(first, count))) {
            at_limit += std::abs(part) >= kernels::air::full_scale;
        }
    }
    return at_limit > 0;
}

//! The message on `bursts`, for the grid's segment. So far, \p lost positions were not in the
//! stream.
inline pmt::pmt_t describe_burst(const kernels::air::heard_turn& burst,
                                 const kernels::air::schedule& plan,
                                 const slot_grid& grid,
                                 std::int64_t lost)
{
    static const metadata_key snr("snr_db"), offset("offset_hz"), delay("delay"), header("header");
    static const metadata_key start("sample_start"), count("sample_count");
    const kernels::air::segment_layout& segment = grid.layout();
    const double frequency = grid.time().frequency + burst.carrier.slope() / (2 * M_PI);
    const size_t length = segment.blocks.empty() ? plan.turn_length(segment, burst.layout.antennas)
                                                 : segment.length - burst.layout.offset;
    const slot_position at = position_of(plan, grid.round(), segment);
    pmt::pmt_t entry = with(at.to_metadata(), keys::node, burst.layout.node);
    entry = with(entry, snr, pmt::from_double(snr_db_of(burst)));
    entry = with(entry, offset, pmt::from_double(frequency * plan.config().sample_rate));
    entry = with(entry, delay, pmt::from_double(burst.channel.delay));
    entry = with(entry, header, pmt::from_bool(!listener::is_damaged(burst)));
    entry =
        with(entry, start, grid.begin() + static_cast<std::int64_t>(burst.layout.offset) - lost);
    return with(entry, count, static_cast<std::int64_t>(length));
}

} // namespace gr::cooprelay
