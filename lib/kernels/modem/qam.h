// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels {

/*!
 * BPSK, QPSK, 16-QAM or 64-QAM with Gray labels and unit mean energy.
 *
 * A symbol's even bits set its real part and its odd bits the imaginary part, signs first, with
 * 0 as +. This is the labelling of LTE.
 */
class qam
{
public:
    explicit qam(size_t bits_per_symbol);

    size_t bits_per_symbol() const { return d_bits; }

    void map(span<const bit> bits, span<sample> symbols) const;

    /*!
     * Max-log LLRs, ln P(0)/P(1), of y = h·x + CN(0, σ²). Exact for BPSK and QPSK.
     *
     * \p matched is conj(h)·y/σ² and \p snr is |h|²/σ², one of each per symbol. Summing them over
     * several receptions is maximum-ratio combining, and a null in h needs no division.
     */
    void demap(span<const sample> matched, span<const float> snr, span<float> llrs) const;

private:
    size_t d_bits;
};

//! Keep only each LLR's sign, as ±\p size. An erasure stays 0.
inline void harden(span<float> llrs, float size = 1)
{
    for (float& llr : llrs) {
        llr = size * static_cast<float>((llr > 0) - (llr < 0));
    }
}

} // namespace gr::cooprelay::kernels
