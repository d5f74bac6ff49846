// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Where every symbol of a round lies. Offsets are in the master's samples, to a symbol's guard.

#include <algorithm>
#include <cmath>
#include <gnuradio/cooprelay/air/config.h>
#include <gnuradio/cooprelay/limits.h>
#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels::air {

//! Subcarriers in every symbol but a node's own blocks.
constexpr size_t symbol_cells = plain_subcarriers;
constexpr size_t oversampling = 2;
constexpr size_t symbol_size = oversampling * symbol_cells;
//! Zeros on either side of a burst, for a radio's filters to settle.
constexpr size_t burst_padding = 8;
//! More zeros behind a burst for a radio, which keeps its last samples in its filters: an estimated
//! 17 in a USRP's. The shortest turnaround has room for them.
constexpr size_t flush_padding = 32;

//! A pilot symbol follows as soon as this many samples of payload have passed. Tuned: it costs 7%
//! of the payload's time, and a phase that strays from its line within it goes unseen.
constexpr size_t pilot_spacing = 4000;
//! More than any chain of channel models holds back, or a simulation would stall. A round figure.
constexpr size_t least_lookahead = 64;
//! Samples of payload behind one training. Tuned: training takes 4% to 11% for each sender, and at
//! 1 Msample/s, 2 Hz of Doppler change a channel's shape by -17 dB at most.
constexpr size_t segment_payload = 16384;
//! Keeps the flags of a segment's lanes to a symbol or two.
constexpr size_t max_segment_lanes = 64;
constexpr size_t max_air_lanes = 4096;

//! The phase tone's power against that of a payload. Tuned: the noise in the phase that it shows,
//! against the amplifier's headroom.
constexpr float tone_power = 0.2F;
//! A symbol has a phase tone only if its cells are a multiple of this, so that a bin lies on it.
constexpr size_t tone_grid = 64;

//! The stretch of a segment that one sender has to itself: training, header and body.
struct turn_layout {
    int node = 0;
    size_t antennas = 1;
    size_t offset = 0;       //!< from the segment's start
    size_t first_stream = 0; //!< its first antenna's comb in the pilot symbols
};

enum class segment_kind { payload, signalling, notes, repeated_notes };

//! The part of a slot that is read as one, and in which each sender has one burst.
struct segment_layout {
    segment_kind kind = segment_kind::payload;
    int slot = 0; //!< those for notes alone count on from the network's
    size_t first_lane = 0;
    size_t lanes = 1;
    size_t offset = 0; //!< from the round's start
    size_t length = 0;
    std::vector<turn_layout> turns;
    size_t body_bits = 0;  //!< notes, or control values that hold for all lanes; 0 if none
    size_t mixed_bits = 0; //!< a body for lanes that differ; 0 if there is only one
    size_t body_symbols = 0;
    size_t streams = 0;         //!< antennas of all senders
    std::vector<size_t> blocks; //!< the payload's symbols, from the segment's start
    std::vector<size_t> pilots;

    bool is_for_notes() const
    {
        return kind == segment_kind::notes || kind == segment_kind::repeated_notes;
    }
    //! The turn of this node, or null.
    const turn_layout* turn_of(int node) const;
};

//! The network's slots as segments, and those for notes.
class schedule
{
public:
    //! \throws std::invalid_argument if the air interface cannot carry the network.
    explicit schedule(air_config config);

    const air_config& config() const { return d_config; }
    const std::vector<segment_layout>& segments() const { return d_segments; }
    //! Those of one slot, which follow each other without a turnaround. None if there is no such.
    span<const segment_layout> segments_of(int slot) const;
    int index_of(const segment_layout& segment) const
    {
        return static_cast<int>(&segment - d_segments.data());
    }
    size_t lanes() const { return std::max<size_t>(d_config.lanes, 1); }
    //! In each segment of a slot but the last.
    size_t segment_lanes() const { return d_segments.front().lanes; }
    //! The most that a segment of this network holds.
    size_t most_segment_lanes() const;
    //! The most that a round of it holds, within the limits of a header and of the nodes' messages.
    size_t most_lanes() const;
    int network_slots() const { return static_cast<int>(d_config.network.slots.size()); }
    size_t period() const { return d_period; }
    //! Tells bursts from those of a network with another schedule.
    std::uint8_t fingerprint() const { return d_fingerprint; }

    //! \throws std::invalid_argument if there is no such node.
    const node_config& node(int index) const;

    //! What a node leaves out of the age in its headers, so that any number of hops fits.
    int age_offset(int node) const
    {
        const bool is_known = static_cast<size_t>(node) < d_config.hops.size();
        return is_known ? std::max(d_config.hops[node] - 2, 0) : 0;
    }

    //! Whether \p node passes on what \p sender repeats of the end node with this index.
    bool passes_on(size_t end, int sender, int node) const
    {
        const std::vector<std::vector<int>>& ranks = d_config.note_ranks;
        return !ranks.empty() && ranks[end][sender] < ranks[end][node];
    }

    size_t symbol_length() const { return symbol_size + d_config.guard; }
    size_t header_symbols() const { return (d_config.header_repeats + 1) / 2; }
    //! From a turn's start to the end of its header.
    size_t head_length(size_t antennas) const
    {
        return (2 * antennas + header_symbols()) * symbol_length();
    }
    size_t turn_length(const segment_layout& segment, size_t antennas) const
    {
        return head_length(antennas) + segment.body_symbols * symbol_length();
    }
    //! Whether the nodes send blocks behind a prefix, and not plain symbols.
    bool has_blocks() const { return d_config.network.dft_size > 0; }
    //! Subcarriers in a symbol of the payload.
    size_t block_cells() const { return has_blocks() ? d_config.network.dft_size : symbol_cells; }
    size_t block_samples() const { return oversampling * block_cells() + d_config.guard; }
    bool has_tones(const segment_layout& segment) const
    {
        return d_config.phase_tone && segment.kind == segment_kind::payload &&
               block_cells() % tone_grid == 0;
    }
    //! The subcarrier of a turn's phase tone in a symbol of so many cells. Later turns share one.
    static size_t tone_subcarrier(const turn_layout& turn, size_t cells)
    {
        return (turn.offset == 0 ? 37 : 46) * cells / tone_grid;
    }
    //! What a cell of size 1 is on its bin of the unitary DFT.
    float cell_amplitude() const { return d_config.amplitude * std::sqrt(float{ oversampling }); }
    //! No burst starts sooner than this after the last sample that had a bearing on it.
    size_t lookahead() const;
    //! The advance stays within this many samples, either way.
    double most_advance() const;

private:
    void add_slot(int number);
    void add_notes(segment_kind kind, int slot);
    //! Place \p segment, whose kind, slot, lanes and bodies are given, behind all others.
    void add_segment(segment_layout segment, const std::vector<int>& senders, size_t length);
    void add_payload(size_t length, segment_layout& segment) const;
    size_t body_symbols(size_t bits) const;
    size_t block_length() const { return block_cells() + (has_blocks() ? d_config.prefix : 0); }

    air_config d_config;
    std::vector<segment_layout> d_segments;
    size_t d_period = 0;
    std::uint8_t d_fingerprint = 0;
};

} // namespace gr::cooprelay::kernels::air
