// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/fading_law.h"
#include "kernels/require.h"

#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/non_central_chi_squared.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>

namespace gr::cooprelay::kernels {

namespace {

// Gaussian powers from e^-36 to e^4, which leaves out a probability of 2e-16. Straight lines
// between the knots are right to 0.001 dB.
constexpr float lowest = -36, knots_per_neper = 16;
constexpr size_t knots = 40 * 16 + 1;

template <typename Distribution>
std::vector<float> log_quantiles(const Distribution& power)
{
    std::vector<float> table;
    for (size_t knot = 0; knot < knots; ++knot) {
        const double gaussian = std::exp(lowest + static_cast<double>(knot) / knots_per_neper);
        const double value = gaussian < 1 ? quantile(power, -std::expm1(-gaussian))
                                          : quantile(complement(power, std::exp(-gaussian)));
        table.push_back(static_cast<float>(std::log(value / mean(power))));
    }
    return table;
}

//! A table takes milliseconds, and every batch asks for it again.
const std::vector<float>& table_of(float k_factor, float m)
{
    static std::mutex mutex;
    static std::map<std::pair<float, float>, std::vector<float>> tables;
    const std::lock_guard lock(mutex);
    std::vector<float>& table = tables[{ k_factor, m }];
    if (table.empty()) {
        table = k_factor > 0 ? log_quantiles(boost::math::non_central_chi_squared(2, 2 * k_factor))
                             : log_quantiles(boost::math::gamma_distribution<>(m));
    }
    return table;
}

} // namespace

fading_law::fading_law(float k_factor, float m) : d_is_constant(std::isinf(m))
{
    require(k_factor >= 0 && k_factor <= 1e4F, "a K-factor must be from 0 to 10000");
    require(m >= 0.5F && (m <= 1e3F || d_is_constant), "m must be from 0.5 to 1000, or infinite");
    require(k_factor == 0 || m == 1, "a link is Rician or Nakagami, not both");
    if (k_factor > 0 || (m != 1 && !d_is_constant)) {
        d_log_powers = &table_of(k_factor, m);
    }
}

sample fading_law::shape(sample gaussian) const
{
    if (is_rayleigh()) {
        return gaussian;
    }
    const float log_power = std::log(std::norm(gaussian));
    if (!std::isfinite(log_power)) {
        return d_is_constant ? 1 : std::exp(d_log_powers->front() / 2);
    }
    float shaped = 0;
    if (d_log_powers != nullptr) { // beyond the table, its first or last line goes on
        const float place = (log_power - lowest) * knots_per_neper;
        const auto knot = static_cast<size_t>(std::clamp(place, 0.0F, float{ knots - 2 }));
        const float* pair = &(*d_log_powers)[knot];
        shaped = pair[0] + (place - static_cast<float>(knot)) * (pair[1] - pair[0]);
    }
    return gaussian * std::exp((shaped - log_power) / 2);
}

double fading_law::gaussian_power(double power) const
{
    if (d_log_powers == nullptr) {
        return power;
    }
    const std::vector<float>& table = *d_log_powers;
    const double shaped = std::clamp<double>(std::log(power), table.front(), table.back());
    const auto below = std::lower_bound(table.begin() + 1, table.end(), shaped) - 1;
    const double share = (shaped - below[0]) / (below[1] - below[0]);
    return std::exp(lowest +
                    (static_cast<double>(below - table.begin()) + share) / knots_per_neper);
}

} // namespace gr::cooprelay::kernels
