// SPDX-License-Identifier: GPL-3.0-or-later

// Where a round's time goes, and how many lanes make the most of it.

#include "kernels/air/schedule.h"
#include "kernels/require.h"

namespace gr::cooprelay {

using namespace kernels::air;

namespace {

//! Chosen: the rest of the goodput would cost several times the latency.
constexpr double ample_share = 5.0 / 6;

schedule with_lanes(air_config config, size_t lanes)
{
    config.lanes = lanes;
    return schedule(std::move(config));
}

double lanes_per_sample(const schedule& plan)
{
    return static_cast<double>(plan.lanes()) / static_cast<double>(plan.period());
}

size_t samples_without_notes(span<const segment_layout> segments)
{
    size_t samples = 0;
    for (const segment_layout& segment : segments) {
        samples += segment.is_for_notes() ? 0 : segment.length;
    }
    return samples;
}

size_t longest_slot_of(const schedule& plan)
{
    size_t longest = 0;
    for (int slot = 0; slot < plan.network_slots(); ++slot) {
        longest = std::max(longest, samples_without_notes(plan.segments_of(slot)));
    }
    return longest;
}

//! The lanes that carry most while \p fits, up to the first that carry \p enough. 0 if none fit.
template <typename Fits>
size_t best_lanes(const schedule& one, double enough, const Fits& fits)
{
    const size_t full = one.most_segment_lanes();
    size_t best = 0;
    double most = 0;
    const auto try_lanes = [&](size_t lanes) {
        if (lanes > one.most_lanes() || most >= enough) {
            return false;
        }
        const schedule plan = with_lanes(one.config(), lanes);
        if (!fits(plan)) {
            return false;
        }
        if (lanes_per_sample(plan) > most) {
            most = lanes_per_sample(plan);
            best = lanes;
        }
        return true;
    };
    // Beyond two segments, one that is not full is worth its training only at the limit.
    size_t lanes = 0;
    for (size_t step = 1; try_lanes(lanes + step); step = lanes < 2 * full ? 1 : full) {
        lanes += step;
    }
    while (try_lanes(++lanes)) {
    }
    return best;
}

} // namespace

size_t round_samples(const air_config& config) { return schedule(config).period(); }

std::vector<std::int64_t> slot_openings(const air_config& config)
{
    const schedule plan(config);
    const auto first =
        std::find_if(plan.segments().begin(), plan.segments().end(), [&](const auto& segment) {
            return segment.turn_of(config.master) != nullptr;
        });
    require(first != plan.segments().end(), "the master never sends");
    const size_t origin = first->offset + first->turn_of(config.master)->offset;
    std::vector<std::int64_t> openings;
    for (const segment_layout& segment : plan.segments()) {
        if (&segment == plan.segments_of(segment.slot).data()) {
            openings.push_back(static_cast<std::int64_t>(segment.offset - config.turnaround / 2) -
                               static_cast<std::int64_t>(origin));
        }
    }
    return openings;
}

air_time air_time_of(const air_config& config)
{
    const schedule plan(config);
    air_time spent;
    spent.waiting = plan.period();
    for (const segment_layout& segment : plan.segments()) {
        spent.waiting -= segment.length;
        if (segment.kind != segment_kind::payload) {
            (segment.is_for_notes() ? spent.notes : spent.controls) += segment.length;
            continue;
        }
        const size_t bodies = segment.turns.size() * segment.body_symbols * plan.symbol_length();
        const size_t payload = segment.blocks.size() * plan.block_samples();
        spent.controls += bodies;
        spent.payload += payload;
        spent.training += segment.length - bodies - payload;
    }
    return spent;
}

size_t fullest_lanes(const air_config& config, size_t longest_round)
{
    return best_lanes(with_lanes(config, 1), INFINITY, [=](const schedule& plan) {
        return plan.period() <= longest_round;
    });
}

size_t ample_lanes(const air_config& config, size_t longest_round, size_t longest_slot)
{
    const schedule one = with_lanes(config, 1);
    // Without end, the lanes of one more segment in each slot would cost only those segments.
    const schedule full = with_lanes(config, std::min(one.most_segment_lanes(), one.most_lanes()));
    const size_t samples = samples_without_notes(full.segments());
    const double limit = static_cast<double>(full.lanes()) / static_cast<double>(samples);
    const size_t best = best_lanes(one, ample_share * limit, [=](const schedule& plan) {
        return plan.period() <= longest_round && longest_slot_of(plan) <= longest_slot;
    });
    return std::max<size_t>(best, 1);
}

} // namespace gr::cooprelay
