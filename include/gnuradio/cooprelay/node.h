// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <deque>
#include <gnuradio/cooprelay/message_block.h>
#include <gnuradio/cooprelay/slot.h>

namespace gr::cooprelay {

/*!
 * A source, relay or destination: it answers each reception on `rx` with the next slot's burst
 * on `tx`, whatever the medium.
 *
 * A derived block sees every round whole: open_round(), receive() for each slot in order, then
 * close_round(). A slot that was missed or malformed arrives without senders. transmit() may be
 * skipped for such a slot, so it should not hold state that later calls need.
 */
class node : public message_block
{
protected:
    struct shape {
        int slots = 1;           //!< per round, signalling slots included
        size_t lane_values = 1;  //!< roughly the largest array that one lane needs
        size_t payload_bits = 0; //!< per round; if any, the ports `request` and `payload` exist
        //! Of any further flows that start here. The ports are then `payload0`, `payload1` and on.
        std::vector<size_t> further_payload_bits{};
    };

    node(const std::string& name, const shape& round);

    virtual void open_round() {}
    //! Throw std::invalid_argument, before changing any state, to refuse \p heard.
    virtual void receive(const reception& /*heard*/) {}
    //! The position is filled in for you.
    virtual burst transmit(int /*slot*/) { return {}; }
    virtual void close_round() {}

    size_t lanes() const { return d_at.lanes; }
    //! This round, and the last slot received.
    const slot_position& position() const { return d_at; }
    //! This round's bits, [lane][payload_bits].
    const shared_array<bit>& payload(size_t flow = 0) const { return d_inlets.at(flow).bits; }
    size_t payloads() const { return d_inlets.size(); }

    //! Publish [lane][...] values of this round: decided bits on `decided`, or something to plot.
    template <typename T>
    void publish(const pmt::pmt_t& port, const shared_array<T>& values)
    {
        message_port_pub(port, pmt::cons(d_at.to_metadata(), values.to_pmt()));
    }

private:
    //! docs/protocols.md draws the transitions.
    enum class phase {
        between_rounds,   //!< any reception begins a round
        awaiting_payload, //!< receptions wait in the backlog
        playing,          //!< the derived block is called
        sitting_out,      //!< after a fault, it is not called again in this round
    };

    //! Where one flow's payload enters.
    struct inlet {
        size_t lane_bits;
        pmt::pmt_t accepted;
        std::deque<pmt::pmt_t> waiting{};
        shared_array<bit> bits{}; //!< empty until this round's have come
    };

    void handle_reception(const pmt::pmt_t& pdu);
    void work_through_backlog();

    void enter_round(const slot_position& at);
    void take_payloads();
    void take_payload(inlet& flow);
    void open();
    void answer(const reception& heard);
    //! Run \p step. If it throws, count that and sit out the round.
    template <typename Step>
    void attempt(const Step& step);

    burst play(const reception& heard);
    //! Give the derived block an empty reception for each slot before \p slot that it has not had.
    void catch_up_to(int slot);

    const shape d_shape;
    const pmt::pmt_t d_tx;
    pmt::pmt_t d_request;

    phase d_phase = phase::between_rounds;
    slot_position d_at; //!< the last slot received
    std::deque<reception> d_backlog;
    std::vector<inlet> d_inlets;
};

} // namespace gr::cooprelay
