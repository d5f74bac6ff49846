// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/packet/acknowledgement.h"

#include "kernels/bit_fields.h"
#include "kernels/packet/framing.h"
#include "kernels/require.h"

#include <algorithm>

namespace gr::cooprelay::kernels {

namespace {

using wire_bits = std::array<bit, 8 * sizeof(acknowledgement::wire)>;
constexpr size_t held_bits = 64; //!< the last of them

//! The lengths of the runs of missing and held packets in turn, as Elias gamma codes, and a flag.
void write_runs(std::bitset<acknowledgement::reach> held, span<bit> bits)
{
    field_writer writer(bits);
    size_t left = bits.size() - 1;
    while (held.any()) {
        size_t run = 1;
        while (run < held.size() && held[run] == held[0]) {
            ++run;
        }
        size_t width = 1;
        for (size_t rest = run; rest > 1; rest /= 2) {
            width += 2;
        }
        if (width > left) {
            break;
        }
        writer.put(run, width);
        left -= width;
        held >>= run;
    }
    bits[bits.size() - 1] = held.any();
}

void read_runs(span<const bit> bits, acknowledgement& read)
{
    const bit* flag = bits.end() - 1;
    size_t told = 0;
    bool is_held = false;
    for (const bit* code = bits.begin();; is_held = !is_held) {
        const auto width = 2 * (std::find(code, flag, 1) - code) + 1;
        if (width > flag - code) {
            break;
        }
        const std::uint64_t run = field_reader(span<const bit>(code, width)).take(width);
        for (const auto end = std::min<std::uint64_t>(told + run, read.held.size()); told < end;) {
            read.held[told++] = is_held;
        }
        code += width;
    }
    read.told = *flag ? told : read.held.size();
}

} // namespace

acknowledgement::wire acknowledgement::to_bytes(packet_format format) const
{
    wire_bits bits{};
    field_writer writer(bits);
    for (const std::uint16_t field : { sender, receiver, round, next }) {
        writer.put(field, 16);
    }
    if (format == packet_format::single) {
        writer.put(held.to_ullong(), held_bits);
    } else {
        write_runs(held, span<bit>(bits).subspan(bits.size() - held_bits));
    }
    wire bytes;
    pack_bytes(bits, bytes);
    return bytes;
}

acknowledgement acknowledgement::from_bytes(span<const std::uint8_t> bytes, packet_format format)
{
    require(bytes.size() >= sizeof(wire), "an acknowledgement holds 16 bytes");
    wire_bits bits;
    unpack_bytes(bytes.first(sizeof(wire)), bits);
    acknowledgement read;
    field_reader reader(bits);
    for (std::uint16_t* field : { &read.sender, &read.receiver, &read.round, &read.next }) {
        *field = reader.take(16);
    }
    if (format == packet_format::single) {
        read.held = reader.take(held_bits);
    } else {
        read_runs(span<bit>(bits).subspan(bits.size() - held_bits), read);
    }
    return read;
}

} // namespace gr::cooprelay::kernels
