// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/slot_grid.h"

#include <algorithm>
#include <cmath>

namespace gr::cooprelay {

using namespace kernels::air;

namespace {

//! Hz between radios that share a reference, from what their tuning rounds off. Assumed.
constexpr double shared_carrier_error = 20;
//! Standard deviations within which two carriers agree. A Gaussian error passes 4 once in 16,000.
constexpr double carrier_agreement = 4;

} // namespace

slot_grid::slot_grid(const schedule& plan, int node)
    : d_plan(plan),
      d_is_master(node == plan.config().master),
      d_age_offset(plan.age_offset(node)),
      d_clock(plan.config()),
      d_first_round(plan.config().first_round),
      d_round(d_first_round)
{
}

std::int64_t slot_grid::begin() const { return std::llround(time().start); }

std::int64_t slot_grid::end() const { return std::llround(time().at(layout().length)); }

void slot_grid::restart(std::int64_t position, long double seconds)
{
    const air_config& config = d_plan.config();
    d_round += d_locked;
    d_locked = !follows();
    d_segment = 0;
    d_age = d_is_master ? 0 : 1;
    long double wait = config.start_delay;
    if (config.shared_time) {
        const long double now = seconds * config.sample_rate;
        const long double rounds = std::ceil((now + wait) / d_plan.period());
        d_round = d_first_round + static_cast<std::uint64_t>(rounds);
        wait = rounds * d_plan.period() - now;
    }
    const double error = shared_carrier_error / config.sample_rate;
    d_clock.anchor(static_cast<double>(position + wait + config.turnaround), 0, error * error);
}

void slot_grid::reset(std::uint64_t first_round)
{
    d_locked = false;
    d_round = d_first_round = first_round;
}

bool slot_grid::adopt(const found_burst& found)
{
    const header& head = found.head;
    const int age = age_of(head.node, head.age);
    // A first lock must outlast the round's end, which adds one to the age.
    if (age >= (d_locked ? d_age : header::max_age - 1)) {
        return false;
    }
    const auto rounds_later = static_cast<std::int32_t>(head.round - d_round);
    const double distance = distance_to(rounds_later, head.segment);
    const double error = found.segment_start - time().at(distance);
    // Slots are a turnaround apart, so within half of it no other grid can be meant.
    const bool is_own_grid = d_locked && std::abs(error) < d_plan.config().turnaround / 2.0;
    d_age = std::max(age, 0) + 1;
    // Tracking sees half a guard either way. Half of that is left for the paths.
    const bool tracks_it =
        std::abs(error) < d_plan.config().guard / 4.0 &&
        std::abs(found.frequency - time().frequency) <
            carrier_agreement * std::sqrt(found.frequency_variance + frequency_variance());
    if (is_own_grid && tracks_it) {
        return false;
    }
    ++d_acquisitions;
    d_clock.anchor(found.segment_start, found.frequency, found.frequency_variance);
    if (is_own_grid) { // the segments since that burst have been played already
        d_clock.advance(-distance);
        return false;
    }
    d_locked = true;
    d_round = head.round;
    // The sender may be about to find its advance, and rounds of lanes are too long to wait out.
    d_trusted_round = d_plan.config().lanes > 0 ? d_round + 2 : 0;
    d_segment = head.segment;
    return true;
}

void slot_grid::follow(span<heard_turn*> bursts)
{
    const heard_turn* leader = nullptr;
    int leader_age = d_age;
    for (const heard_turn* burst : bursts) {
        // The master's training is enough. Of others, only the header says how good their time is.
        const int sender = burst->layout.node;
        const int age = sender == d_plan.config().master ? age_of(sender, 0)
                        : burst->head                    ? age_of(sender, burst->head->age)
                                                         : header::max_age;
        if (age < leader_age || (leader && age == leader_age && burst->snr() > leader->snr())) {
            leader = burst;
            leader_age = age;
        }
    }
    if (!leader) {
        return;
    }
    const carrier_fit::measurement carrier = leader->carrier.measured();
    d_clock.observe_frequency(carrier.slope / (2 * M_PI), carrier.variance / (4 * M_PI * M_PI));
    if (follows()) {
        d_clock.observe_delay(
            leader->carrier.origin(), leader->channel.delay, leader->channel.spread, leader->snr());
        d_age = std::max(leader_age, 0) + 1;
    }
}

void slot_grid::allow_for_advance(double samples)
{
    if (d_is_master && !d_plan.config().shared_time) {
        d_clock.advance(samples);
    }
}

double slot_grid::distance_to(std::int64_t rounds_later, int segment) const
{
    return static_cast<double>(rounds_later) * d_plan.period() + d_plan.segments()[segment].offset -
           layout().offset;
}

void slot_grid::move(std::int64_t rounds_later, int segment)
{
    d_clock.advance(distance_to(rounds_later, segment));
    d_round += rounds_later;
    d_segment = segment;
    if (follows()) {
        d_locked = d_age + rounds_later <= header::max_age;
        d_age = d_locked ? d_age + static_cast<int>(rounds_later) : header::max_age;
    }
}

void slot_grid::advance()
{
    const bool is_last = static_cast<size_t>(d_segment) + 1 == d_plan.segments().size();
    move(is_last ? 1 : 0, is_last ? 0 : d_segment + 1);
}

bool slot_grid::skip_to(std::int64_t position)
{
    const double passed = static_cast<double>(position) - time().at(distance_to(0, 0));
    const auto rounds = static_cast<std::int64_t>(passed / static_cast<double>(d_plan.period()));
    if (!d_locked || rounds <= 0) {
        return false;
    }
    move(rounds, 0);
    return true;
}

} // namespace gr::cooprelay
