// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Selective repeat without timers: an acknowledgement names its round, and so says what was lost.

#include "kernels/packet/acknowledgement.h"
#include "kernels/packet/framing.h"

#include <deque>
#include <functional>

namespace gr::cooprelay::kernels {

class repeat_sender
{
public:
    struct counts {
        std::uint64_t packets = 0;
        std::uint64_t retransmissions = 0;
        std::uint64_t delivered_bytes = 0;
        std::uint64_t waiting_bytes = 0;
        std::uint64_t acknowledgements = 0;
        std::uint64_t receivers = 0;
    };

    repeat_sender(const packet_layout& layout, std::uint16_t session)
        : d_layout(layout), d_session(session)
    {
    }

    void add_pdu(span<const std::uint8_t> bytes);

    /*!
     * The packet to send so that it ends in \p round: one reported missing, else a new one, else
     * the unconfirmed one that has waited longest, else an idle one.
     */
    const packet& next(std::uint64_t round);
    //! The packets for \p round have not left after all, so they come next again.
    void take_back(std::uint64_t round);

    void acknowledge(const acknowledgement& report);

    const counts& totals() const { return d_totals; }
    //! Whether every PDU so far is acknowledged. Unlike `waiting_bytes`, it sees empty ones.
    bool is_idle() const { return d_pdus.empty() && d_window.empty(); }

private:
    enum class fate { unknown, unsent, missing, held };
    struct entry {
        packet contents;
        fate state = fate::unknown;
        std::uint64_t round = 0; //!< of its last transmission
        std::uint64_t turn = 0;  //!< orders transmissions within a round
    };

    //! \returns a place in the window, which is its size if there is nothing to send.
    size_t choose();
    //! Take as much from the waiting PDUs as one packet holds.
    std::vector<pdu_piece> cut();

    const packet_layout d_layout;
    const std::uint16_t d_session;
    std::deque<std::vector<std::uint8_t>> d_pdus; //!< not yet wholly in packets
    size_t d_taken = 0;                           //!< bytes of the first that are
    std::deque<entry> d_window;                   //!< sent, from the oldest unacknowledged on
    std::uint16_t d_oldest = 0;
    std::uint16_t d_receiver = 0;
    std::uint64_t d_turns = 0;
    packet d_idle;
    counts d_totals;
};

class repeat_receiver
{
public:
    using deliverer = std::function<void(span<const std::uint8_t>)>;

    repeat_receiver(packet_format format, std::uint16_t session, size_t largest_pdu)
        : d_session(session), d_largest_pdu(largest_pdu), d_held(window_of(format))
    {
    }

    //! Take a packet that passed its check, and deliver the PDUs that it completes.
    void take(packet arrived, const deliverer& deliver);
    //! \returns nothing until a sender was heard.
    std::optional<acknowledgement> report(std::uint64_t round) const;

    std::uint64_t delivered_bytes() const { return d_delivered_bytes; }

private:
    void join(const pdu_piece& piece, const deliverer& deliver);

    const std::uint16_t d_session;
    const size_t d_largest_pdu;
    std::optional<std::uint16_t> d_sender;
    std::uint16_t d_next = 0;
    std::vector<packet> d_held; //!< by number, modulo the window; idle where none is held
    std::vector<std::uint8_t> d_pdu;
    bool d_has_beginning = false;
    std::uint64_t d_delivered_bytes = 0;
};

} // namespace gr::cooprelay::kernels
