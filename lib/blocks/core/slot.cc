// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/metadata.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>

#include <algorithm>
#include <limits>

namespace gr::cooprelay {

namespace {

constexpr int max_index = 1 << 15; // of a slot or a node

//! with(), for a key that is known to be new: it spares the search for it.
pmt::pmt_t plus(const pmt::pmt_t& metadata, const metadata_key& key, const pmt::pmt_t& value)
{
    return pmt::acons(key.symbol, value, metadata);
}

pmt::pmt_t plus(const pmt::pmt_t& metadata, const metadata_key& key, std::int64_t value)
{
    return plus(metadata, key, pmt::from_long(value));
}

slot_position read_position(const dictionary& metadata)
{
    slot_position at;
    at.round = read_integer(metadata, keys::round, 0, std::numeric_limits<std::int64_t>::max());
    at.slot = static_cast<int>(read_integer(metadata, keys::slot, opening_slot, max_index));
    at.lanes = read_integer(metadata, keys::lanes, 1, max_lanes);
    if (has(metadata, keys::steps)) {
        at.steps = read_integer(metadata, keys::steps, 1, max_trial_rounds);
        at.step = read_integer(metadata, keys::step, 0, static_cast<std::int64_t>(at.steps) - 1);
    }
    return at;
}

pmt::pmt_t signal_metadata(const slot_signal& signal)
{
    return plus(plus(signal.at.to_metadata(), keys::antennas, signal.antennas),
                keys::length,
                signal.length);
}

void read_signal(const pdu_parts& pdu, slot_signal& signal)
{
    signal.at = read_position(pdu.entries);
    signal.antennas = read_integer(pdu.entries, keys::antennas, 0, max_antennas);
    signal.length = read_integer(pdu.entries, keys::length, 0, max_message_values);
    signal.samples = { pdu.data, "the samples" };
    require(signal.samples.size() == signal.antennas * signal.at.lanes * signal.length,
            "there must be antennas x lanes x length samples");
}

// A burst and a sender carry the same two arrays.
template <typename Message>
pmt::pmt_t with_signalling(pmt::pmt_t metadata, const Message& message)
{
    if (!message.active.empty()) {
        metadata = plus(metadata, keys::active, message.active.to_pmt());
    }
    if (!message.control.empty()) {
        metadata = plus(metadata, keys::control, message.control.to_pmt());
    }
    return metadata;
}

template <typename Message>
void read_signalling(const dictionary& metadata, size_t lanes, Message& message)
{
    message.active = read_array<bit>(metadata, keys::active);
    message.control = read_array<float>(metadata, keys::control);
    require(message.active.empty() || message.active.size() == lanes,
            "'active' must hold one flag per lane");
    require(message.control.size() % lanes == 0,
            "'control' must hold as many values for each lane");
}

pmt::pmt_t sender_metadata(const sender& heard)
{
    pmt::pmt_t metadata = plus(pmt::make_dict(), keys::node, heard.node);
    metadata = plus(plus(metadata, keys::antennas, heard.antennas), keys::bins, heard.bins);
    return with_signalling(plus(metadata, keys::channel, heard.channel.to_pmt()), heard);
}

sender read_sender(const dictionary& metadata, const reception& whole)
{
    const size_t least = whole.length > 0; // only signalling comes without a channel
    sender heard;
    heard.node = static_cast<int>(read_integer(metadata, keys::node, 0, max_index));
    heard.lanes = whole.at.lanes;
    heard.antennas = read_integer(metadata, keys::antennas, least, max_antennas);
    heard.bins = read_integer(metadata, keys::bins, least, max_message_values);
    heard.channel = read_array<sample>(metadata, keys::channel);
    require(heard.channel.size() == whole.antennas * heard.antennas * heard.lanes * heard.bins,
            "'channel' must hold receive antennas x transmit antennas x lanes x bins values");
    read_signalling(metadata, heard.lanes, heard);
    return heard;
}

} // namespace

pmt::pmt_t slot_position::to_metadata() const
{
    pmt::pmt_t metadata = plus(pmt::make_dict(), keys::round, pmt::from_uint64(round));
    if (steps > 1) {
        metadata = plus(plus(metadata, keys::step, step), keys::steps, steps);
    }
    return plus(plus(metadata, keys::slot, slot), keys::lanes, lanes);
}

slot_position slot_position::from_metadata(const pmt::pmt_t& metadata)
{
    return read_position(metadata);
}

burst burst::allocate(size_t lanes, size_t antennas, size_t length, size_t controls)
{
    burst made;
    made.at.lanes = lanes;
    made.antennas = antennas;
    made.length = length;
    made.samples = shared_array<sample>::allocate(antennas * lanes * length);
    made.active = shared_array<bit>::filled(lanes, 1);
    made.control = shared_array<float>::allocate(controls * lanes);
    return made;
}

void burst::expect(const network_config& network, int node) const
{
    if (active.empty()) {
        return;
    }
    const auto slot = static_cast<size_t>(at.slot);
    require(slot < network.slots.size() && network.slots[slot].has_sender(node),
            "the node transmitted out of its turn");
    require(length == network.slots[slot].length, "the burst's length is not the slot's");
    require(length == 0 || antennas == network.nodes[node].transmit_antennas,
            "the burst's antennas are not the node's");
    require(control.size() <= network.slots[slot].controls * at.lanes,
            "the burst has more control values than the slot carries");
}

pmt::pmt_t burst::to_pdu() const
{
    return pmt::cons(with_signalling(signal_metadata(*this), *this), samples.to_pmt());
}

burst burst::from_pdu(const pmt::pmt_t& pdu)
{
    const pdu_parts parts(pdu);
    burst sent;
    read_signal(parts, sent);
    read_signalling(parts.entries, sent.at.lanes, sent);
    return sent;
}

pmt::pmt_t blank_answer() { return pmt::cons(pmt::make_dict(), shared_array<sample>().to_pmt()); }

const sender* reception::from(int node) const
{
    const auto found = std::find_if(
        senders.begin(), senders.end(), [node](const sender& one) { return one.node == node; });
    return found == senders.end() ? nullptr : &*found;
}

void reception::expect(size_t receive_antennas,
                       size_t samples_per_lane,
                       size_t channel_period) const
{
    for (const sender& heard : senders) {
        require(length == samples_per_lane, "the slot's length is not this node's");
        require(length == 0 || antennas == receive_antennas, "the antennas are not this node's");
        require(length == 0 || heard.bins == 1 || heard.bins == channel_period,
                "the channel must be flat, or have one value per symbol or bin");
    }
}

pmt::pmt_t reception::to_pdu() const
{
    pmt::pmt_t metadata = signal_metadata(*this);
    if (!senders.empty()) {
        const pmt::pmt_t list = pmt::make_vector(senders.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < senders.size(); ++i) {
            pmt::vector_set(list, i, sender_metadata(senders[i]));
        }
        metadata = plus(plus(metadata, keys::senders, list), keys::noise, pmt::from_double(noise));
    }
    if (segment_lanes > 1) {
        metadata = plus(metadata, keys::segment_lanes, segment_lanes);
    }
    return pmt::cons(metadata, samples.to_pmt());
}

reception reception::from_pdu(const pmt::pmt_t& pdu)
{
    const pdu_parts parts(pdu);
    reception heard;
    read_signal(parts, heard);
    if (has(parts.entries, keys::senders)) {
        const pmt::pmt_t list = read(parts.entries, keys::senders);
        require(pmt::is_vector(list), "'senders' must be a vector of dictionaries");
        for (size_t i = 0; i < pmt::length(list); ++i) {
            heard.senders.push_back(read_sender(pmt::vector_ref(list, i), heard));
        }
        const double noise = read_number(parts.entries, keys::noise);
        require(noise >= 1e-30 && noise <= 1e30, "'noise' must be a variance from 1e-30 to 1e30");
        heard.noise = static_cast<float>(noise);
    }
    if (has(parts.entries, keys::segment_lanes)) {
        heard.segment_lanes = read_integer(parts.entries, keys::segment_lanes, 1, max_lanes);
    }
    return heard;
}

} // namespace gr::cooprelay
