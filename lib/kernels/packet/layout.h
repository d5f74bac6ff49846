// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Where packets lie in a flow's bits, and how much they hold.

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels {

//! One piece of a PDU to a packet, or, for rounds of many lanes, as many as fit.
enum class packet_format { single, bundled };

constexpr size_t smallest_packet_bits = 256;
constexpr size_t single_header_bytes = 7;
constexpr size_t bundled_header_bytes = 6;
constexpr size_t piece_header_bytes = 2; //!< in a bundled packet
constexpr size_t packet_check_bytes = 4;

//! How far a sender may be ahead of its oldest unacknowledged packet.
constexpr size_t window_of(packet_format format)
{
    return format == packet_format::single ? 64 : 1024;
}

//! In bytes: what a piece's length field can say.
constexpr size_t largest_piece_of(packet_format format)
{
    return format == packet_format::single ? 0xffff : 0x3fff;
}

/*!
 * Packets cut a round's bits in the order [frame][lane][bit], since the same frame of adjacent
 * lanes fails together. If a round is too small for a packet, one spans a group: a power of two of
 * rounds, beginning at a multiple of that.
 */
class packet_layout
{
public:
    //! \p bits are one lane's. With \p side_by_side of 0, each lane is a round of its own.
    packet_layout(size_t bits, size_t frame_bits, size_t side_by_side);

    packet_format format;
    size_t lanes;       //!< in a round
    size_t round_bits;  //!< of all its lanes
    size_t rounds = 1;  //!< in a group
    size_t packets = 1; //!< in a group
    size_t packet_bits = 0;
    size_t room = 0;     //!< bytes of a packet behind its first piece's header, less the check
    size_t capacity = 0; //!< bytes of a long PDU that a packet carries

    size_t group_bits() const { return rounds * round_bits; }
    double bytes_per_round() const { return static_cast<double>(packets * capacity) / rounds; }
    //! Packet \p index of a \p group.
    span<bit> packet_in(span<bit> group, size_t index) const;

    //! Reorder a round from [frame][lane][bit] to [lane][frame][bit], and back.
    void to_lanes(span<const bit> by_frame, span<bit> by_lane) const;
    void to_frames(span<const bit> by_lane, span<bit> by_frame) const;

private:
    size_t d_frame_bits;
    size_t d_step_bits; //!< packets begin at multiples of it
    size_t d_steps = 0; //!< over which a group's packets are spread
};

} // namespace gr::cooprelay::kernels
