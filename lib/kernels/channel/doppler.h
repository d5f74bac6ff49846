// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/channel/fading_law.h"
#include "kernels/channel/random.h"

#include <array>

namespace gr::cooprelay::kernels {

/*!
 * One tap's CN(0, 1) draw as it changes in time, with the autocorrelation J0(2π·cycles).
 *
 * Time is in cycles of the largest Doppler shift. A value depends on the time alone, so any batch
 * can begin anywhere. The scattered part is a sum of sinusoids with Gaussian weights, which makes
 * it exactly Gaussian. Every 32 cycles it has faded over to new sinusoids, so that one run sees
 * all fades. That lowers the autocorrelation by 0.02 at most.
 *
 * A Rician tap adds a line of sight with a Doppler shift of its own, and a Nakagami tap moves like
 * the Rician one of the same variance. The result is the draw that `fading_law` turns into that
 * tap.
 */
class moving_draw
{
public:
    moving_draw(const random_stream& random, float k_factor, float m);

    sample at(double cycles);

private:
    static constexpr size_t sinusoids = 64;
    static constexpr std::int64_t nowhere = INT64_MIN;

    struct scatterers {
        std::int64_t number = nowhere;
        std::array<float, sinusoids> shifts{}; //!< radians per cycle
        std::array<sample, sinusoids> weights{};
    };

    sample sum_of(std::int64_t number, float cycles_after);
    sample knot(std::int64_t number);
    sample line_of_sight(double cycles) const;

    random_stream d_random;
    float d_k_factor;
    fading_law d_rician;
    std::array<scatterers, 2> d_scatterers;                   //!< by the parity of their number
    std::array<std::pair<std::int64_t, sample>, 2> d_knots{}; //!< likewise
};

} // namespace gr::cooprelay::kernels
