// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Following a carrier through one burst, and the master's clock from burst to burst.

#include "kernels/air/subcarriers.h"

namespace gr::cooprelay::kernels::air {

//! A Kalman filter on a value and its slope.
struct line_filter {
    double value = 0;
    double slope = 0;
    double value_variance = 0;
    double covariance = 0;
    double slope_variance = 0;

    //! Take in that the line is too low by \p error at \p distance from its origin.
    void observe(double distance, double error, double variance);
    //! Move the origin.
    void advance(double distance);
};

//! One sender through a segment: lines for its phase and delay, a level, and what pilots show
//! beyond.
class carrier_fit
{
public:
    /*!
     * Start from training centred on \p time. \p slope is the measured radians per sample, and
     * \p prior the variance of what it may be.
     */
    void start(double time, double phase_variance, double slope, double variance, double prior);

    //! \p gain is known cells against the model so far, of signal-to-noise ratio \p snr in all.
    void observe(double time, sample gain, float snr);

    //! The same, once all were observed: phase noise, or a channel that moves.
    void add_deviation(double time, sample gain, float snr);

    //! Known cells came later than the model so far by \p samples, measured with this \p variance.
    void observe_lag(double time, double samples, double variance);

    //! What each sample adds to the delay: the error in either end's idea of the master's clock.
    double drift() const { return d_lag.slope; }

    //! The line alone, for a channel that was measured at \p measured.
    sample rotation(double time, double measured) const;
    //! With the level, and the deviations as far as they exceed their noise.
    sample gain(double time, double measured) const;

    double slope() const { return d_line.slope; }
    double origin() const { return d_origin; }

    //! What this burst alone says of the slope, without the prior.
    struct measurement {
        double slope;
        double variance;
    };
    measurement measured() const;

private:
    struct deviation {
        double time;
        sample value;
        float noise;
    };

    //! What all known cells together say of the size of the channel that the training gave.
    float level() const { return d_weighted_levels / d_snr; }

    line_filter d_line;
    line_filter d_lag;
    float d_training_snr = 0;
    float d_snr = 0; //!< of all known cells
    float d_weighted_levels = 0;
    double d_origin = 0;
    double d_prior = 0;
    std::vector<deviation> d_deviations;
    float d_excess = 0; //!< the deviations' summed power beyond their noise
};

/*!
 * The master's segment grid and carrier, as this node's clock sees them.
 *
 * A radio derives carrier and sample clock from one reference, so the carrier offset gives most of
 * the drift at once. The bursts' arrival times give the rest.
 */
class clock_tracker
{
public:
    explicit clock_tracker(const air_config& config);

    //! Start again, with a segment at \p start.
    void anchor(double start, double frequency, double frequency_variance);
    //! On to the segment that starts this many of the master's samples later.
    void advance(double samples);

    timebase now() const { return { d_grid.value, drift(), d_frequency }; }
    double frequency_variance() const { return d_frequency_variance; }

    //! A burst at \p offset of this segment came late by \p delay, with this \p spread of its
    //! paths.
    void observe_delay(double offset, double delay, double spread, float snr);
    void observe_frequency(double error, double variance);

private:
    double drift() const { return d_grid.slope - d_frequency * d_drift_per_frequency; }

    double d_sample_rate;
    double d_drift_per_frequency;
    line_filter d_grid; //!< the segment's start, and the drift that the carrier does not explain
    double d_frequency = 0;
    double d_frequency_variance = 0;
    double d_spread = 0;
};

} // namespace gr::cooprelay::kernels::air
