// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/ranging.h"

#include <algorithm>

namespace gr::cooprelay::kernels::air {

namespace {

//! Samples. A smaller correction ends the search: a triangle is then within about 4 times this.
constexpr double settled_step = 0.5;
//! Unlike radios in a triangle settle within so many cycles. A node that has not by then asks only
//! in two of so many, since nobody may be able to answer, and each report displaces a note.
constexpr std::uint64_t patient_cycles = 16;
//! A node that gets answers has its first after three cycles at most.
constexpr std::uint64_t withholding_cycles = 4;

} // namespace

ranging::ranging(const schedule& plan, int node)
    : d_plan(plan),
      d_node(node),
      d_advance(plan.config().advance),
      d_trust(plan.config().automatic_advance ? delay_trust::none : delay_trust::certain),
      d_neighbours(plan.config().network.nodes.size())
{
}

bool ranging::withholds_payload() const
{
    return !knows_advance() && has_reports() && d_node != d_plan.config().master &&
           d_unsettled_cycles < withholding_cycles;
}

bool ranging::asks() const
{
    return d_trust != delay_trust::certain && !d_is_settled &&
           (d_unsettled_cycles < patient_cycles || d_unsettled_cycles % patient_cycles < 2);
}

timing_report ranging::report(std::uint64_t round) const
{
    timing_report own{ asks(), d_trust, {} };
    // Where there are too many, each cycle begins with others.
    const size_t first = round / 2 * timing_report::max_entries;
    for (size_t step = 0; step < d_neighbours.size(); ++step) {
        const size_t node = (first + step) % d_neighbours.size();
        if (own.entries.size() < timing_report::max_entries &&
            !std::isnan(d_neighbours[node].lateness)) {
            own.entries.push_back({ static_cast<int>(node), d_neighbours[node].lateness });
        }
    }
    return own;
}

void ranging::set_advance(double samples)
{
    d_advance = std::clamp(samples, -d_plan.most_advance(), d_plan.most_advance());
}

void ranging::hear_itself(double lateness)
{
    d_own_delay = d_advance + lateness;
    if (d_plan.config().automatic_advance) {
        d_trust = delay_trust::certain;
        if (std::abs(lateness) > settled_step) {
            set_advance(d_own_delay);
            spoil_cycle();
        }
    }
}

void ranging::hear(int sender, double lateness, const std::optional<timing_report>& theirs)
{
    neighbour& other = d_neighbours[sender];
    other.lateness = lateness;
    if (!theirs) {
        return;
    }
    other.trust = theirs->trust;
    other.asks |= theirs->asks;
    for (const timing_report::entry& entry : theirs->entries) {
        if (entry.node == d_node) {
            other.round_trip = lateness + entry.lateness;
        }
    }
}

void ranging::spoil_cycle()
{
    d_is_spoilt = true;
    for (neighbour& other : d_neighbours) {
        other.lateness = NAN;
    }
}

std::optional<double> ranging::correction() const
{
    // Only the surest neighbours count, so that a newcomer unsettles nobody.
    delay_trust surest = d_trust;
    double sum = 0;
    int count = 0;
    for (const neighbour& other : d_neighbours) {
        if (std::isnan(other.round_trip) || other.trust < surest) {
            continue;
        }
        if (other.trust > surest) {
            surest = other.trust;
            sum = count = 0;
        }
        sum += other.round_trip;
        ++count;
    }
    if (count == 0 || d_is_spoilt || d_trust == delay_trust::certain) {
        return std::nullopt;
    }
    return sum / count / (surest == d_trust ? 2 : 1); // equals each take half
}

void ranging::close_round(std::uint64_t round)
{
    if (!ends_cycle(round)) {
        return;
    }
    if (const std::optional<double> step = correction()) {
        set_advance(d_advance + *step);
        d_trust = delay_trust::round_trips;
        d_is_settled = std::abs(*step) < settled_step;
        d_disagreement = 0;
        for (const neighbour& other : d_neighbours) {
            if (d_is_settled && std::abs(other.round_trip) > d_disagreement) {
                d_disagreement = std::abs(other.round_trip);
            }
        }
    }
    d_unsettled_cycles = d_is_settled ? 0 : d_unsettled_cycles + 1;
    d_was_asked = std::any_of(d_neighbours.begin(), d_neighbours.end(), [](const neighbour& other) {
        return other.asks;
    });
    d_is_spoilt = false;
    std::fill(d_neighbours.begin(), d_neighbours.end(), neighbour());
}

} // namespace gr::cooprelay::kernels::air
