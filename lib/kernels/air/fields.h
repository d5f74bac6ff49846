// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What a burst says in bits: its header, control values, notes, signatures and timing reports.
// Fields go highest bit first.

#include <gnuradio/cooprelay/span.h>
#include <optional>
#include <vector>

namespace gr::cooprelay::kernels::air {

struct header {
    static constexpr size_t bits = 64;
    static constexpr size_t max_segments = 1 << 12;
    static constexpr size_t max_nodes = 1 << 6;
    static constexpr int max_age = 15;

    std::uint32_t round = 0;
    int segment = 0;
    int node = 0;
    //! 0 from the master. Else the hops and rounds that lie between the sender's clock and it.
    int age = 0;
    bool active = true; //!< false in a bare beacon
    bool has_body = false;
    std::uint8_t network = 0; //!< the schedule's fingerprint

    void pack(span<bit> out) const;
    static header unpack(span<const bit> in);
};

//! A body begins with the number of its control values.
constexpr size_t count_bits = 10;

//! The size of a body for up to \p count control values. \p exact ones take 32 bits, others 16.
size_t control_bits(size_t count, bool exact);
void pack_controls(span<const float> values, bool exact, span<bit> body);
//! \returns false if the body cannot have come from pack_controls().
bool unpack_controls(span<const bit> body, bool exact, std::vector<float>& values);

using note = std::vector<std::uint8_t>;

//! A flag that says whether there is a note, then its bytes.
constexpr size_t note_bits(size_t bytes) { return 1 + 8 * bytes; }
void pack_note(const note& bytes, span<bit> out);
//! Empty if the flag is not set.
note unpack_note(span<const bit> in);

//! What a node runs. It stands in for an absent note, whose flag it leaves unset.
struct signature {
    static constexpr size_t size = 15; //!< bytes
    static constexpr size_t bits = note_bits(16);

    int node = 0;
    std::vector<std::uint8_t> bytes;

    void pack(span<bit> out) const;
    static std::optional<signature> unpack(span<const bit> in);
};

//! What a node tells the others' displays. Like a signature, it stands in for an absent note.
struct bulletin {
    static constexpr size_t size = 14; //!< bytes

    int node = 0;
    std::vector<std::uint8_t> bytes;

    void pack(span<bit> out) const;
    static std::optional<bulletin> unpack(span<const bit> in);
};

//! What a node's advance rests on. It is certain if it was given, or measured on leakage.
enum class delay_trust { none, round_trips, certain };

//! How late a node has heard others. It stands in for a note, whose flag it leaves unset.
struct timing_report {
    static constexpr size_t bits = 128;
    static constexpr size_t max_entries = 6;

    struct entry {
        int node;
        double lateness; //!< samples
    };

    bool asks = false; //!< for the others' reports
    delay_trust trust = delay_trust::none;
    std::vector<entry> entries;

    void pack(span<bit> body) const;
    static std::optional<timing_report> unpack(span<const bit> body);
};

} // namespace gr::cooprelay::kernels::air
