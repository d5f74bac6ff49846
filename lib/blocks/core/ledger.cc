// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/per_trial.h"
#include "kernels/require.h"
#include "kernels/vector_math.h"

#include <gnuradio/cooprelay/ledger.h>

#include <algorithm>

namespace gr::cooprelay {

namespace {

//! Combine \p from into \p to, where it begins \p shift trials later. They need not overlap.
template <typename T, typename Combine>
void overlay(const std::vector<T>& from, std::int64_t shift, std::vector<T>& to, Combine combine)
{
    const auto end = std::min<std::int64_t>(to.size(), shift + from.size());
    for (std::int64_t trial = std::max<std::int64_t>(shift, 0); trial < end; ++trial) {
        to[trial] = combine(to[trial], from[trial - shift]);
    }
}

} // namespace

ledger::ledger(const network_config& network,
               std::uint64_t first_trial,
               size_t trials,
               bool counts_energy)
    : d_slots(network.slots),
      d_first_trial(first_trial),
      d_counts_energy(counts_energy),
      d_is_used(network.slots.size()),
      d_energy(network.nodes.size()),
      d_latest(network.nodes.size())
{
    extend_to(first_trial + trials);
}

void ledger::reserve(size_t trials)
{
    for (size_t slot = 0; slot < d_slots.size(); ++slot) {
        reserve_trials(d_is_used[slot], d_slots[slot].length > 0 ? trials : 0);
    }
}

void ledger::extend_to(std::uint64_t end_trial)
{
    d_trials = std::max<size_t>(d_trials, end_trial - d_first_trial);
    for (size_t slot = 0; slot < d_slots.size(); ++slot) {
        d_is_used[slot].resize(d_slots[slot].length > 0 ? d_trials : 0);
    }
    for (std::vector<float>& of_node : d_energy) {
        of_node.resize(d_counts_energy ? d_trials : 0);
    }
}

void ledger::enter(int node, const burst& sent, size_t first_lane, size_t lanes)
{
    if (sent.active.empty() || sent.length == 0 || sent.at.round < d_first_trial) {
        return;
    }
    extend_to(sent.at.round + sent.at.lanes);
    const size_t first = sent.at.round - d_first_trial, end = first_lane + lanes;
    const bit* active = sent.active.view().data();
    bit* is_used = &d_is_used[sent.at.slot][first];
    for (size_t lane = first_lane; lane < end; ++lane) {
        is_used[lane] |= active[lane];
    }
    if (!d_counts_energy) {
        return;
    }

    int first_slot = sent.at.slot;
    while (first_slot > 0 && d_slots[first_slot].simultaneous) {
        --first_slot;
    }
    stretch& now = d_latest[node];
    if (now.round != sent.at.round || now.step != sent.at.step || now.first_slot != first_slot) {
        now = { sent.at.round, sent.at.step, first_slot, std::vector<float>(sent.at.lanes) };
    }
    for (size_t lane = first_lane; lane < end; ++lane) {
        float spent = 0;
        for (size_t antenna = 0; active[lane] && antenna < sent.antennas; ++antenna) {
            spent += kernels::energy(sent.lane(lane, antenna));
        }
        d_energy[node][first + lane] += std::max(spent - now.energy[lane], 0.0F);
        now.energy[lane] = std::max(now.energy[lane], spent);
    }
}

void ledger::add(const ledger& other)
{
    require(other.d_slots.size() == d_slots.size() && other.d_energy.size() == d_energy.size(),
            "both ledgers must be of the same network");
    const auto shift = static_cast<std::int64_t>(other.d_first_trial - d_first_trial);
    for (size_t slot = 0; slot < d_slots.size(); ++slot) {
        overlay(other.d_is_used[slot], shift, d_is_used[slot], std::bit_or());
    }
    for (size_t node = 0; node < d_energy.size(); ++node) {
        overlay(other.d_energy[node], shift, d_energy[node], std::plus());
    }
}

std::vector<std::uint32_t> ledger::channel_uses() const
{
    std::vector<std::uint32_t> uses(d_trials), longest(d_trials);
    for (size_t slot = 0; slot < d_slots.size(); ++slot) {
        const slot_config& config = d_slots[slot];
        for (size_t trial = 0; trial < d_trials; ++trial) {
            const bool is_free = config.length == 0 || (config.optional && !d_is_used[slot][trial]);
            const std::uint32_t paid = config.simultaneous ? longest[trial] : 0;
            longest[trial] = std::max<std::uint32_t>(paid, is_free ? 0 : config.length);
            uses[trial] += longest[trial] - paid;
        }
    }
    return uses;
}

std::vector<float> ledger::energy(int node) const
{
    require(d_counts_energy, "this ledger has no energy: make the flowgraph with energy=True");
    require(static_cast<size_t>(node) < d_energy.size(), "the network has no node of this number");
    return d_energy[node];
}

std::vector<float> ledger::energy() const
{
    std::vector<float> total(energy(0).size());
    for (const std::vector<float>& of_node : d_energy) {
        overlay(of_node, 0, total, std::plus());
    }
    return total;
}

std::vector<std::uint16_t> ledger::slots_used() const
{
    std::vector<std::uint16_t> counts(d_trials);
    for (const std::uint64_t used : used_slots()) {
        ++counts[used / d_slots.size() - d_first_trial];
    }
    return counts;
}

std::vector<std::uint64_t> ledger::used_slots() const
{
    std::vector<std::uint64_t> used;
    for (size_t trial = 0; trial < d_trials; ++trial) {
        for (size_t slot = 0; slot < d_slots.size(); ++slot) {
            if (d_slots[slot].length > 0 && d_is_used[slot][trial]) {
                used.push_back((d_first_trial + trial) * d_slots.size() + slot);
            }
        }
    }
    return used;
}

} // namespace gr::cooprelay
