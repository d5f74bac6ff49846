// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Where every symbol of a round lies. Offsets are in the master's samples, to a symbol's guard.

#include <cmath>
#include <gnuradio/cooprelay/air/config.h>
#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels::air {

//! Subcarriers in every symbol but a node's own blocks.
constexpr size_t symbol_cells = 128;
constexpr size_t oversampling = 2;
constexpr size_t symbol_size = oversampling * symbol_cells;
//! Zeros on either side of a burst, for a radio's filters to settle.
constexpr size_t burst_padding = 8;
//! More zeros behind a burst for a radio, which keeps its last samples in its filters: an estimated
//! 17 in a USRP's. The shortest turnaround has room for them.
constexpr size_t flush_padding = 32;

//! The stretch of a slot that one sender has to itself: training, header and body.
struct turn_layout {
    int node = 0;
    size_t antennas = 1;
    size_t offset = 0;       //!< from the slot's start
    size_t first_stream = 0; //!< its first antenna's comb in the pilot symbols
};

enum class slot_kind { payload, signalling, notes, repeated_notes };

struct slot_layout {
    slot_kind kind = slot_kind::payload;
    size_t offset = 0; //!< from the round's start
    size_t length = 0;
    std::vector<turn_layout> turns;
    size_t body_bits = 0; //!< control values or notes; 0 if the turns have no body
    size_t body_symbols = 0;
    size_t streams = 0;         //!< antennas of all senders
    std::vector<size_t> blocks; //!< the payload's symbols, from the slot's start
    std::vector<size_t> pilots;

    //! The turn of this node, or null.
    const turn_layout* turn_of(int node) const;
};

//! The network's slots, then those for notes.
class schedule
{
public:
    //! \throws std::invalid_argument if the air interface cannot carry the network.
    explicit schedule(air_config config);

    const air_config& config() const { return d_config; }
    const std::vector<slot_layout>& slots() const { return d_slots; }
    int network_slots() const { return static_cast<int>(d_config.network.slots.size()); }
    size_t period() const { return d_period; }
    //! Tells bursts from those of a network with another schedule.
    std::uint8_t fingerprint() const { return d_fingerprint; }

    //! \throws std::invalid_argument if there is no such node.
    const node_config& node(int index) const;

    size_t symbol_length() const { return symbol_size + d_config.guard; }
    size_t header_symbols() const { return (d_config.header_repeats + 1) / 2; }
    //! From a turn's start to the end of its header.
    size_t head_length(size_t antennas) const
    {
        return (2 * antennas + header_symbols()) * symbol_length();
    }
    size_t turn_length(const slot_layout& slot, size_t antennas) const
    {
        return head_length(antennas) + slot.body_symbols * symbol_length();
    }
    //! Whether the nodes send blocks behind a prefix, and not plain symbols.
    bool has_blocks() const { return d_config.network.dft_size > 0; }
    //! Subcarriers in a symbol of the payload.
    size_t block_cells() const { return has_blocks() ? d_config.network.dft_size : symbol_cells; }
    //! What a cell of size 1 is on its bin of the unitary DFT.
    float cell_amplitude() const { return d_config.amplitude * std::sqrt(float{ oversampling }); }
    //! No burst starts sooner than this after the last sample that had a bearing on it.
    size_t lookahead() const;
    //! The advance stays within this many samples, either way.
    double most_advance() const;

private:
    void add_slot(slot_kind kind, const std::vector<int>& senders, size_t body_bits, size_t length);
    void add_payload(size_t length, slot_layout& slot) const;

    air_config d_config;
    std::vector<slot_layout> d_slots;
    size_t d_period = 0;
    std::uint8_t d_fingerprint = 0;
};

} // namespace gr::cooprelay::kernels::air
