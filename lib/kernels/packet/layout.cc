// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/packet/layout.h"

#include "kernels/require.h"

#include <algorithm>

namespace gr::cooprelay::kernels {

namespace {

constexpr size_t largest_round_bits = 1 << 24;
//! Keeps a bundled packet's overhead under 5%.
constexpr size_t wanted_packet_bits = 2048;
//! Half a window, so that one lost acknowledgement does not stop the sender.
constexpr size_t most_single_packets = window_of(packet_format::single) / 2;
//! With more to a round, the gaps that a loss of 10% leaves overflow an acknowledgement.
constexpr size_t most_bundled_packets = 40;
//! Packets keep to whole frames if that leaves at most one frame in so many unused.
constexpr size_t frames_per_unused = 32;

void transpose_frames(span<const bit> from, size_t rows, size_t frame_bits, span<bit> to)
{
    const size_t columns = from.size() / rows / frame_bits;
    if (rows == 1 || columns == 1) {
        std::copy(from.begin(), from.end(), to.begin());
        return;
    }
    for (size_t row = 0; row < rows; ++row) {
        for (size_t column = 0; column < columns; ++column) {
            const auto frame = from.row(row * columns + column, frame_bits);
            std::copy(frame.begin(), frame.end(), to.row(column * rows + row, frame_bits).begin());
        }
    }
}

} // namespace

packet_layout::packet_layout(size_t bits, size_t frame_bits, size_t side_by_side)
    : format(side_by_side ? packet_format::bundled : packet_format::single),
      lanes(std::max<size_t>(side_by_side, 1)),
      round_bits(bits * lanes),
      d_frame_bits(frame_bits),
      d_step_bits(frame_bits)
{
    require(bits >= 1 && bits <= largest_round_bits / lanes, "a round holds 1 to 16777216 bits");
    require(frame_bits >= 1 && bits % frame_bits == 0, "a round must hold whole frames");
    while (group_bits() < smallest_packet_bits) {
        rounds *= 2;
    }
    const size_t frames = group_bits() / frame_bits;
    const auto count = [&](size_t least_bits, size_t most_packets) {
        return frames / (std::max((least_bits - 1) / frame_bits, (frames - 1) / most_packets) + 1);
    };
    const size_t largest_piece = largest_piece_of(format);

    if (format == packet_format::single) {
        packets = count(smallest_packet_bits, most_single_packets);
        d_steps = frames - frames % packets;
        packet_bits = d_steps / packets * d_step_bits;
        room = packet_bits / 8 - single_header_bytes - packet_check_bytes;
        capacity = std::min(room, largest_piece);
        return;
    }
    packets = count(std::clamp(lanes * frame_bits, smallest_packet_bits, wanted_packet_bits),
                    most_bundled_packets);
    // A packet across two of a lane's frames would be lost to the fades of both.
    if (const size_t columns = bits / frame_bits; packets > columns) {
        packets -= packets % columns;
    }
    if (frames % packets * frames_per_unused > frames) {
        d_step_bits = 1;
    }
    d_steps = group_bits() / d_step_bits;
    packet_bits = d_steps / packets * d_step_bits;
    room = packet_bits / 8 - bundled_header_bytes - piece_header_bytes - packet_check_bytes;
    const size_t stride = largest_piece + piece_header_bytes;
    capacity = room / stride * largest_piece + std::min(room % stride, largest_piece);
}

span<bit> packet_layout::packet_in(span<bit> group, size_t index) const
{
    return group.subspan(index * d_steps / packets * d_step_bits, packet_bits);
}

void packet_layout::to_lanes(span<const bit> by_frame, span<bit> by_lane) const
{
    transpose_frames(by_frame, round_bits / lanes / d_frame_bits, d_frame_bits, by_lane);
}

void packet_layout::to_frames(span<const bit> by_lane, span<bit> by_frame) const
{
    transpose_frames(by_lane, lanes, d_frame_bits, by_frame);
}

} // namespace gr::cooprelay::kernels
