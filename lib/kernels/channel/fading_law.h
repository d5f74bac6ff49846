// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/span.h>

#include <vector>

namespace gr::cooprelay::kernels {

/*!
 * Turns a CN(0, 1) draw into a Rician or Nakagami one of mean power 1.
 *
 * The phase stays, and the power moves to the same quantile of the other law. So all laws share
 * their draws and their deep fades, and an importance weight of the Gaussian draw still holds.
 */
class fading_law
{
public:
    //! At most one may differ from Rayleigh's 0 and 1. An infinite \p m is a constant magnitude.
    explicit fading_law(float k_factor = 0, float m = 1);

    bool is_rayleigh() const { return d_log_powers == nullptr && !d_is_constant; }
    bool is_constant() const { return d_is_constant; }

    sample shape(sample gaussian) const;

    //! The power of the Gaussian draw that becomes this one: the inverse of shape().
    double gaussian_power(double power) const;

private:
    bool d_is_constant;
    const std::vector<float>* d_log_powers = nullptr; //!< along the logarithm of the Gaussian's
};

} // namespace gr::cooprelay::kernels
