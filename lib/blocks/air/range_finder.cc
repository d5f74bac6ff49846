// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/range_finder.h"
#include "blocks/air/listener.h"

#include <algorithm>
#include <utility>

namespace gr::cooprelay {

using namespace kernels::air;

namespace {

//! Rounds from one search for the node's own bursts to the next. Tuned: CPU time against waiting.
constexpr std::uint64_t echo_interval = 32;

} // namespace

range_finder::range_finder(const schedule& plan,
                           int node,
                           const sample_buffer& buffer,
                           burst_search& search,
                           slot_grid& grid)
    : d_plan(plan),
      d_node(node),
      d_buffer(buffer),
      d_search(search),
      d_grid(grid),
      d_ranging(plan, node),
      d_reader(plan, plan.node(node).receive_antennas)
{
}

bool range_finder::is_for_reports(const segment_layout& segment) const
{
    return segment.is_for_notes() && d_ranging.has_reports();
}

shared_array<bit> range_finder::report(const segment_layout& segment) const
{
    if (!is_for_reports(segment) || !d_ranging.takes_part()) {
        return {};
    }
    auto body = shared_array<bit>::allocate(segment.body_bits);
    d_ranging.report(d_grid.round()).pack(body);
    return body;
}

void range_finder::close_segment(span<heard_turn*> on_time)
{
    const segment_layout& segment = d_grid.layout();
    const std::pair slot(d_grid.round(), segment.slot);
    if (std::exchange(d_acquisitions, d_grid.acquisitions()) != d_grid.acquisitions()) {
        spoil_cycle();
        d_stale_slot = slot;
    }
    const double before = d_ranging.advance();
    // Whoever asks sends a report as a cycle ends, so the other round need not be searched for it.
    if (is_for_reports(segment) &&
        (d_ranging.takes_part() || ranging::ends_cycle(d_grid.round()))) {
        for (const turn_layout& turn : segment.turns) {
            if (turn.node != d_node) {
                hear(turn, on_time);
            }
        }
    }
    const turn_layout* own = segment.turn_of(d_node);
    if (own && d_stale_slot != slot && (d_ranging.asks() || d_grid.round() % echo_interval == 0)) {
        if (const std::optional<found_burst> leakage = find(*own)) {
            d_ranging.hear_itself(lateness_of(*leakage));
            d_stale_slot = slot;
        }
    }
    if (&segment == &d_plan.segments().back()) {
        d_ranging.close_round(d_grid.round());
    }
    d_grid.allow_for_advance(d_ranging.advance() - before);
}

std::optional<found_burst> range_finder::find(const turn_layout& turn)
{
    const auto from = d_grid.begin() + static_cast<std::int64_t>(turn.offset) - d_search.hop() / 2;
    for (const found_burst& found : d_search.search(d_buffer, from)) {
        if (found.head.node == turn.node && found.head.segment == d_grid.segment() &&
            found.head.round == static_cast<std::uint32_t>(d_grid.round())) {
            return found;
        }
    }
    return std::nullopt;
}

double range_finder::lateness_of(const found_burst& found) const
{
    return found.segment_start - d_grid.time().start;
}

void range_finder::hear(const turn_layout& turn, span<heard_turn*> on_time)
{
    // Just outside the guard, a header may still decode, but its delay is that of a sidelobe.
    for (const heard_turn* burst : on_time) {
        if (burst->layout.node == turn.node && !listener::is_damaged(*burst) &&
            std::abs(burst->channel.delay) < d_plan.config().guard / 4.0) {
            take(*burst, burst->channel.delay);
            return;
        }
    }
    const std::optional<found_burst> found = find(turn);
    if (!found) {
        return;
    }
    const segment_layout& segment = d_grid.layout();
    const size_t antennas = d_plan.node(d_node).receive_antennas;
    const double first = std::floor(found->segment_start);
    d_window.resize(antennas * segment.length);
    d_buffer.copy(static_cast<std::int64_t>(first), d_window); // a late end is yet to come
    const timebase time{ found->segment_start - first, 0, found->frequency };
    const segment_samples samples{ d_window, antennas, time };
    d_reader.read_head(samples, turn, found->frequency_variance, d_stray);
    if (d_stray.detected && found->head.has_body) {
        d_reader.read_body(samples, segment, d_stray);
    }
    take(d_stray, lateness_of(*found));
}

void range_finder::take(const heard_turn& burst, double lateness)
{
    std::optional<timing_report> theirs;
    if (burst.has_body) {
        theirs = timing_report::unpack(burst.body);
    }
    d_ranging.hear(burst.layout.node, lateness, theirs);
}

} // namespace gr::cooprelay
