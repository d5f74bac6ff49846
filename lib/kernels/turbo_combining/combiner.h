// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/interleaver.h"
#include "kernels/modem/dft.h"
#include "kernels/turbo_combining/observation.h"

#include <gnuradio/cooprelay/turbo_combining/config.h>

namespace gr::cooprelay::kernels::turbo_combining {

/*!
 * The virtual-antenna soft MMSE combiner (18) to (23), with Υ as the diagonal of (22).
 *
 * The caller keeps each trial's statistics, which start as zeros. Their size is the same for any
 * number of slots, and so is the cost of an iteration.
 *
 * Ours: each step of expectation propagation weighs the filter's output against the constellation
 * and the priors, and filters again with what that adds as the soft symbols.
 */
class combiner
{
public:
    /*!
     * A slot above this SNR per antenna (50 dB) is taken to have just that. With fewer receive
     * than transmit antennas G is singular, and beyond it G's rounding would outweigh Ξ⁻¹.
     */
    static constexpr float highest_snr = 1e5F;

    explicit combiner(const turbo_combining_config& config);

    size_t statistics_size() const;

    //! Add a whitened slot's antennas. \returns false, with nothing added, if it is not finite.
    bool add(const observation& white, span<sample> statistics) const;

    //! Extrinsic LLRs. They and the \p priors, which may be empty, are in the order of the code.
    void equalise(span<const sample> statistics, span<const float> priors, span<float> llrs);

    //! The same in the order of the antennas, into which order() interleaves.
    void
    equalise_by_antenna(span<const sample> statistics, span<const float> priors, span<float> llrs);
    const interleaver& order() const { return d_order; }

    //! The last call's unbiased estimates z/μ, [antenna][channel use].
    void estimates(span<sample> symbols) const;

private:
    void filter(span<const sample> statistics);
    void propagate(size_t antenna, span<const float> priors);

    size_t d_antennas;
    size_t d_bins;
    interleaver d_order;
    dft d_forward;
    dft d_inverse;
    size_t d_ep_steps;
    bool d_has_means = false; //!< else the means and their spectra are zeros
    // Each of these has a row per antenna.
    volk::vector<float> d_no_priors; //!< zeros
    volk::vector<float> d_priors;
    volk::vector<float> d_llrs;
    volk::vector<sample> d_means;
    volk::vector<sample> d_mean_spectra;
    volk::vector<sample> d_innovations;     //!< (z - μ·s̃)/(1 - ξ·μ)
    volk::vector<sample> d_posterior_means; //!< of one antenna
    per_antenna<float> d_variances = {};    //!< ξ
    per_antenna<float> d_snrs = {};         //!< μ/(1 - ξ·μ)
};

} // namespace gr::cooprelay::kernels::turbo_combining
