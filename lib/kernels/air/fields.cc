// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/fields.h"
#include "kernels/bit_fields.h"
#include "kernels/require.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::cooprelay::kernels::air {

namespace {

// A short value is a float with a 6-bit exponent and a 9-bit fraction. Half precision would not
// reach down to a noise variance.
constexpr unsigned dropped_fraction = 14;
constexpr std::int64_t dropped_exponents = std::int64_t{ 127 - 40 } << 9;

std::uint32_t shorten(std::uint32_t word)
{
    const std::int64_t size =
        ((word & 0x7FFFFFFF) + (1 << (dropped_fraction - 1))) >> dropped_fraction;
    return (word >> 31) << 15 | std::clamp<std::int64_t>(size - dropped_exponents, 0, 0x7FFF);
}

std::uint32_t widen(std::uint32_t word)
{
    const std::uint32_t size = word & 0x7FFF;
    return (word >> 15) << 31 | (size == 0 ? 0 : (size + dropped_exponents) << dropped_fraction);
}

size_t value_bits(bool exact) { return exact ? 32 : 16; }

//! No note, but something: an absent note is all zeros.
constexpr unsigned report_mark = 0b01;
//! A lateness is in quarters of a sample, plus half of the field's range.
constexpr unsigned lateness_bits = 14;
constexpr double lateness_steps = 4, lateness_bias = 1 << (lateness_bits - 1);

//! What stands in for a note is told apart by the place of its first 1.
constexpr unsigned signature_mark_bits = 3, bulletin_mark_bits = 4;

template <typename Body>
void pack_stand_in(const Body& body, unsigned mark_bits, span<bit> out)
{
    std::fill(out.begin(), out.end(), 0);
    field_writer writer(out);
    writer.put(1, mark_bits);
    writer.put(body.node, 6);
    for (const std::uint8_t byte : body.bytes) {
        writer.put(byte, 8);
    }
}

template <typename Body>
std::optional<Body> unpack_stand_in(span<const bit> in, unsigned mark_bits)
{
    field_reader reader(in);
    if (in.size() < signature::bits || reader.take(mark_bits) != 1) {
        return std::nullopt;
    }
    Body read{ static_cast<int>(reader.take(6)), std::vector<std::uint8_t>(Body::size) };
    for (std::uint8_t& byte : read.bytes) {
        byte = reader.take(8);
    }
    return read;
}

} // namespace

void header::pack(span<bit> out) const
{
    field_writer writer(out);
    writer.put(round, 32);
    writer.put(segment, 12);
    writer.put(node, 6);
    writer.put(age, 4);
    writer.put(active, 1);
    writer.put(has_body, 1);
    writer.put(network, 8);
}

header header::unpack(span<const bit> in)
{
    field_reader reader(in);
    header read;
    read.round = reader.take(32);
    read.segment = static_cast<int>(reader.take(12));
    read.node = static_cast<int>(reader.take(6));
    read.age = static_cast<int>(reader.take(4));
    read.active = reader.take(1);
    read.has_body = reader.take(1);
    read.network = reader.take(8);
    return read;
}

size_t control_bits(size_t count, bool exact)
{
    require(count < 1 << count_bits, "a burst carries at most 1023 control values");
    return count == 0 ? 0 : count_bits + count * value_bits(exact);
}

void pack_controls(span<const float> values, bool exact, span<bit> body)
{
    require(control_bits(values.size(), exact) <= body.size(),
            "the burst has more control values than the slot carries");
    std::fill(body.begin(), body.end(), 0);
    field_writer writer(body);
    writer.put(values.size(), count_bits);
    for (const float value : values) {
        require(!std::isnan(value), "a control value is not a number");
        std::uint32_t word = 0;
        std::memcpy(&word, &value, sizeof(word));
        writer.put(exact ? word : shorten(word), value_bits(exact));
    }
}

bool unpack_controls(span<const bit> body, bool exact, std::vector<float>& values)
{
    field_reader reader(body);
    const size_t count = reader.take(count_bits);
    if (count_bits + count * value_bits(exact) > body.size()) {
        return false;
    }
    values.resize(count);
    for (float& value : values) {
        const std::uint32_t word = exact ? reader.take(32) : widen(reader.take(16));
        std::memcpy(&value, &word, sizeof(value));
    }
    return true;
}

void pack_note(const note& bytes, span<bit> out)
{
    require(note_bits(bytes.size()) <= out.size(), "the note is longer than note_bytes");
    std::fill(out.begin(), out.end(), 0);
    field_writer writer(out);
    writer.put(!bytes.empty(), 1);
    for (const std::uint8_t byte : bytes) {
        writer.put(byte, 8);
    }
}

note unpack_note(span<const bit> in)
{
    field_reader reader(in);
    const bool is_present = reader.take(1);
    note bytes(is_present ? (in.size() - 1) / 8 : 0);
    for (std::uint8_t& byte : bytes) {
        byte = reader.take(8);
    }
    return bytes;
}

void signature::pack(span<bit> out) const { pack_stand_in(*this, signature_mark_bits, out); }

std::optional<signature> signature::unpack(span<const bit> in)
{
    return unpack_stand_in<signature>(in, signature_mark_bits);
}

void bulletin::pack(span<bit> out) const { pack_stand_in(*this, bulletin_mark_bits, out); }

std::optional<bulletin> bulletin::unpack(span<const bit> in)
{
    return unpack_stand_in<bulletin>(in, bulletin_mark_bits);
}

void timing_report::pack(span<bit> body) const
{
    std::fill(body.begin(), body.end(), 0);
    field_writer writer(body);
    writer.put(report_mark, 2);
    writer.put(asks, 1);
    writer.put(static_cast<unsigned>(trust), 2);
    writer.put(entries.size(), 3);
    for (const entry& one : entries) {
        const double steps = one.lateness * lateness_steps + lateness_bias;
        writer.put(one.node, 6);
        writer.put(std::lround(std::clamp(steps, 0.0, 2 * lateness_bias - 1)), lateness_bits);
    }
}

std::optional<timing_report> timing_report::unpack(span<const bit> body)
{
    field_reader reader(body);
    if (reader.take(2) != report_mark) {
        return std::nullopt;
    }
    timing_report read;
    read.asks = reader.take(1);
    read.trust = std::min(static_cast<delay_trust>(reader.take(2)), delay_trust::certain);
    read.entries.resize(std::min<size_t>(reader.take(3), max_entries));
    for (entry& one : read.entries) {
        one.node = static_cast<int>(reader.take(6));
        one.lateness = (reader.take(lateness_bits) - lateness_bias) / lateness_steps;
    }
    return read;
}

} // namespace gr::cooprelay::kernels::air
