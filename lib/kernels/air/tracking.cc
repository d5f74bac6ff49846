// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/tracking.h"

#include <algorithm>
#include <cmath>

namespace gr::cooprelay::kernels::air {

namespace {

constexpr double squared(double value) { return value * value; }

// The oscillators' figures are assumed, not measured on radios. Larger ones follow a poor
// oscillator better, and average less noise away.

//! rad²: no oscillator holds a line better, however strong the signal.
constexpr double phase_noise = squared(0.005);
// What a second adds to the variances: of the carrier in Hz, the drift, and the grid in samples.
constexpr double carrier_wander = squared(20);
constexpr double drift_wander = squared(0.05e-6);
constexpr double grid_wander = squared(0.1);
// The variance of the drift, beyond what the carrier says or if it says nothing.
constexpr double unexplained_drift = squared(1.5e-6);
constexpr double unknown_drift = squared(20e-6);
//! Samples²: a search places a burst to about a symbol, which is two samples.
constexpr double anchor_variance = squared(2);
//! A burst's delay is measured with the variance floor + spread + noise/SNR, in samples². Tuned, as
//! steadiness against lag. The noise is 8 times a flat channel's Cramér-Rao bound.
constexpr double delay_floor = 0.002, delay_noise = 0.02;
//! What a burst keeps of the widest spread so far. Tuned, to outlast a fade of the echoes.
constexpr double spread_memory = 0.95;

} // namespace

void line_filter::observe(double distance, double error, double variance)
{
    const double with_value = value_variance + distance * covariance;
    const double with_slope = covariance + distance * slope_variance;
    const double total = with_value + distance * with_slope + variance;
    value += error * with_value / total;
    slope += error * with_slope / total;
    value_variance -= with_value * with_value / total;
    covariance -= with_value * with_slope / total;
    slope_variance -= with_slope * with_slope / total;
}

void line_filter::advance(double distance)
{
    value += distance * slope;
    value_variance += distance * (2 * covariance + distance * slope_variance);
    covariance += distance * slope_variance;
}

void carrier_fit::start(
    double time, double phase_variance, double slope, double variance, double prior)
{
    const double trust = prior / (prior + variance);
    d_line = { 0, trust * slope, phase_variance + phase_noise, 0, trust * variance };
    d_lag = { 0, 0, 0, 0, 2 * unexplained_drift }; // the sender's and the receiver's
    d_origin = time;
    d_prior = prior;
    d_weighted_levels = d_snr = d_training_snr = static_cast<float>(0.5 / phase_variance);
    d_deviations.clear();
    d_excess = 0;
}

void carrier_fit::observe(double time, sample gain, float snr)
{
    if (snr > 0) {
        d_line.observe(time - d_origin, std::arg(gain), 0.5 / snr + phase_noise);
        d_weighted_levels += snr * std::abs(gain) - 0.25F; // noise adds 1/(4·snr) to a magnitude
        d_snr += snr;
    }
}

void carrier_fit::observe_lag(double time, double samples, double variance)
{
    // Half a sample turns the outer cells by 45°, past which the measure is no longer linear.
    if (variance > 0 && std::abs(samples) < 0.5) {
        d_lag.observe(time - d_origin, samples, variance);
    }
}

void carrier_fit::add_deviation(double time, sample gain, float snr)
{
    const auto add = [this](const deviation& one) {
        d_deviations.push_back(one);
        d_excess += std::norm(one.value) - 2 * one.noise; // twice (tuned), so it seldom counts
    };
    if (snr > 0) {
        if (d_deviations.empty()) {
            add({ d_origin, 1 - level(), 1 / d_training_snr });
        }
        add({ time, gain - level(), 1 / snr });
    }
}

sample carrier_fit::rotation(double time, double measured) const
{
    return std::polar(1.0F, static_cast<float>(d_line.value + d_line.slope * (time - measured)));
}

sample carrier_fit::gain(double time, double measured) const
{
    if (!(d_excess > 0)) {
        return rotation(time, measured) * level();
    }
    const float variance = d_excess / static_cast<float>(d_deviations.size() - 1);
    const auto believed = [variance](const deviation& one) {
        return one.value * variance / (variance + one.noise);
    };
    const auto after =
        std::partition_point(d_deviations.begin() + 1,
                             d_deviations.end() - 1,
                             [time](const deviation& one) { return one.time < time; });
    const deviation& before = after[-1];
    const auto share = static_cast<float>((time - before.time) / (after->time - before.time));
    return rotation(time, measured) *
           (level() + (1 - share) * believed(before) + share * believed(*after));
}

carrier_fit::measurement carrier_fit::measured() const
{
    const double learned = std::max(1 - d_line.slope_variance / d_prior, 1e-9);
    return { d_line.slope / learned, d_line.slope_variance / learned };
}

clock_tracker::clock_tracker(const air_config& config)
    : d_sample_rate(config.sample_rate),
      d_drift_per_frequency(
          config.frequency > 0 && !config.shared_time ? config.sample_rate / config.frequency : 0)
{
}

void clock_tracker::anchor(double start, double frequency, double frequency_variance)
{
    d_grid = {
        start, 0, anchor_variance, 0, d_drift_per_frequency > 0 ? unexplained_drift : unknown_drift
    };
    d_frequency = frequency;
    d_frequency_variance = frequency_variance;
    d_spread = 0;
}

void clock_tracker::advance(double samples)
{
    const double seconds = std::abs(samples) / d_sample_rate;
    d_grid.advance(samples);
    d_grid.value += samples * (1 - d_frequency * d_drift_per_frequency);
    d_grid.value_variance += grid_wander * seconds;
    d_grid.slope_variance += drift_wander * seconds;
    d_frequency_variance += carrier_wander * seconds / squared(d_sample_rate);
}

void clock_tracker::observe_delay(double offset, double delay, double spread, float snr)
{
    // Fading moves the mean delay about within the paths' spread, which one draw understates.
    d_spread = std::max(spread, spread_memory * d_spread);
    d_grid.observe(offset, delay, delay_floor + d_spread + delay_noise / snr);
}

void clock_tracker::observe_frequency(double error, double variance)
{
    const double trust = d_frequency_variance / (d_frequency_variance + variance);
    d_frequency += trust * error;
    d_frequency_variance *= 1 - trust;
}

} // namespace gr::cooprelay::kernels::air
