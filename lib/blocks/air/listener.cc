// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/air/listener.h"
#include "blocks/air/slot_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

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
      d_images(plan, d_turns),
      d_link_gains(plan.config().network.nodes.size(), -1),
      d_heard(d_link_gains.size())
{
    for (const link_config& link : plan.config().network.links) {
        plan.node(link.sender);
        if (link.receiver == node && link.sender != node) {
            d_link_gains[link.sender] = std::accumulate(link.taps.begin(), link.taps.end(), 0.0F);
        }
        if (link.receiver == node && kernels::channel_knowledge::is_needed(link)) {
            // A node has no seed, and its errors must be the same in a replay.
            d_knowledge.try_emplace(
                link.sender, plan.config().network, link, kernels::random_stream(0));
        }
    }
}

bool listener::listens_to(const segment_layout& layout) const
{
    return layout.is_for_notes() || d_plan.config().network.slots[layout.slot].has_receiver(d_node);
}

span<heard_turn*> listener::hear(const segment_samples& samples,
                                 const phase_follower& phases,
                                 std::uint64_t round,
                                 const segment_layout& layout,
                                 double frequency_variance)
{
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
        const double variance = frequency_variance + share * allowance * allowance;
        turn.image = d_images.of(place.node);
        turn.tone = &phases.of(place.node);
        if (read_turn(samples, round, layout, place, variance, turn)) {
            d_images.learn(samples, turn);
            d_detected.push_back(&turn);
            if (layout.kind == segment_kind::payload && (!turn.head || turn.head->active)) {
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

bool listener::read_turn(const segment_samples& samples,
                         std::uint64_t round,
                         const segment_layout& layout,
                         const turn_layout& place,
                         double frequency_variance,
                         heard_turn& turn)
{
    d_turns.read_head(samples, place, frequency_variance, turn);
    if (const std::optional<header>& head = turn.head) {
        turn.detected = head->round == static_cast<std::uint32_t>(round) &&
                        head->segment == d_plan.index_of(layout) && head->node == place.node &&
                        head->network == d_plan.fingerprint();
    }
    if (!turn.detected || layout.body_symbols == 0) {
        return turn.detected;
    }
    if (!turn.head || turn.head->has_body) {
        d_turns.read_body(samples, layout, turn);
    }
    if (!layout.is_for_notes() && (turn.head || turn.has_body)) {
        d_had_controls[{ layout.slot, place.node }] |= !turn.head || turn.head->has_body;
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

void listener::track_level(std::uint64_t round)
{
    for (const heard_turn* turn : d_sending) {
        if (const float expected = d_link_gains[turn->layout.node]; expected > 0) {
            const float level = turn->channel.power / expected;
            d_level += (level - d_level) / (d_level > 0 ? level_memory : 1);
        }
    }
    if (d_level > 0 && d_gain_round != round) { // one scale for all slots of a round
        d_gain = 1 / std::sqrt(d_level);
        d_gain_round = round;
    }
}

bool listener::read_signals(const heard_turn& turn, const segment_layout& layout)
{
    if (!turn.detected || (turn.head && !turn.head->active)) {
        return false;
    }
    if (!turn.has_body && turn.head && turn.head->has_body) {
        return false;
    }
    if (!turn.has_body && !turn.head && layout.body_bits > 0) {
        // A burst too weak to read is still of use, if its sender has never had control values.
        const auto history = d_had_controls.find({ layout.slot, turn.layout.node });
        if (history == d_had_controls.end() || history->second) {
            return false;
        }
    }
    const span<const bit> body = turn.has_body ? turn.body : span<const bit>();
    return unpack_lanes(d_plan.config().network.slots[layout.slot], layout.lanes, body, d_signals);
}

void listener::find_filters(const segment_layout& layout, heard_turn& turn)
{
    turn.filters.clear();
    const common_signal* signal = d_plan.config().common.get();
    if (!signal || !d_plan.has_blocks() || !distortion_remover::is_needed(d_sending) ||
        d_sending.size() < 2 || turn.layout.antennas > 1 || !read_signals(turn, layout)) {
        return;
    }
    std::vector<float> controls(d_signals.controls.size() / layout.lanes);
    turn.filters.resize(layout.lanes * d_plan.block_cells());
    for (size_t lane = 0; lane < layout.lanes; ++lane) {
        for (size_t index = 0; index < controls.size(); ++index) {
            controls[index] = d_signals.controls[index * layout.lanes + lane];
        }
        const span<sample> response = span<sample>(turn.filters).row(lane, d_plan.block_cells());
        if (d_signals.active[lane] && !signal->filter(turn.layout.node, controls, response)) {
            turn.filters.clear();
            return;
        }
    }
}

void listener::add_sender(const heard_turn& turn, const segment_layout& layout, sender& known)
{
    if (!read_signals(turn, layout)) {
        return;
    }
    const size_t values = d_signals.controls.size() / layout.lanes;
    if (known.active.empty()) {
        known.active = shared_array<bit>::filled(known.lanes, 0);
        known.control = shared_array<float>::filled(values * known.lanes, 0);
    } else if (values != known.controls()) { // no sender changes their number within a slot
        return;
    }
    std::copy_n(d_signals.active.begin(), layout.lanes, &known.active[layout.first_lane]);
    const lane_rows<float> controls(known.control, known.lanes, 1, layout);
    for (size_t index = 0; index < values; ++index) {
        std::copy_n(
            &d_signals.controls[index * layout.lanes], layout.lanes, controls[index].data());
    }
    if (layout.kind != segment_kind::payload) {
        return;
    }
    const lane_rows<sample> channel(known.channel, known.lanes, known.bins, layout);
    d_payload.channel(turn, layout, d_gain, channel);
    for (size_t lane = 0; lane < layout.lanes; ++lane) {
        for (size_t pair = 0; !d_signals.active[lane] && pair < channel.rows(); ++pair) {
            std::fill_n(&channel[pair][lane * known.bins], known.bins, sample());
        }
    }
}

void listener::open_reception(const slot_position& at, const segment_layout& layout)
{
    const bool has_payload = layout.kind == segment_kind::payload;
    reception& heard = d_reception = {};
    d_delivered = 0;
    heard.at = at;
    heard.segment_lanes = d_plan.segment_lanes();
    heard.antennas = d_plan.node(d_node).receive_antennas;
    heard.length = d_plan.config().network.slots[at.slot].length;
    const size_t count = heard.antennas * at.lanes * heard.length;
    heard.samples = layout.lanes == at.lanes ? shared_array<sample>::allocate(count)
                                             : shared_array<sample>::filled(count, 0);
    for (const turn_layout& place : layout.turns) {
        if (place.node == d_node || (has_payload && !has_link_from(place.node))) {
            continue;
        }
        sender& known = heard.senders.emplace_back();
        known.node = place.node;
        known.lanes = at.lanes;
        if (has_payload) {
            known.antennas = place.antennas;
            known.bins = d_plan.has_blocks() ? d_plan.block_cells() : heard.length;
            known.channel = shared_array<sample>::filled(
                heard.antennas * known.antennas * at.lanes * known.bins, 0);
        }
    }
}

void listener::deliver(const segment_samples& samples,
                       std::uint64_t round,
                       const segment_layout& layout)
{
    const slot_position at = position_of(d_plan, round, layout.slot);
    reception& heard = d_reception;
    if (d_delivered == 0 || heard.at.round != at.round || heard.at.slot != at.slot) {
        open_reception(at, layout);
    }
    float noise = d_noise;
    if (layout.kind == segment_kind::payload) {
        if (d_plan.config().automatic_gain && d_delivered == 0) { // once for a draw of the fading
            track_level(round);
        }
        d_images.follow(samples, layout, d_sending);
        for (heard_turn* turn : d_sending) {
            find_filters(layout, *turn);
        }
        d_payload.read(
            samples, layout, d_sending, d_gain, { heard.samples, at.lanes, heard.length, layout });
        for (const heard_turn* turn : d_sending) {
            // What arrives of a sender that the scheme does not reckon with is noise.
            if (!has_link_from(turn->layout.node)) {
                noise += turn->channel.power * static_cast<float>(turn->layout.antennas);
            }
        }
    }
    for (sender& known : heard.senders) {
        add_sender(d_heard[known.node], layout, known);
    }
    noise = std::clamp(noise * d_gain * d_gain, 1e-20F, 1e20F); // nodes divide by it
    heard.noise += (noise - heard.noise) / ++d_delivered;
}

reception listener::take_reception(std::uint64_t round, int slot)
{
    const slot_position at = position_of(d_plan, round, slot);
    reception heard = std::exchange(d_reception, {});
    if (std::exchange(d_delivered, 0) == 0 || heard.at.round != at.round || heard.at.slot != slot) {
        heard = {};
        heard.at = at;
    }
    for (sender& known : heard.senders) {
        const auto found = d_knowledge.find(known.node);
        if (found != d_knowledge.end() && known.bins > 0 && !known.active.empty()) {
            found->second.spoil(
                at.draw(), at.lanes, slot, heard.length, known.channel, known.active);
        }
    }
    return heard;
}

} // namespace gr::cooprelay
