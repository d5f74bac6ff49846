// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Between LLRs and the soft symbols of one antenna, for the Gray QPSK and 16-QAM of qam.h.
// LLRs are [symbol][axis] for the signs. With 16-QAM, as many follow for the magnitudes.

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels::turbo_combining {

/*!
 * Each symbol's conditional mean. An infinite prior is a certain one, and NaN an erasure.
 * \returns ξ, the conditional variance averaged over the symbols.
 */
float soft_map(span<const float> priors, span<sample> means);

/*!
 * Extrinsic max-log LLRs of matched = snr·x + CN(0, snr), where matched is \p innovation +
 * \p snr·\p means. A bit's LLR uses the priors of the symbol's other bits, and not its own.
 */
void soft_demap(span<const sample> innovation,
                span<const sample> means,
                float snr,
                span<const float> priors,
                span<float> llrs);

/*!
 * Each symbol's mean, given both its priors and what soft_demap() takes.
 * \returns the variance that is left, averaged over the symbols.
 */
float soft_posterior(span<const sample> innovation,
                     span<const sample> means,
                     float snr,
                     span<const float> priors,
                     span<sample> posterior_means);

} // namespace gr::cooprelay::kernels::turbo_combining
