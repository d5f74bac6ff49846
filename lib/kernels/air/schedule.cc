// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/schedule.h"
#include "kernels/air/fields.h"
#include "kernels/air/word_codec.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <cmath>

namespace gr::cooprelay::kernels::air {

namespace {

//! A pilot symbol follows as soon as this many samples of payload have passed. Tuned: it costs 7%
//! of the payload's time, and a phase that strays from its line within it goes unseen.
constexpr size_t pilot_spacing = 4000;
//! More than any chain of channel models holds back, or a simulation would stall. A round figure.
constexpr size_t least_lookahead = 64;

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
    require(config.header_repeats >= 2 && config.header_repeats <= 32,
            "the header must be repeated 2 to 32 times");
    require(config.note_bytes <= 64, "a note holds at most 64 bytes");
}

void check_network(const network_config& network)
{
    require(!network.nodes.empty() && network.nodes.size() <= header::max_nodes,
            "a network on the air has 1 to 64 nodes");
    require(!network.slots.empty() && network.slots.size() + 2 <= header::max_slots,
            "a round on the air has 1 to 4094 slots");
    require(network.dft_size == 0 || network.dft_size >= 4, "a block must have 4 bins or more");
    for (const node_config& node : network.nodes) {
        require(std::min(node.transmit_antennas, node.receive_antennas) >= 1 &&
                    std::max(node.transmit_antennas, node.receive_antennas) <= max_antennas,
                "a node has 1 to 4 antennas");
    }
}

} // namespace

const turn_layout* slot_layout::turn_of(int node) const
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
    for (const slot_config& slot : d_config.network.slots) {
        const bool is_signalling = slot.length == 0;
        add_slot(is_signalling ? slot_kind::signalling : slot_kind::payload,
                 slot.senders,
                 control_bits(slot.controls, is_signalling),
                 slot.length);
    }
    if (d_config.note_bytes > 0) {
        const std::vector<int>& ends = d_config.end_nodes;
        std::vector<int> relays;
        for (int index = 0; index < static_cast<int>(d_config.network.nodes.size()); ++index) {
            if (std::count(ends.begin(), ends.end(), index) == 0) {
                relays.push_back(index);
            }
        }
        require(!ends.empty(), "notes need end nodes");
        add_slot(slot_kind::notes, ends, note_bits(d_config.note_bytes), 0);
        if (!relays.empty()) {
            add_slot(
                slot_kind::repeated_notes, relays, ends.size() * note_bits(d_config.note_bytes), 0);
        }
    }

    boost::crc_optimal<8, 0x07> digest;
    for (const slot_layout& slot : d_slots) {
        for (unsigned shift = 0; shift < 32; shift += 8) {
            digest.process_byte((slot.offset + slot.length) >> shift & 0xFF);
        }
    }
    d_fingerprint = digest.checksum();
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

void schedule::add_slot(slot_kind kind,
                        const std::vector<int>& senders,
                        size_t body_bits,
                        size_t length)
{
    slot_layout slot;
    slot.kind = kind;
    slot.offset = d_period + d_config.turnaround;
    slot.body_bits = body_bits;
    if (body_bits > 0) {
        // A short body is cheap to repeat until it outlasts any payload; a long one is not.
        const size_t repeats = d_config.header_repeats;
        slot.body_symbols = std::max(
            whole(word_codec::steps(body_bits) * repeats, 2 * symbol_cells), whole(3 * repeats, 2));
    }
    for (const int sender : senders) {
        const size_t antennas = node(sender).transmit_antennas;
        slot.turns.push_back({ sender, antennas, slot.length, slot.streams });
        slot.length += turn_length(slot, antennas);
        slot.streams += antennas;
    }
    add_payload(length, slot);
    d_period = slot.offset + slot.length;
    d_slots.push_back(std::move(slot));
}

void schedule::add_payload(size_t length, slot_layout& slot) const
{
    const size_t per_block = block_cells() + (has_blocks() ? d_config.prefix : 0);
    require(length <= max_message_values, "the slot is too long");
    require(!has_blocks() || (length % per_block == 0 && d_config.prefix <= block_cells()),
            "a slot must hold whole blocks, each no shorter than its prefix");
    require(length == 0 || slot.streams <= symbol_cells / 2,
            "a slot's senders may have 64 antennas in all");
    const size_t blocks = whole(length, per_block);
    for (size_t block = 0, since = slot.length; block < blocks; ++block) {
        slot.blocks.push_back(slot.length);
        slot.length += oversampling * block_cells() + d_config.guard;
        if (slot.length - since >= pilot_spacing || block + 1 == blocks) {
            slot.pilots.push_back(slot.length);
            slot.length += symbol_length();
            since = slot.length;
        }
    }
}

} // namespace gr::cooprelay::kernels::air

size_t gr::cooprelay::round_samples(const air_config& config)
{
    return kernels::air::schedule(config).period();
}
