// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/channel/doppler.h"

#include <cmath>

namespace gr::cooprelay::kernels {

namespace {

constexpr double stretch_cycles = 32;
//! A straight line between two knots loses 0.005 dB of power at most.
constexpr double knots_per_cycle = 64;

enum label { weights_label, angle_label, phase_label, shift_label };

//! K of the Rician law whose power has the same variance as Nakagami's.
float like_nakagami(float m) { return m > 1 ? m - 1 + std::sqrt(m * (m - 1)) : 0; }

} // namespace

moving_draw::moving_draw(const random_stream& random, float k_factor, float m)
    : d_random(random),
      d_k_factor(k_factor > 0 ? k_factor : like_nakagami(m)),
      d_rician(std::isinf(d_k_factor) ? 0 : d_k_factor)
{
    d_knots.fill({ nowhere, 0 });
}

sample moving_draw::at(double cycles)
{
    if (std::isinf(d_k_factor)) {
        return line_of_sight(cycles);
    }
    const double place = cycles * knots_per_cycle, before = std::floor(place);
    const auto number = static_cast<std::int64_t>(before);
    const auto share = static_cast<float>(place - before);
    const sample scattered = (1 - share) * knot(number) + share * knot(number + 1);
    if (d_k_factor == 0) {
        return scattered;
    }
    const sample rician = std::sqrt(d_k_factor) * line_of_sight(cycles) + scattered;
    const double power = std::max(std::norm(rician), 1e-30F);
    const double gaussian = d_rician.gaussian_power(power / (1 + d_k_factor));
    return rician * static_cast<float>(std::sqrt(gaussian / power));
}

sample moving_draw::knot(std::int64_t number)
{
    auto& [held, value] = d_knots[number & 1];
    if (held != number) {
        const double place = static_cast<double>(number) / knots_per_cycle / stretch_cycles;
        const auto stretch = static_cast<std::int64_t>(std::floor(place));
        const auto share = static_cast<float>(place - std::floor(place));
        const sample fade = std::polar(1.0F, static_cast<float>(M_PI / 2) * share);
        held = number;
        value = fade.real() * sum_of(stretch, share * stretch_cycles) +
                fade.imag() * sum_of(stretch + 1, (share - 1) * stretch_cycles);
    }
    return value;
}

//! Evenly spaced angles of arrival, turned at random, give J0 on average and cover the spectrum.
sample moving_draw::sum_of(std::int64_t number, float cycles_after)
{
    scatterers& set = d_scatterers[number & 1];
    if (set.number != number) {
        set.number = number;
        d_random.fork(weights_label).fork(number).gaussian(0, 1.0F / sinusoids, set.weights);
        const double turn = d_random.fork(angle_label).uniform(number);
        for (size_t n = 0; n < sinusoids; ++n) {
            const double angle = M_PI * (static_cast<double>(n) + turn) / sinusoids;
            set.shifts[n] = static_cast<float>(2 * M_PI * std::cos(angle));
        }
    }
    sample sum;
    for (size_t n = 0; n < sinusoids; ++n) {
        sum += set.weights[n] * std::polar(1.0F, set.shifts[n] * cycles_after);
    }
    return sum;
}

//! Each stretch has an angle of arrival, whose shift is rounded so that the phase has no jump.
sample moving_draw::line_of_sight(double cycles) const
{
    const double place = cycles / stretch_cycles;
    const auto stretch = static_cast<std::int64_t>(std::floor(place));
    const random_stream phases = d_random.fork(phase_label);
    const double first = phases.uniform(stretch), step = phases.uniform(stretch + 1) - first;
    const double golden_steps = 0.6180339887498949 * static_cast<double>(stretch); // spread evenly
    const double shift =
        std::cos(2 * M_PI * (d_random.fork(shift_label).uniform(0) + golden_steps));
    const double turns = step + std::round(shift * stretch_cycles - step);
    return sample(std::polar(1.0, 2 * M_PI * (first + turns * (place - std::floor(place)))));
}

} // namespace gr::cooprelay::kernels
