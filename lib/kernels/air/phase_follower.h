// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/subcarriers.h"

#include <algorithm>
#include <array>

namespace gr::cooprelay::kernels::air {

//! What one sender's tone shows of a segment.
struct tone_track {
    struct sighting {
        size_t offset; //!< of the symbol
        size_t cells;
        float power;
        double phase;          //!< Φ₀
        size_t first_sideband; //!< where its Φₖ begin
    };

    //! That of the symbol at this offset, or null.
    const sighting* at(size_t offset) const;
    //! exp(jΦ₀) of that symbol, or 1.
    sample turn_at(size_t offset) const;

    const turn_layout* turn = nullptr;
    std::vector<sighting> seen;
    std::vector<sample> sidebands;
    float payload_power = 1; //!< against that of the training
};

/*!
 * Takes phase noise out of a segment's samples, by the tone that each sender has above its cells.
 *
 * The oscillators turn a symbol by φ(t) = Σ Φₖ·exp(jωₖt). That gives the tone the sidebands
 * zₖ = jΦₖ, so Φₖ = (zₖ − conj z₋ₖ)/2j. Their sum (zₖ + conj z₋ₖ)/2 holds only noise, of the same
 * variance, which tells how far to believe Φₖ. Φ₀ is the tone's own phase, less a line through the
 * burst: the carrier's offset stays for the pilots to measure. Where senders overlap, the mean of
 * their phases is taken out, weighted by their power. A tone follows its payload's power for that.
 */
class phase_follower
{
public:
    phase_follower(const schedule& plan, size_t antennas, int node);

    //! \p samples is [antenna][length]. Those of a sender without a tone stay as they are.
    void steady(span<sample> samples, const timebase& time, const segment_layout& layout);
    //! After steady(): with the phase that is left in the samples. It is empty without a tone.
    const tone_track& of(int node) const;
    //! The Φₖ of a symbol with so many cells.
    static size_t sidebands_of(size_t cells)
    {
        return std::max<size_t>(bands * cells / symbol_cells, 1);
    }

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

    using sighting = tone_track::sighting;
    struct track : tone_track {
        std::vector<sample> previous;    //!< the latest tone at each antenna
        std::array<double, bands> noise; //!< summed over the symbols, times their cells
    };

    void read(span<const sample> samples, const timebase& time, size_t offset, shape& size);
    //! After read(). \returns whether the sender's tone stands out of its sidebands.
    bool sight(size_t offset, shape& size, track& sender);
    //! Leave only the phase noise in a track, as far as it exceeds the noise.
    void keep_phase_noise(track& sender) const;
    void turn_back(
        span<sample> samples, const timebase& time, span<track> senders, size_t at, shape& size);

    const schedule& d_plan;
    const size_t d_antennas;
    const int d_node;
    shape d_symbols, d_blocks;
    std::vector<track> d_tracks;
    size_t d_heard = 0;          //!< of those
    std::vector<sample> d_cells; //!< [antenna][cell]
    std::vector<sample> d_phases;
};

} // namespace gr::cooprelay::kernels::air
