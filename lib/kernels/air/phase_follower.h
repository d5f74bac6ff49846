// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/subcarriers.h"

#include <array>

namespace gr::cooprelay::kernels::air {

/*!
 * Takes phase noise out of a segment's samples, by the tone that each sender has above its cells.
 *
 * The oscillators turn a symbol by φ(t) = Σ Φₖ·exp(jωₖt). That gives the tone the sidebands
 * zₖ = jΦₖ, so Φₖ = (zₖ − conj z₋ₖ)/2j. Their sum (zₖ + conj z₋ₖ)/2 holds only noise, of the same
 * variance, which tells how far to believe Φₖ. Φ₀ is the tone's own phase, less a line through the
 * burst: the carrier's offset stays for the pilots to measure. Where senders overlap, the mean of
 * their phases is taken out, weighted by their power.
 */
class phase_follower
{
public:
    phase_follower(const schedule& plan, size_t antennas, int node);

    //! \p samples is [antenna][length]. Those of a sender without a tone stay as they are.
    void steady(span<sample> samples, const timebase& time, const segment_layout& layout);
    //! After steady(): the power of a node's payload against its training, or 1 without a tone.
    float payload_power(int node) const { return d_payload_powers[node]; }

private:
    //! Sidebands are believed in so many bands on either side, each a 256th of the sample rate.
    static constexpr size_t bands = 8;

    //! How one size of symbol is read, and how its phase is put together again.
    struct shape {
        shape(size_t own_cells, size_t guard);
        size_t cells, sidebands;
        subcarriers wide; //!< reaches beyond the tones
        subcarriers phase;
    };

    //! One sender's tone in one symbol.
    struct sighting {
        size_t offset;
        shape* size;
        float power;
        double phase;          //!< Φ₀
        size_t first_sideband; //!< where its Φₖ begin in the track's
    };

    struct track {
        const turn_layout* turn;
        std::vector<sighting> seen;
        std::vector<sample> sidebands;
        std::vector<sample> previous;    //!< the latest tone at each antenna
        std::array<double, bands> noise; //!< summed over the symbols, times their cells
    };

    void read(span<const sample> samples, const timebase& time, size_t offset, shape& size);
    //! After read(). \returns whether the sender's tone stands out of its sidebands.
    bool sight(size_t offset, shape& size, track& sender);
    //! Leave only the phase noise in a track, as far as it exceeds the noise.
    void keep_phase_noise(track& sender) const;
    void
    turn_back(span<sample> samples, const timebase& time, span<const track> senders, size_t at);

    const schedule& d_plan;
    const size_t d_antennas;
    const int d_node;
    shape d_symbols, d_blocks;
    std::vector<float> d_payload_powers; //!< by node
    std::vector<track> d_tracks;
    std::vector<sample> d_cells; //!< [antenna][cell]
    std::vector<sample> d_phases;
};

} // namespace gr::cooprelay::kernels::air
