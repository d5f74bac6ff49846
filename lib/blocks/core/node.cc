// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/core/metadata.h"
#include "kernels/bits.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/node.h>

#include <limits>

namespace gr::cooprelay {

namespace {

bool continues(const slot_position& last, const slot_position& next)
{
    return next.round == last.round && next.lanes == last.lanes && next.slot > last.slot;
}

} // namespace

node::node(const std::string& name, const shape& round)
    : message_block(name), d_shape(round), d_tx(add_output("tx"))
{
    add_input("rx", [this](const pmt::pmt_t& pdu) { handle_reception(pdu); });
    if (round.payload_bits == 0) {
        return;
    }
    d_request = add_output("request");
    const std::vector<size_t>& further = round.further_payload_bits;
    for (size_t flow = 0; flow <= further.size(); ++flow) {
        const std::string number = further.empty() ? "" : std::to_string(flow);
        d_inlets.push_back({ flow == 0 ? round.payload_bits : further[flow - 1],
                             add_output("accepted" + number) });
        add_input("payload" + number, [this, flow](const pmt::pmt_t& pdu) {
            d_inlets[flow].waiting.push_back(pdu);
            work_through_backlog();
        });
    }
}

void node::handle_reception(const pmt::pmt_t& pdu)
{
    try {
        reception heard = reception::from_pdu(pdu);
        require(heard.at.slot < d_shape.slots, "the slot lies beyond this node's round");
        require(heard.at.lanes == 1 || heard.at.lanes * d_shape.lane_values <= max_message_values,
                "there are too many lanes for frames of this size");
        d_backlog.push_back(std::move(heard));
    } catch (const std::exception&) {
        message_port_pub(d_tx, blank_answer());
        throw;
    }
    work_through_backlog();
}

template <typename Step>
void node::attempt(const Step& step)
{
    try {
        step();
    } catch (const std::exception& error) {
        reject(error.what());
        d_phase = phase::sitting_out;
    }
}

void node::work_through_backlog()
{
    for (; !d_backlog.empty(); d_backlog.pop_front()) {
        const reception& heard = d_backlog.front();
        if (d_phase == phase::awaiting_payload) {
            take_payloads();
        } else if (d_phase == phase::between_rounds || !continues(d_at, heard.at)) {
            enter_round(heard.at);
        }
        if (d_phase == phase::awaiting_payload) {
            return;
        }
        answer(heard);
    }
}

//! Any phase but awaiting_payload → playing, or for a source awaiting_payload.
void node::enter_round(const slot_position& at)
{
    if (d_phase == phase::playing) { // the last round never ended
        attempt([this] {
            catch_up_to(d_shape.slots);
            close_round();
        });
    }
    d_at = at.in_slot(opening_slot);
    for (inlet& flow : d_inlets) {
        flow.bits = {};
    }
    d_phase = phase::awaiting_payload;
    take_payloads();
    if (d_phase == phase::awaiting_payload) {
        message_port_pub(d_request, d_at.to_metadata());
    }
}

//! awaiting_payload → playing, once this round's payloads have all come.
void node::take_payloads()
{
    bool has_all = true;
    for (inlet& flow : d_inlets) {
        while (d_phase == phase::awaiting_payload && flow.bits.empty() && !flow.waiting.empty()) {
            attempt([&] { take_payload(flow); });
            flow.waiting.pop_front();
        }
        has_all &= !flow.bits.empty();
    }
    if (has_all) {
        open();
    }
}

void node::take_payload(inlet& flow)
{
    const pdu_parts parts(flow.waiting.front());
    const auto newest = std::numeric_limits<std::int64_t>::max();
    if (has(parts.metadata, keys::round) && read_integer(parts.metadata, keys::round, 0, newest) <
                                                static_cast<std::int64_t>(d_at.round)) {
        return; // meant for a round that this node missed
    }
    const shared_array<bit> bits(parts.data, "the payload");
    require_bits(bits, "the payload");
    require(bits.size() == d_at.lanes * flow.lane_bits,
            "the payload must hold one frame of unpacked bits per lane");
    flow.bits = bits;
    if (is_connected(flow.accepted)) {
        publish(flow.accepted, bits);
    }
}

void node::open()
{
    d_phase = phase::playing;
    attempt([this] { open_round(); });
}

//! playing or sitting_out → between_rounds, after the last slot.
void node::answer(const reception& heard)
{
    burst sent;
    if (d_phase == phase::playing) {
        attempt([&] { sent = play(heard); });
    }
    d_at.slot = heard.at.slot;
    sent.at = d_at.in_slot(d_at.slot + 1);
    if (sent.at.slot == d_shape.slots) {
        d_phase = phase::between_rounds;
    }
    message_port_pub(d_tx, sent.to_pdu());
}

burst node::play(const reception& heard)
{
    const int next = heard.at.slot + 1;
    catch_up_to(heard.at.slot);
    if (heard.at.slot != opening_slot) {
        try {
            receive(heard);
            d_at.slot = heard.at.slot;
        } catch (const std::invalid_argument& refusal) {
            reject(refusal.what());
            catch_up_to(next); // the slot counts as missed, and the round goes on
        }
    }
    if (next < d_shape.slots) {
        return transmit(next);
    }
    close_round();
    return {};
}

void node::catch_up_to(int slot)
{
    while (d_at.slot + 1 < slot) {
        ++d_at.slot;
        reception nothing;
        nothing.at = d_at;
        receive(nothing);
    }
}

} // namespace gr::cooprelay
