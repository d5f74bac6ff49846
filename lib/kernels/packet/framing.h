// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Packets as unpacked bits.

#include "kernels/packet/layout.h"

#include <optional>
#include <vector>

namespace gr::cooprelay::kernels {

struct pdu_piece {
    bool begins_pdu = false;
    bool ends_pdu = false;
    std::vector<std::uint8_t> bytes;
};

struct packet {
    std::uint16_t session = 0;
    std::uint16_t oldest = 0; //!< the sender's oldest unacknowledged number
    std::uint16_t ahead = 0;  //!< this packet's number, less `oldest`
    std::vector<pdu_piece> pieces;

    bool is_idle() const { return pieces.empty(); }
};

//! Write a packet and its CRC-32, and zeros wherever they leave room.
void write_packet(const packet& sent, packet_format format, span<bit> bits);
//! \returns nothing if the check fails, or a field is out of range.
std::optional<packet> read_packet(span<const bit> bits, packet_format format);

//! Between all of \p bytes and the first of \p bits, highest bit first.
void pack_bytes(span<const bit> bits, span<std::uint8_t> bytes);
void unpack_bytes(span<const std::uint8_t> bytes, span<bit> bits);

/*!
 * Scramble or unscramble a round. A file of zeros would otherwise make OFDM symbols of one peak,
 * and a packet that fails for its contents would fail again.
 */
void whiten(std::uint64_t round, span<bit> bits);

} // namespace gr::cooprelay::kernels
