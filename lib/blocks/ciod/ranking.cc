// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ciod/ranking.h"
#include "kernels/ciod/schedule.h"
#include "kernels/ciod/selection.h"

#include <algorithm>

namespace gr::cooprelay::ciod {

namespace {

//! [relay][lane]
shared_array<float> reported_gains(const reception& reports, size_t relays)
{
    const size_t lanes = reports.at.lanes;
    auto gains = shared_array<float>::filled(relays * lanes, kernels::ciod::unreported);
    for (const sender& one : reports.senders) {
        if (one.node >= ciod_config::first_relay && !one.active.empty() && one.controls() == 1) {
            kernels::ciod::take_reports(
                one.control, one.active, gains.row(one.node - ciod_config::first_relay, lanes));
        }
    }
    return gains;
}

} // namespace

shared_array<std::uint8_t> ranks_of(const reception& reports, const ciod_config& config)
{
    const auto gains = reported_gains(reports, config.relays);
    auto ranks = shared_array<std::uint8_t>::allocate(gains.size());
    for (size_t relay = 0; relay < config.relays; ++relay) {
        kernels::ciod::rank(gains, relay, ranks.row(relay, reports.at.lanes));
    }
    return ranks;
}

relay_turns::relay_turns(const ciod_config& config, size_t index) : d_config(config), d_index(index)
{
    require(index < config.relays, "the relay's index must be below the number of relays");
}

void relay_turns::measure(const reception& first)
{
    d_report = burst::allocate(first.at.lanes, 1, 0, 1);
    const sender* source = first.from(ciod_config::source);
    if (source && !source->active.empty()) {
        kernels::ciod::mean_gains(source->channel, d_report.control);
    } else {
        std::fill_n(d_report.control.data(), first.at.lanes, 0.0F);
    }
    // The air carries one report for a segment, and all relays must rank by the same numbers.
    const size_t lanes = first.at.lanes;
    for (size_t lane = 0; first.segment_lanes > 1 && lane < lanes; lane += first.segment_lanes) {
        const span<float> gains =
            d_report.control.view().subspan(lane, std::min(first.segment_lanes, lanes - lane));
        std::fill(gains.begin(), gains.end(), float{ gains[gains.size() / 2] });
    }
}

void relay_turns::rank(const reception& reports)
{
    const size_t lanes = reports.at.lanes;
    require(lanes == d_report.control.size(), "the reports must have the lanes of slot 0");
    const auto gains = reported_gains(reports, d_config.relays);
    std::copy_n(d_report.control.data(), lanes, gains.row(d_index, lanes).data());
    d_ranks.resize(lanes);
    kernels::ciod::rank(gains, d_index, d_ranks);
}

burst relay_turns::in_turn(int slot, span<const sample> symbols) const
{
    require(symbols.size() == d_ranks.size() * d_config.symbols_per_slot,
            "the symbols must fill one slot in each lane");
    const auto wanted = static_cast<std::uint8_t>(kernels::ciod::turn(slot).rank);
    if (std::find(d_ranks.begin(), d_ranks.end(), wanted) == d_ranks.end()) {
        return {};
    }
    burst sent = burst::allocate(d_ranks.size(), 1, d_config.symbols_per_slot);
    std::transform(d_ranks.begin(), d_ranks.end(), sent.active.data(), [=](std::uint8_t rank) {
        return rank == wanted;
    });
    const kernels::ciod::masked_values own{ symbols, sent.active };
    kernels::ciod::sum_active({ &own, 1 }, sent.samples);
    return sent;
}

} // namespace gr::cooprelay::ciod
