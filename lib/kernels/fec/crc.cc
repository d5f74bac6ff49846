// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/crc.h"
#include "kernels/require.h"

#include <array>
#include <cstring>
#include <utility>

namespace gr::cooprelay::kernels {

namespace {

//! The register is 32 bits wide, with a narrower CRC in its high bits.
constexpr std::uint32_t shift_in(std::uint32_t remainder, std::uint32_t polynomial, bool input)
{
    return remainder << 1 ^ ((remainder >> 31 != 0) != input ? polynomial : 0);
}

//! Takes 32 bits at a step: with a table for single bytes, each look-up waits for the last.
template <size_t Width, std::uint32_t Polynomial>
std::uint32_t remainder_of(span<const bit> data)
{
    constexpr std::uint32_t polynomial = Polynomial << (32 - Width);
    static constexpr auto after_32_steps = [] {
        std::array<std::array<std::uint32_t, 256>, 4> tables{}; // for each byte, highest first
        for (std::uint32_t i = 0; i < 4 * 256; ++i) {
            std::uint32_t remainder = i % 256 << 24;
            for (size_t step = 8 * (i / 256); step < 32; ++step) {
                remainder = shift_in(remainder, polynomial, false);
            }
            tables[i / 256][i % 256] = remainder;
        }
        return tables;
    }();
    std::uint32_t remainder = 0xFFFFFFFF << (32 - Width);
    size_t at = 0;
    for (; at + 32 <= data.size(); at += 32) {
        const std::uint32_t before = std::exchange(remainder, 0);
        for (size_t byte = 0; byte < 4; ++byte) {
            std::uint64_t bits = 0;
            std::memcpy(&bits, &data[at + 8 * byte], sizeof(bits));
            // The product gathers the eight bytes' low bits in its top byte, first bit highest.
            const std::uint64_t packed = (bits & 0x0101010101010101) * 0x8040201008040201 >> 56;
            remainder ^= after_32_steps[byte][packed ^ (before >> (24 - 8 * byte) & 0xFF)];
        }
    }
    for (; at < data.size(); ++at) {
        remainder = shift_in(remainder, polynomial, (data[at] & 1) != 0);
    }
    return remainder >> (32 - Width);
}

std::uint32_t check_of(span<const bit> frame, size_t width)
{
    require(frame.size() >= checked_crc_width(width), "the frame is too short to hold a CRC");
    const auto data = frame.first(frame.size() - width);
    return width == 16 ? remainder_of<16, 0x1021>(data) : remainder_of<32, 0x04C11DB7>(data);
}

} // namespace

size_t checked_crc_width(size_t width)
{
    require(width == 16 || width == 32, "a CRC has 16 or 32 bits");
    return width;
}

void seal_crc(span<bit> frame, size_t width)
{
    const std::uint32_t check = check_of(frame, width);
    for (size_t k = 0; k < width; ++k) {
        frame[frame.size() - 1 - k] = check >> k & 1;
    }
}

bool crc_passes(span<const bit> frame, size_t width)
{
    std::uint32_t check = check_of(frame, width);
    for (size_t k = 0; k < width; ++k) {
        check ^= (frame[frame.size() - 1 - k] & 1U) << k;
    }
    return check == 0;
}

} // namespace gr::cooprelay::kernels
