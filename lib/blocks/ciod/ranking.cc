// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/ciod/ranking.h"
#include "blocks/ciod/hearing.h"
#include "kernels/ciod/schedule.h"
#include "kernels/ciod/selection.h"

#include <algorithm>

namespace gr::cooprelay::ciod {

namespace {

//! [relay][lane]. The row of a listener that is a relay is left for it to write.
shared_array<float> reported_gains(const reception& reports, size_t relays, size_t listener)
{
    const size_t lanes = reports.at.lanes;
    auto gains = shared_array<float>::allocate(relays * lanes);
    for (size_t relay = 0; relay < relays; ++relay) {
        const sender* one = reports.from(static_cast<int>(ciod_config::first_relay + relay));
        if (one && !one->active.empty() && one->controls() == 1) {
            kernels::ciod::take_reports(one->control, one->active, gains.row(relay, lanes));
        } else if (relay != listener) {
            std::fill_n(&gains[relay * lanes], lanes, kernels::ciod::unreported);
        }
    }
    return gains;
}

void measure_gains(const reception& heard, int node, span<float> gains)
{
    const sender* one = heard.from(node);
    if (one && !one->active.empty()) {
        kernels::ciod::mean_gains(one->channel, gains);
    } else {
        std::fill(gains.begin(), gains.end(), 0.0F);
    }
}

} // namespace

shared_array<std::uint8_t> ranks_of(const reception& reports, const ciod_config& config)
{
    const auto gains = reported_gains(reports, config.relays, config.relays);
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

void relay_turns::hear(const reception& heard)
{
    const int slot = heard.at.slot;
    if (slot == ciod_config::report_slot) {
        rank(heard);
        return;
    }
    if (slot == 0) {
        measure(heard);
    }
    if (!d_config.reports_trust || slot < 0) {
        return;
    }
    require(heard.at.lanes == d_report.control.size(), "a slot must have the lanes of slot 0");
    d_odd_snrs.resize(heard.at.lanes);
    d_even_snrs.assign(heard.at.lanes, 0);
    if (kernels::ciod::source_sends(d_config, slot)) {
        heard_half(heard, origin::source).measure(d_odd_snrs);
    } else {
        heard_half(heard, origin::relays).measure(d_even_snrs);
    }
}

void relay_turns::measure(const reception& first)
{
    d_report = burst::allocate(first.at.lanes, 1, 0, 1);
    measure_gains(first, ciod_config::source, d_report.control);
    if (d_config.ranks_by_both_hops) {
        std::vector<float> second_hops(first.at.lanes);
        measure_gains(first, ciod_config::destination, second_hops);
        kernels::ciod::limit_by_second_hop(
            second_hops, d_config.coordinate_worth, d_report.control);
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
    const auto gains = reported_gains(reports, d_config.relays, d_index);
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
    burst sent =
        burst::allocate(d_ranks.size(), 1, d_config.symbols_per_slot, d_config.reports_trust);
    for (size_t lane = 0; lane < sent.control.size(); ++lane) {
        sent.control[lane] = kernels::ciod::reliability(
            d_odd_snrs[lane], d_even_snrs[lane], d_config.coordinate_worth);
    }
    std::transform(d_ranks.begin(), d_ranks.end(), sent.active.data(), [=](std::uint8_t rank) {
        return rank == wanted;
    });
    const kernels::ciod::masked_values own{ symbols, sent.active };
    kernels::ciod::sum_active({ &own, 1 }, sent.samples);
    return sent;
}

} // namespace gr::cooprelay::ciod
