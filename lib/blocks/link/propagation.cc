// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/link/propagation.h"
#include "kernels/require.h"

#include <algorithm>
#include <utility>

namespace gr::cooprelay {

namespace {

constexpr std::uint64_t noise_purpose = 0; // beside link_randomness()

void require_noise(float variance)
{
    require(variance >= 1e-30F && variance <= 1e30F, "a noise variance must be from 1e-30 to 1e30");
}

//! A node hears nothing in the lanes where it transmits.
void deafen(const burst& own, reception& heard)
{
    for (size_t antenna = 0; antenna < heard.antennas; ++antenna) {
        const span<const bit> active = own.active.view();
        if (heard.length == 1) { // no branch to mispredict on each of thousands of lanes
            sample* values = heard.lane(0, antenna).data();
            for (size_t lane = 0; lane < active.size(); ++lane) {
                values[lane] *= static_cast<float>(active[lane] == 0);
            }
            continue;
        }
        for (size_t lane = 0; lane < active.size(); ++lane) {
            std::fill_n(
                heard.lane(lane, antenna).data(), active[lane] ? heard.length : 0, sample());
        }
    }
}

} // namespace

propagation::propagation(network_config network, std::uint64_t seed, bool importance_sampling)
    : d_network(std::move(network)), d_noise(kernels::random_stream(seed).fork(noise_purpose))
{
    const auto is_node = [this](int node) {
        return node >= 0 && static_cast<size_t>(node) < d_network.nodes.size();
    };
    require(!d_network.nodes.empty() && !d_network.slots.empty(),
            "a network needs nodes and slots");
    require(d_network.rounds >= 1 && d_network.rounds <= max_trial_rounds,
            "a trial has 1 to 1048576 rounds");
    for (const node_config& node : d_network.nodes) {
        require(std::min(node.transmit_antennas, node.receive_antennas) >= 1 &&
                    std::max(node.transmit_antennas, node.receive_antennas) <= max_antennas,
                "a node has 1 to 4 antennas");
        require_noise(node.noise);
    }
    for (const slot_config& slot : d_network.slots) {
        require(std::all_of(slot.senders.begin(), slot.senders.end(), is_node) &&
                    std::all_of(slot.receivers.begin(), slot.receivers.end(), is_node),
                "a slot names a node that does not exist");
    }
    const kernels::random_stream random = kernels::link_randomness(seed);
    for (const link_config& config : d_network.links) {
        require(is_node(config.sender) && is_node(config.receiver),
                "a link names a node that does not exist");
        link made{ config, { d_network, config, random }, {}, {} };
        if (kernels::channel_knowledge::is_needed(config)) {
            made.knowledge.emplace(d_network, config, random);
        }
        require(d_links.emplace(std::pair(config.sender, config.receiver), std::move(made)).second,
                "two links join the same nodes in the same direction");
    }
    if (importance_sampling) {
        tilt_links();
    }
}

propagation::draw_name propagation::name_draw(const link_config& link, int slot)
{
    const bool mirrored = link.reciprocal && link.sender > link.receiver;
    return { mirrored ? link.receiver : link.sender,
             mirrored ? link.sender : link.receiver,
             link.redraw == fading::slot ? slot : 0 };
}

void propagation::tilt_links()
{
    std::set<draw_name> draws;
    for (size_t index = 0; index < d_network.slots.size(); ++index) {
        const slot_config& slot = d_network.slots[index];
        for (const link_config& link : d_network.links) {
            if (slot.length > 0 && slot.has_sender(link.sender) &&
                slot.has_receiver(link.receiver)) {
                draws.insert(name_draw(link, static_cast<int>(index)));
            }
        }
    }
    // Errors at diversity 2 take two fades. More tilted draws per trial only spread the weights.
    const double probability = std::min(0.5, 2.0 / std::max<size_t>(draws.size(), 1));
    for (auto& [ends, path] : d_links) {
        // Both directions of a reciprocal link must tilt alike.
        const float noise =
            std::min(d_network.nodes[ends.second].noise,
                     d_network.nodes[path.config.reciprocal ? ends.first : ends.second].noise);
        path.fading.sample_by_importance(probability, noise);
    }
}

void propagation::weigh(const link& path, int slot)
{
    const span<const double> weights = path.fading.weights();
    if (!weights.empty() && d_weighed.insert(name_draw(path.config, slot)).second) {
        d_weights.resize(weights.size(), 1);
        std::transform(weights.begin(),
                       weights.end(),
                       d_weights.begin(),
                       d_weights.begin(),
                       std::multiplies());
    }
}

std::vector<double> propagation::take_weights(size_t lanes)
{
    d_weighed.clear();
    d_weights.resize(lanes, 1);
    return std::exchange(d_weights, {});
}

std::vector<double> propagation::round_weights(std::uint64_t first, size_t lanes)
{
    for (slot_position at{ first, 0, lanes }; at.slot < static_cast<int>(d_network.slots.size());
         ++at.slot) {
        const slot_config& slot = d_network.slots[at.slot];
        for (const auto& [ends, path] : d_links) {
            const auto [from, to] = ends;
            const bool is_heard = from == to ? slot.length > 0 : slot.has_sender(from);
            const bool fades = slot.length > 0 || d_network.signalling_snr > 0;
            if (is_heard && fades && slot.has_receiver(to)) {
                drawn(from, to, at, std::max<size_t>(slot.length, 1));
            }
        }
    }
    return take_weights(lanes);
}

void propagation::set_noise(const std::vector<float>& variances)
{
    require(variances.size() == d_network.nodes.size(), "each node needs one noise variance");
    std::for_each(variances.begin(), variances.end(), require_noise);
    for (size_t node = 0; node < variances.size(); ++node) {
        d_network.nodes[node].noise = variances[node];
    }
}

reception propagation::hear(int node, const slot_position& at, const std::vector<burst>& bursts)
{
    const slot_config& slot = d_network.slots[at.slot];
    reception heard;
    heard.at = at;
    if (!slot.has_receiver(node)) {
        return heard;
    }
    heard.antennas = d_network.nodes[node].receive_antennas;
    heard.length = slot.length;
    heard.noise = d_network.nodes[node].noise;
    add_noise(node, heard);
    for (const int from : slot.senders) {
        if (from != node) {
            add_sender(from, node, bursts[from], heard);
        }
    }
    if (slot.length > 0) {
        add_sender(node, node, burst(), heard); // its own loop, if it has one
        deafen(bursts[node], heard);
    }
    return heard;
}

void propagation::add_noise(int node, reception& heard) const
{
    const size_t per_antenna = heard.at.lanes * heard.length;
    heard.samples = shared_array<sample>::allocate(heard.antennas * per_antenna);
    const kernels::random_stream stream = d_noise.fork(node).fork(heard.at.slot);
    for (size_t antenna = 0; antenna < heard.antennas; ++antenna) {
        stream.fork(antenna).gaussian_rows(heard.at.draw(),
                                           heard.at.steps,
                                           heard.length,
                                           heard.noise,
                                           heard.samples.row(antenna, per_antenna));
    }
}

//! Bring a link's draw up to date. \returns null if there is no such link.
propagation::link* propagation::drawn(int from, int to, const slot_position& at, size_t length)
{
    const auto found = d_links.find({ from, to });
    if (found == d_links.end()) {
        return nullptr;
    }
    link& path = found->second;
    if (path.fading.holds(at.draw(), at.lanes, at.slot, length)) {
        return &path;
    }
    const auto back = d_links.find({ to, from });
    if (back != d_links.end() && !path.knowledge && !back->second.knowledge &&
        back->second.fading.holds(at.draw(), at.lanes, at.slot, length) &&
        path.fading.share(back->second.fading)) {
        path.reported = back->second.reported;
        return &path;
    }
    const size_t pairs =
        d_network.nodes[to].receive_antennas * d_network.nodes[from].transmit_antennas;
    path.reported = {}; // so that it can be used again
    path.reported = shared_array<sample>::allocate(pairs * at.lanes * path.fading.bins(length));
    if (path.knowledge) {
        path.fading.draw(at.draw(), at.lanes, at.slot, length);
        path.fading.report(path.reported);
        path.knowledge->spoil(at.draw(), at.lanes, at.slot, length, path.reported);
    } else {
        path.fading.draw_into(at.draw(), at.lanes, at.slot, length, path.reported);
    }
    weigh(path, at.slot);
    return &path;
}

shared_array<sample> propagation::channel(int from, int to, const slot_position& at, size_t length)
{
    const link* path = drawn(from, to, at, length);
    require(path, "the network has no such link");
    return path->reported;
}

//! Silence the lanes of a signalling slot in which the link is too weak, or missing.
void propagation::lose_weak_signalling(int to, const slot_position& at, sender& known)
{
    // It is drawn also for a silent sender, so that a trial's weight does not depend on other
    // lanes.
    const link* path = drawn(known.node, to, at, 1);
    if (known.active.empty()) {
        return;
    }
    const span<const sample> gains = path ? path->fading.gains() : span<const sample>();
    std::vector<float> powers(at.lanes);
    for (size_t i = 0; i < gains.size(); ++i) {
        powers[i / path->config.taps.size() % at.lanes] += std::norm(gains[i]);
    }
    known.active = shared_array<bit>::copy_of(known.active);
    known.control = shared_array<float>::copy_of(known.control);
    for (size_t lane = 0; lane < at.lanes; ++lane) {
        known.active[lane] &= powers[lane] >= d_network.signalling_snr * d_network.nodes[to].noise;
    }
    for (size_t i = 0; i < known.control.size(); ++i) {
        known.control[i] = known.active[i % at.lanes] ? known.control[i] : 0;
    }
}

void propagation::add_sender(int from, int to, const burst& sent, reception& heard)
{
    sender known;
    known.node = from;
    known.lanes = heard.at.lanes;
    known.active = sent.active;
    known.control = sent.control;
    if (heard.length > 0) {
        const link* path = drawn(from, to, heard.at, heard.length);
        if (!path) {
            return;
        }
        known.antennas = d_network.nodes[from].transmit_antennas;
        known.bins = path->fading.bins();
        known.channel = path->reported;
        if (!sent.active.empty()) {
            path->fading.propagate(sent.samples, sent.active, heard.samples);
        }
    } else if (d_network.signalling_snr > 0) {
        lose_weak_signalling(to, heard.at, known);
    }
    heard.senders.push_back(std::move(known));
}

} // namespace gr::cooprelay
