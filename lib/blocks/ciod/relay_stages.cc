// SPDX-License-Identifier: GPL-3.0-or-later

// The stages in which a relay's decisions meet its receptions: the subtractor and the turn gate.

#include "blocks/ciod/hearing.h"
#include "blocks/ciod/ranking.h"
#include "blocks/core/metadata.h"
#include "kernels/ciod/schedule.h"

#include <gnuradio/cooprelay/ciod/stages.h>

#include <optional>

namespace gr::cooprelay {

namespace {

using kernels::ciod::checked;

//! A half that a chain has made of the reception at some position.
struct decided_half {
    explicit decided_half(const pmt::pmt_t& pdu)
    {
        const pdu_parts parts(pdu);
        at = slot_position::from_metadata(parts.metadata);
        if (pmt::length(parts.data) > 0) {
            symbols = { parts.data, "the symbols" };
        }
    }

    slot_position at;
    shared_array<sample> symbols;
};

class subtractor_impl : public ciod_subtractor
{
public:
    explicit subtractor_impl(const ciod_config& config)
        : ciod_subtractor("ciod_subtractor"), d_config(config), d_out(add_output("out"))
    {
        add_input("in", [this](const pmt::pmt_t& pdu) { handle_reception(pdu); });
        add_input("known", [this](const pmt::pmt_t& pdu) {
            d_known = decided_half(pdu);
            subtract();
        });
    }

private:
    void handle_reception(const pmt::pmt_t& pdu)
    {
        reception heard = reception::from_pdu(pdu);
        release(); // its symbols did not come in time
        const bool is_shared =
            heard.at.slot > 0 && kernels::ciod::source_sends(d_config, heard.at.slot);
        d_waiting = std::move(heard);
        is_shared ? subtract() : release();
    }

    void subtract()
    {
        if (!d_waiting || !d_known || d_known->at.round != d_waiting->at.round ||
            d_known->at.slot + 1 != d_waiting->at.slot) {
            return;
        }
        try {
            ciod::check(*d_waiting, d_config);
            if (!d_known->symbols.empty()) {
                d_waiting = ciod::without_relays(*d_waiting, d_known->symbols);
            }
        } catch (const std::invalid_argument& error) {
            reject(error.what());
        }
        d_known.reset();
        release();
    }

    void release()
    {
        if (d_waiting) {
            message_port_pub(d_out, d_waiting->to_pdu());
            d_waiting.reset();
        }
    }

    const ciod_config d_config;
    const pmt::pmt_t d_out;
    std::optional<reception> d_waiting;
    std::optional<decided_half> d_known;
};

class turn_gate_impl : public ciod_turn_gate
{
public:
    turn_gate_impl(const ciod_config& config, size_t index)
        : ciod_turn_gate("ciod_turn_gate"),
          d_config(config),
          d_turns(config, index),
          d_out(add_output("out"))
    {
        add_input("heard", [this](const pmt::pmt_t& pdu) { handle_reception(pdu); });
        add_input("in", [this](const pmt::pmt_t& pdu) {
            decided_half arrived(pdu);
            const int next = kernels::ciod::next_data_slot(arrived.at.slot);
            require(next < d_config.slots(), "no slot follows the one that the symbols stem from");
            d_waiting = std::move(arrived);
            forward();
        });
    }

private:
    void handle_reception(const pmt::pmt_t& pdu)
    {
        reception heard = reception::from_pdu(pdu);
        try {
            ciod::check(heard, d_config);
        } catch (const std::invalid_argument& error) {
            reject(error.what());
            heard.senders.clear();
        }
        if (heard.at.slot == 0) {
            d_ranked_round.reset();
        }
        d_turns.hear(heard);
        d_heard_slot = heard.at.slot;
        if (heard.at.slot == 0) {
            send(d_turns.report(), { heard.at.round, ciod_config::report_slot, heard.at.lanes });
        } else if (heard.at.slot == ciod_config::report_slot) {
            d_ranked_round = heard.at.round;
        }
        forward();
    }

    //! Symbols can be ready before the reports are in, or the reception that their trust rests on.
    void forward()
    {
        if (!d_waiting || d_ranked_round != d_waiting->at.round ||
            (d_config.reports_trust && d_heard_slot < d_waiting->at.slot)) {
            return;
        }
        slot_position at = d_waiting->at;
        at.slot = kernels::ciod::next_data_slot(at.slot);
        burst sent;
        try {
            if (!d_waiting->symbols.empty()) {
                sent = d_turns.in_turn(at.slot, d_waiting->symbols);
            }
        } catch (const std::invalid_argument& error) {
            reject(error.what());
        }
        d_waiting.reset();
        send(sent, at);
    }

    void send(burst sent, const slot_position& at)
    {
        sent.at = at;
        message_port_pub(d_out, sent.to_pdu());
    }

    const ciod_config d_config;
    ciod::relay_turns d_turns;
    const pmt::pmt_t d_out;
    std::optional<std::uint64_t> d_ranked_round;
    int d_heard_slot = opening_slot;
    std::optional<decided_half> d_waiting;
};

} // namespace

ciod_subtractor::sptr ciod_subtractor::make(const ciod_config& config)
{
    return gnuradio::make_block_sptr<subtractor_impl>(checked(config));
}

ciod_turn_gate::sptr ciod_turn_gate::make(const ciod_config& config, size_t index)
{
    return gnuradio::make_block_sptr<turn_gate_impl>(checked(config), index);
}

} // namespace gr::cooprelay
