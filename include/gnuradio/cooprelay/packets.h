// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// PDUs of bytes over any flow, whole and in order: selective repeat. docs/transfer.md has the
// formats.

#include <gnuradio/cooprelay/message_block.h>

namespace gr::cooprelay {

constexpr size_t acknowledgement_bytes = 16;
constexpr size_t max_pdu_bytes = 1 << 24;

//! The bytes of long PDUs that a round carries if nothing is lost. The arguments are the sender's.
double
packet_bytes_per_round(size_t bits, size_t frame_bits, size_t lanes = 0, bool lanes_apart = false);

struct packet_sender_status {
    std::uint64_t rounds = 0;          //!< with `lanes`, those of the air: one for each request
    std::uint64_t busy_rounds = 0;     //!< those in which anything was waiting
    std::uint64_t packets = 0;         //!< sent for the first time
    std::uint64_t retransmissions = 0; //!< of packets that the receiver reported missing
    std::uint64_t delivered_bytes = 0; //!< acknowledged, with all before them
    std::uint64_t waiting_bytes = 0;   //!< taken from `in`, and not yet delivered
    std::uint64_t acknowledgements = 0;
    std::uint64_t receivers = 0; //!< above 1, the receiver was restarted and has forgotten the past
    bool is_finished = false;    //!< the block that fed `in` has ended, and all is acknowledged
};

struct packet_receiver_status {
    std::uint64_t rounds = 0; //!< with `lanes`, those of the air: one for each message
    std::uint64_t good_packets = 0;
    std::uint64_t bad_packets = 0;
    std::uint64_t delivered_bytes = 0; //!< received, with all before them
    bool sender_is_idle = false;       //!< its last packet said that it waits for nothing
};

/*!
 * Cuts the PDUs on `in` into packets, and answers a source node's `request` with them on `payload`.
 *
 * It repeats a packet until `ack` confirms it, or at once if the node has `declined` it. With
 * nothing to send it sends idle packets. When the block that feeds `in` ends, it first delivers
 * what it has, and then ends its node too.
 */
class packet_sender : public message_block
{
public:
    using sptr = std::shared_ptr<packet_sender>;
    /*!
     * \param bits the flow's, per round and lane
     * \param frame_bits the part of a round that fails as one
     * \param peer if not -1, acknowledgements whose metadata name another `node` are ignored
     * \param queue_bytes a PDU that finds more than this waiting is rejected
     * \param session tells this sender's packets from an earlier one's; 0 draws it at random
     * \param lanes if not 0, each request must be one round of the air with so many lanes, and
     *        packets have the bundled format
     * \param lanes_apart keeps each packet within one frame, so that frames may come in any order
     */
    static sptr make(size_t bits,
                     size_t frame_bits,
                     int peer = -1,
                     size_t queue_bytes = 1 << 26,
                     std::uint16_t session = 0,
                     size_t lanes = 0,
                     bool lanes_apart = false);

    //! The bytes of a long PDU in one packet. Without `lanes`, each PDU begins a new one.
    virtual size_t packet_bytes() const = 0;
    //! As packet_bytes_per_round().
    virtual double bytes_per_round() const = 0;
    virtual size_t lanes() const = 0;
    virtual packet_sender_status status() const = 0;
    /*!
     * Keep the node running after the input has ended, as another flow may still need it.
     * \param marks_end send an empty PDU after the last one, to tell the receiver of the end
     */
    virtual void outlive_input(bool marks_end) = 0;

protected:
    using message_block::message_block;
};

/*!
 * Reads a destination node's `decided`, and publishes the sender's PDUs on `out`.
 *
 * It answers every message on `ack_request` with one PDU on `ack`, for the sender.
 */
class packet_receiver : public message_block
{
public:
    using sptr = std::shared_ptr<packet_receiver>;
    //! \p session tells the sender of a restart; 0 draws it at random. The rest are the sender's.
    static sptr make(size_t bits,
                     size_t frame_bits,
                     std::uint16_t session = 0,
                     size_t lanes = 0,
                     bool lanes_apart = false);

    virtual packet_receiver_status status() const = 0;

protected:
    using message_block::message_block;
};

} // namespace gr::cooprelay
