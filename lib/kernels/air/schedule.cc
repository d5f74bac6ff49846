// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/schedule.h"
#include "kernels/air/fields.h"
#include "kernels/air/lanes.h"
#include "kernels/air/word_codec.h"
#include "kernels/require.h"

#include <algorithm>
#include <boost/crc.hpp>
#include <cmath>

namespace gr::cooprelay::kernels::air {

namespace {

//! Samples between two segments: room for both bursts' padding.
constexpr size_t segment_gap = 64;
//! More before notes, which a node sends before it knows its advance.
constexpr size_t notes_gap = 512;
//! Symbols in a round of several lanes, so that no node's arrays outgrow a message.
constexpr size_t max_round_symbols = max_message_values / 8;

size_t whole(size_t count, size_t unit) { return (count + unit - 1) / unit; }

size_t margin(const air_config& config, double advance)
{
    return config.guard + burst_padding + static_cast<size_t>(std::ceil(std::abs(advance)));
}

void check_settings(const air_config& config)
{
    require(config.sample_rate > 0 && std::isfinite(config.sample_rate) && config.frequency >= 0,
            "the sample rate must be above 0, and the frequency 0 or more");
    require(config.tolerance >= 0 && config.tolerance <= config.sample_rate / 8,
            "the carrier offset to search for must be within an eighth of the sample rate");
    require(config.guard >= 8 && config.guard <= 96 && config.guard % 4 == 0,
            "the guard must be a multiple of 4 from 8 to 96 samples");
    require(config.amplitude > 0 && config.amplitude <= 1, "the amplitude must be from 0 to 1");
    require(std::abs(config.advance) <= 1e6 &&
                config.turnaround >= margin(config, config.advance) + least_lookahead,
            "the turnaround must exceed the guard and the advance by 72 samples");
    require(config.lead_in <= config.turnaround / 2,
            "the lead-in must be at most half the turnaround");
    require(config.header_repeats >= 2 && config.header_repeats <= 32,
            "the header must be repeated 2 to 32 times");
    require(config.note_bytes <= 64, "a note holds at most 64 bytes");
    require(config.signature.empty() || (config.signature.size() == signature::size &&
                                         note_bits(config.note_bytes) >= signature::bits),
            "a signature has 15 bytes, and needs notes of 16 bytes or more");
}

void check_network(const network_config& network)
{
    require(!network.nodes.empty() && network.nodes.size() <= header::max_nodes,
            "a network on the air has 1 to 64 nodes");
    require(!network.slots.empty() && network.slots.size() + 2 <= header::max_segments,
            "a round on the air has 1 to 4094 slots");
    require(network.rounds >= 1 && network.rounds <= max_trial_rounds,
            "a trial has 1 to 1048576 rounds");
    require(network.dft_size == 0 || network.dft_size >= 4, "a block must have 4 bins or more");
    for (const slot_config& slot : network.slots) {
        require(slot.length <= max_message_values, "the slot is too long");
    }
    for (const node_config& node : network.nodes) {
        require(std::min(node.transmit_antennas, node.receive_antennas) >= 1 &&
                    std::max(node.transmit_antennas, node.receive_antennas) <= max_antennas,
                "a node has 1 to 4 antennas");
    }
}

} // namespace

const turn_layout* segment_layout::turn_of(int node) const
{
    const auto found = std::find_if(
        turns.begin(), turns.end(), [node](const turn_layout& turn) { return turn.node == node; });
    return found == turns.end() ? nullptr : &*found;
}

schedule::schedule(air_config config) : d_config(std::move(config))
{
    check_settings(d_config);
    check_network(d_config.network);
    node(d_config.master);
    require(!d_config.end_nodes.empty() || d_config.note_bytes == 0, "notes need end nodes");
    for (const std::vector<int>& ranks : d_config.note_ranks) {
        require(d_config.note_ranks.size() == d_config.end_nodes.size() &&
                    ranks.size() == d_config.network.nodes.size(),
                "note_ranks must have a row for each end node, and a rank for each node");
    }
    if (lanes() > most_lanes()) {
        throw std::invalid_argument("lanes is " + std::to_string(lanes()) +
                                    ", but a round of this network holds at most " +
                                    std::to_string(most_lanes()));
    }

    // With lanes, notes end the last two slots, and so cost no turnaround.
    const int slots = network_slots();
    const int notes_slot = d_config.lanes > 0 && slots > 1 ? slots - 2 : slots;
    for (int slot = 0; slot < slots + 2; ++slot) {
        if (slot < slots) {
            add_slot(slot);
        }
        if (d_config.note_bytes > 0 && (slot == notes_slot || slot == notes_slot + 1)) {
            add_notes(slot == notes_slot ? segment_kind::notes : segment_kind::repeated_notes,
                      slot);
        }
    }

    boost::crc_optimal<8, 0x07> digest;
    const auto add_count = [&digest](size_t count) {
        for (unsigned shift = 0; shift < 32; shift += 8) {
            digest.process_byte(count >> shift & 0xFF);
        }
    };
    for (const segment_layout& segment : d_segments) {
        add_count(segment.offset + segment.length);
    }
    if (d_config.lanes > 0) {
        add_count(d_config.lanes);
    }
    d_fingerprint = digest.checksum();
}

span<const segment_layout> schedule::segments_of(int slot) const
{
    const auto first_after = [this](int number) {
        return std::partition_point(
            d_segments.data(),
            d_segments.data() + d_segments.size(),
            [number](const segment_layout& segment) { return segment.slot <= number; });
    };
    const segment_layout* first = first_after(slot - 1);
    return { first, static_cast<size_t>(first_after(slot) - first) };
}

size_t schedule::most_segment_lanes() const
{
    size_t most = max_segment_lanes;
    for (const slot_config& slot : d_config.network.slots) {
        if (slot.length > 0) {
            most =
                std::min(most, segment_payload * block_length() / (slot.length * block_samples()));
        }
        // Bodies lie between the training and the payload.
        while (most > 1 && slot.senders.size() * body_symbols(mixed_body_bits(slot, most)) >
                               segment_payload / symbol_length()) {
            --most;
        }
    }
    return std::max<size_t>(most, 1);
}

size_t schedule::most_lanes() const
{
    size_t symbols = 1;
    for (const slot_config& slot : d_config.network.slots) {
        symbols += slot.length;
    }
    const size_t segments = (header::max_segments - 2) / d_config.network.slots.size();
    return std::clamp<size_t>(
        std::min(max_round_symbols / symbols, segments * most_segment_lanes()), 1, max_air_lanes);
}

const node_config& schedule::node(int index) const
{
    require(index >= 0 && static_cast<size_t>(index) < d_config.network.nodes.size(),
            "the network has no node of this number");
    return d_config.network.nodes[index];
}

size_t schedule::lookahead() const
{
    return d_config.turnaround - margin(d_config, most_advance());
}

double schedule::most_advance() const
{
    const size_t spare = d_config.turnaround - margin(d_config, 0) - least_lookahead;
    return std::max(std::abs(d_config.advance), d_config.automatic_advance ? spare / 2.0 : 0);
}

size_t schedule::body_symbols(size_t bits) const
{
    return bits > 0 ? whole(word_codec::steps(bits) * d_config.header_repeats, 2 * symbol_cells)
                    : 0;
}

void schedule::add_slot(int number)
{
    const slot_config& slot = d_config.network.slots[number];
    const size_t each = whole(lanes(), whole(lanes(), most_segment_lanes()));
    for (size_t first = 0; first < lanes(); first += each) {
        segment_layout segment;
        segment.kind = slot.length == 0 ? segment_kind::signalling : segment_kind::payload;
        segment.slot = number;
        segment.first_lane = first;
        segment.lanes = std::min(each, lanes() - first);
        segment.body_bits = control_bits(slot.controls, slot.length == 0);
        segment.mixed_bits = mixed_body_bits(slot, segment.lanes);
        add_segment(segment, slot.senders, segment.lanes * slot.length);
    }
}

void schedule::add_notes(segment_kind kind, int slot)
{
    const std::vector<int>& ends = d_config.end_nodes;
    const std::vector<int>& repeating = d_config.repeating_ends;
    std::vector<int> relays;
    for (int index = 0; index < static_cast<int>(d_config.network.nodes.size()); ++index) {
        if (std::count(ends.begin(), ends.end(), index) == 0 ||
            std::count(repeating.begin(), repeating.end(), index) > 0) {
            relays.push_back(index);
        }
    }
    const bool is_repeated = kind == segment_kind::repeated_notes;
    segment_layout segment;
    segment.kind = kind;
    segment.slot = slot;
    segment.lanes = lanes();
    segment.body_bits = (is_repeated ? ends.size() : 1) * note_bits(d_config.note_bytes);
    if (!is_repeated || !relays.empty()) {
        add_segment(segment, is_repeated ? relays : ends, 0);
    }
}

void schedule::add_segment(segment_layout segment, const std::vector<int>& senders, size_t length)
{
    const bool opens_slot = d_segments.empty() || d_segments.back().slot != segment.slot;
    const size_t gap = segment.is_for_notes() ? notes_gap : segment_gap;
    segment.offset = d_period + (opens_slot ? d_config.turnaround : gap);
    // Control values and notes that are short are cheap to repeat until they outlast any payload.
    segment.body_symbols =
        std::max(body_symbols(std::max(segment.body_bits, segment.mixed_bits)),
                 segment.body_bits > 0 ? whole(3 * d_config.header_repeats, 2) : 0);
    for (const int sender : senders) {
        const size_t antennas = node(sender).transmit_antennas;
        segment.turns.push_back({ sender, antennas, segment.length, segment.streams });
        segment.length += turn_length(segment, antennas);
        segment.streams += antennas;
    }
    add_payload(length, segment);
    d_period = segment.offset + segment.length;
    d_segments.push_back(std::move(segment));
}

void schedule::add_payload(size_t length, segment_layout& segment) const
{
    require(!has_blocks() ||
                (length / segment.lanes % block_length() == 0 && d_config.prefix <= block_cells()),
            "a slot must hold whole blocks, each no shorter than its prefix");
    require(length == 0 || segment.streams <= symbol_cells / 2,
            "a slot's senders may have 64 antennas in all");
    const size_t blocks = whole(length, block_length());
    for (size_t block = 0, since = segment.length; block < blocks; ++block) {
        segment.blocks.push_back(segment.length);
        segment.length += block_samples();
        if (segment.length - since >= pilot_spacing || block + 1 == blocks) {
            segment.pilots.push_back(segment.length);
            segment.length += symbol_length();
            since = segment.length;
        }
    }
}

} // namespace gr::cooprelay::kernels::air
