// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/listener.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cooprelay {

using namespace kernels::air;

namespace {

//! Hz by which a follower's idea of the master's carrier may be off, and the share of that variance
//! allowed to the master itself. Tuned: more follows a carrier that is off, and lets in more noise.
constexpr double follower_error = 10;
constexpr double master_share = 0.1;
//! Bursts over which the automatic gain averages. Tuned: fewer would follow the fading.
constexpr float level_memory = 32;
//! One turn's 128 cells measure the noise to 1/√128 = 9%, so this ratio is about 4σ.
constexpr float noise_step = 1.4F;
//! Slots over which steady noise is averaged. Tuned: precision against lag.
constexpr float noise_memory = 16;

} // namespace

listener::listener(const schedule& plan, int node)
    : d_plan(plan),
      d_node(node),
      d_turns(plan, plan.node(node).receive_antennas),
      d_payload(plan, d_turns),
      d_link_gains(plan.config().network.nodes.size(), -1),
      d_heard(d_link_gains.size())
{
    for (const link_config& link : plan.config().network.links) {
        plan.node(link.sender);
        if (link.receiver == node && link.sender != node) {
            d_link_gains[link.sender] = std::accumulate(link.taps.begin(), link.taps.end(), 0.0F);
        }
    }
}

bool listener::listens_to(int slot) const
{
    if (slot >= d_plan.network_slots()) {
        return true;
    }
    const std::vector<int>& receivers = d_plan.config().network.slots[slot].receivers;
    return std::count(receivers.begin(), receivers.end(), d_node) > 0;
}

span<heard_turn*>
listener::hear(const slot_samples& samples, const slot_position& at, double frequency_variance)
{
    const slot_layout& layout = d_plan.slots()[at.slot];
    const double allowance = follower_error / d_plan.config().sample_rate;
    d_detected.clear();
    d_sending.clear();
    float noise = 0;
    float turns = 0;
    for (const turn_layout& place : layout.turns) {
        if (place.node == d_node) {
            continue;
        }
        heard_turn& turn = d_heard[place.node];
        const double share = place.node == d_plan.config().master ? master_share : 1;
        if (read_turn(
                samples, at, place, frequency_variance + share * allowance * allowance, turn)) {
            d_detected.push_back(&turn);
            if (layout.kind == slot_kind::payload && (!turn.head || turn.head->active)) {
                d_sending.push_back(&turn);
            }
        }
        noise += turn.noise;
        ++turns;
    }
    if (turns > 0) {
        track_noise(noise / turns);
    }
    if (!d_sending.empty()) {
        d_turns.read_pilots(samples, layout, d_sending);
    }
    return d_detected;
}

bool listener::read_turn(const slot_samples& samples,
                         const slot_position& at,
                         const turn_layout& layout,
                         double frequency_variance,
                         heard_turn& turn)
{
    d_turns.read_head(samples, layout, frequency_variance, turn);
    if (const std::optional<header>& head = turn.head) {
        turn.detected = head->round == static_cast<std::uint32_t>(at.round) &&
                        head->slot == at.slot && head->node == layout.node &&
                        head->network == d_plan.fingerprint();
    }
    const slot_layout& slot = d_plan.slots()[at.slot];
    if (!turn.detected || slot.body_bits == 0) {
        return turn.detected;
    }
    if (!turn.head || turn.head->has_body) {
        d_turns.read_body(samples, slot, turn);
    }
    if (turn.head || turn.has_body) {
        d_had_controls[{ at.slot, layout.node }] |= !turn.head || turn.head->has_body;
    }
    return true;
}

void listener::track_noise(float measured)
{
    // A larger step is a real one, such as a strong burst's distortion.
    const bool is_steady = measured < noise_step * d_noise && d_noise < noise_step * measured;
    d_steady_slots = is_steady ? std::min(d_steady_slots + 1, noise_memory) : 1;
    d_noise = is_steady ? d_noise + (measured - d_noise) / d_steady_slots : measured;
}

void listener::track_level(const slot_position& at)
{
    for (const heard_turn* turn : d_sending) {
        if (const float expected = d_link_gains[turn->layout.node]; expected > 0) {
            const float level = turn->channel.power / expected;
            d_level += (level - d_level) / (d_level > 0 ? level_memory : 1);
        }
    }
    if (d_level > 0 && d_gain_round != at.round) { // one scale for all slots of a round
        d_gain = 1 / std::sqrt(d_level);
        d_gain_round = at.round;
    }
}

void listener::add_signalling(const heard_turn& turn, int slot, sender& known)
{
    if (!turn.detected || (turn.head && !turn.head->active)) {
        return;
    }
    const slot_layout& layout = d_plan.slots()[slot];
    if (turn.has_body) {
        if (!unpack_controls(turn.body, layout.kind == slot_kind::signalling, d_controls)) {
            return;
        }
        known.control = shared_array<float>::copy_of(d_controls);
    } else if (turn.head) {
        if (turn.head->has_body) {
            return;
        }
    } else if (layout.body_bits > 0) {
        // A burst too weak to read is still of use, if its sender has never had control values.
        const auto history = d_had_controls.find({ slot, known.node });
        if (history == d_had_controls.end() || history->second) {
            return;
        }
    }
    known.active = shared_array<bit>::filled(1, 1);
}

reception listener::deliver(const slot_samples& samples, const slot_position& at)
{
    const slot_layout& layout = d_plan.slots()[at.slot];
    const bool has_payload = layout.kind == slot_kind::payload;
    reception heard;
    heard.at = at;
    heard.antennas = samples.antennas;
    heard.length = d_plan.config().network.slots[at.slot].length;
    if (has_payload) {
        if (d_plan.config().automatic_gain) {
            track_level(at);
        }
        heard.samples = shared_array<sample>::allocate(heard.antennas * heard.length);
        d_payload.read(samples, layout, d_sending, d_gain, heard.samples);
    }

    float noise = d_noise;
    for (const turn_layout& place : layout.turns) {
        const heard_turn& turn = d_heard[place.node];
        if (place.node == d_node) {
            continue;
        }
        if (has_payload && !has_link_from(place.node)) {
            // The scheme does not reckon with this sender, so what arrives of it is noise.
            const bool interferes = std::count(d_sending.begin(), d_sending.end(), &turn) > 0;
            noise += interferes ? turn.channel.power * static_cast<float>(place.antennas) : 0;
            continue;
        }
        sender& known = heard.senders.emplace_back();
        known.node = place.node;
        add_signalling(turn, at.slot, known);
        if (has_payload) {
            known.antennas = place.antennas;
            known.bins = d_plan.has_blocks() ? d_plan.block_cells() : heard.length;
            known.channel =
                shared_array<sample>::filled(heard.antennas * known.antennas * known.bins, 0);
            if (known.is_active(0)) {
                d_payload.channel(turn, layout, d_gain, known.bins, known.channel);
            }
        }
    }
    heard.noise = std::clamp(noise * d_gain * d_gain, 1e-20F, 1e20F); // nodes divide by it
    return heard;
}

} // namespace gr::cooprelay
