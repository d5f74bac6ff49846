// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/packet/framing.h"

#include "kernels/channel/random.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

#include <algorithm>

namespace gr::cooprelay::kernels {

namespace {

namespace endian = boost::endian;

// A word holds eight unpacked bits, so that each step below handles a byte.
constexpr std::uint64_t each_byte = 0x0101010101010101;
//! Bit k of byte k.
constexpr std::uint64_t diagonal = 0x8040201008040201;

//! Bit k of \p byte as byte k of a word, both from the lowest.
std::uint64_t spread_bits(std::uint8_t byte)
{
    return ((byte * each_byte & diagonal) + 0x7f * each_byte) >> 7 & each_byte;
}

std::uint32_t check_of(span<const std::uint8_t> bytes)
{
    boost::crc_32_type check;
    check.process_bytes(bytes.data(), bytes.size());
    return check.checksum();
}

//! The top two bits of the byte that begins a piece's header.
std::uint8_t flags_of(const pdu_piece& piece)
{
    return piece.begins_pdu << 7 | piece.ends_pdu << 6;
}

//! \returns false for what has no bytes and ends no PDU, which is no piece.
bool add_piece(packet& read, std::uint8_t flags, span<const std::uint8_t> bytes)
{
    pdu_piece piece{ (flags & 0x80) != 0, (flags & 0x40) != 0, { bytes.begin(), bytes.end() } };
    if (bytes.empty() && !piece.ends_pdu) {
        return false;
    }
    read.pieces.push_back(std::move(piece));
    return true;
}

} // namespace

void write_packet(const packet& sent, packet_format format, span<bit> bits)
{
    std::vector<std::uint8_t> bytes(bits.size() / 8);
    auto next = bytes.begin();
    const auto put = [&](std::uint16_t field) {
        *next++ = field >> 8;
        *next++ = field & 0xff;
    };
    put(sent.session);
    put(sent.oldest);
    if (format == packet_format::single) {
        const pdu_piece none;
        const pdu_piece& piece = sent.is_idle() ? none : sent.pieces.front();
        *next++ = flags_of(piece) | sent.ahead;
        put(piece.bytes.size());
        next = std::copy(piece.bytes.begin(), piece.bytes.end(), next);
    } else {
        put(sent.ahead);
        for (const pdu_piece& piece : sent.pieces) {
            put(flags_of(piece) << 8 | piece.bytes.size());
            next = std::copy(piece.bytes.begin(), piece.bytes.end(), next);
        }
        next = bytes.end() - packet_check_bytes;
    }
    const std::uint32_t check = check_of({ bytes.data(), size_t(next - bytes.begin()) });
    put(check >> 16);
    put(check & 0xffff);
    unpack_bytes(bytes, bits);
    std::fill(bits.begin() + 8 * bytes.size(), bits.end(), 0);
}

std::optional<packet> read_packet(span<const bit> bits, packet_format format)
{
    std::vector<std::uint8_t> packed(bits.size() / 8);
    pack_bytes(bits, packed);
    const span<const std::uint8_t> bytes(packed);
    const auto field = [&](size_t at) { return endian::load_big_u16(&bytes[at]); };

    const size_t most = bytes.size() - packet_check_bytes;
    const size_t end = format == packet_format::single ? single_header_bytes + field(5) : most;
    if (end > most || endian::load_big_u32(&bytes[end]) != check_of(bytes.first(end))) {
        return std::nullopt;
    }
    packet read{ field(0), field(2), field(4), {} };
    if (format == packet_format::single) {
        read.ahead = bytes[4] % window_of(format);
        add_piece(read, bytes[4], bytes.first(end).subspan(single_header_bytes));
        return read;
    }
    if (read.ahead >= window_of(format)) {
        return std::nullopt;
    }
    for (size_t at = bundled_header_bytes; at + piece_header_bytes <= end;) {
        const size_t length = field(at) & largest_piece_of(format);
        if (at + piece_header_bytes + length > end) {
            return std::nullopt;
        }
        if (!add_piece(read, bytes[at], bytes.subspan(at + piece_header_bytes, length))) {
            break;
        }
        at += piece_header_bytes + length;
    }
    return read;
}

void pack_bytes(span<const bit> bits, span<std::uint8_t> bytes)
{
    for (size_t index = 0; index < bytes.size(); ++index) {
        bytes[index] = endian::load_little_u64(bits.row(index, 8).data()) * diagonal >> 56;
    }
}

void unpack_bytes(span<const std::uint8_t> bytes, span<bit> bits)
{
    for (size_t index = 0; index < bytes.size(); ++index) {
        endian::store_big_u64(bits.row(index, 8).data(), spread_bits(bytes[index]));
    }
}

void whiten(std::uint64_t round, span<bit> bits)
{
    const random_stream mask = random_stream(0).fork(round);
    for (size_t at = 0; at < bits.size();) {
        std::uint64_t word = mask.word(at / 64);
        const size_t end = std::min(at + 64, bits.size());
        for (; at + 8 <= end; at += 8, word >>= 8) {
            endian::store_little_u64(&bits[at],
                                     endian::load_little_u64(&bits[at]) ^ spread_bits(word & 0xff));
        }
        for (; at < end; ++at, word >>= 1) {
            bits[at] ^= word & 1;
        }
    }
}

} // namespace gr::cooprelay::kernels
