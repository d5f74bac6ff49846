// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/turn_reader.h"

namespace gr::cooprelay::kernels::air {

/*!
 * Takes out the mirror image that a receiver's IQ imbalance adds: y ← y − w·conj(y), per antenna.
 *
 * Both chirps of a turn must show one channel. w is what best explains their difference by that of
 * the conjugated samples. A sender's own image turns with its carrier, and averages out.
 */
class image_canceller
{
public:
    image_canceller(const schedule& plan, size_t antennas);

    //! \p samples is [antenna][length]. They stay as they are until an image is beyond doubt.
    void cancel(span<sample> samples) const;
    //! From a turn in samples that have been through cancel(), with no learning since.
    void learn(const segment_samples& segment, const heard_turn& turn);

private:
    struct estimate {
        std::complex<double> weighted_sum = 0;
        double weight = 0; //!< 2 over the variance of w
        sample applied = 0;
    };

    const schedule& d_plan;
    subcarriers d_symbols;
    std::vector<estimate> d_antennas;
    std::vector<sample> d_conjugated;
    std::vector<sample> d_direct; //!< [up, down][cell]
    std::vector<sample> d_mirrored;
};

} // namespace gr::cooprelay::kernels::air
