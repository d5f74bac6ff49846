// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/modem/qam.h"

#include <gnuradio/cooprelay/ciod/config.h>

namespace gr::cooprelay::kernels::ciod {

//! One half of each pair as it was received: samples = channel·half + CN(0, noise).
struct branch {
    span<const sample> samples; //!< empty if this half was not heard
    span<const sample> channel; //!< one value per sample
    float noise = 1;
    //! For each sample, the most SNR that its sender deserves; empty for no limit.
    span<const float> trust = {};
};

//! Both halves of one pair, at each position of their slots in each lane.
struct heard_pair {
    branch odd;
    branch even;
};

/*!
 * Square QAM, rotated so that either coordinate alone tells the symbol.
 *
 * Symbols, bits and LLRs are [position][pair][symbol of the pair], with the bits innermost.
 */
class rotated_qam
{
public:
    //! \p rotation is in radians.
    rotated_qam(size_t bits_per_symbol, double rotation);
    explicit rotated_qam(const ciod_config& config)
        : rotated_qam(config.bits_per_symbol, config.rotation)
    {
    }

    size_t bits_per_symbol() const { return d_qam.bits_per_symbol(); }

    //! Bits to symbols, not yet rotated.
    void map(span<const bit> bits, span<sample> symbols) const { d_qam.map(bits, symbols); }

    //! Rotate and interleave (4). \p symbols has one row of pairs for each of \p halves.
    void
    interleave(span<const sample> symbols, size_t pair, ciod_half half, span<sample> halves) const;

    /*!
     * The most likely bits (43), in √M steps per symbol. With one branch empty this is the
     * single-coordinate detector (16).
     */
    void detect(span<const heard_pair> pairs, span<bit> bits) const;

    //! A relay's detect(), map() and interleave() in one pass. Even NaN gives valid halves.
    void reform(const heard_pair& heard, ciod_half half, span<sample> halves) const;

    //! Max-log LLRs, ln P(0)/P(1), whose signs are the bits of detect(). NaN gives erasures.
    void demap(span<const heard_pair> pairs, span<float> llrs) const;

private:
    qam d_qam;
    sample d_rotor; //!< e^(jθ)
};

//! What is left of the samples without the half that is \p known to have been sent.
void cancel(const branch& heard, span<const sample> known, span<sample> rest);

//! The rotated symbols by zero forcing, to plot. A coordinate that was not heard is 0.
void equalise(span<const heard_pair> pairs, span<sample> symbols);

} // namespace gr::cooprelay::kernels::ciod
