// SPDX-License-Identifier: GPL-3.0-or-later

#include "impairments.h"

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

//! Samples in which the phase noise forgets all but 1/e of itself.
constexpr double phase_memory = 100;

//! The operator's care for infinities would keep loops from being vectorised.
sample times(sample a, sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

//! exp(jx) as the fourth power of a series: within 2e-3 up to π, and far faster than sincos().
sample rotation_by(float x)
{
    const float square = x * x / 16;
    const sample quarter = { 1 - square * (1.F / 2 - square * (1.F / 24)),
                             x / 4 * (1 - square * (1.F / 6 - square * (1.F / 120))) };
    const sample half = times(quarter, quarter);
    return times(half, half);
}

void swap_parts(span<sample> values)
{
    for (sample& value : values) {
        value = { value.imag(), value.real() };
    }
}

} // namespace

impairments::impairments(const radio& owner, direction way, const std::vector<size_t>& channels)
    : d_way(way),
      d_flaws(owner.settings.front_end),
      d_draws(owner.random(way == rx ? "rx phase noise" : "tx phase noise"))
{
    const model& product = *owner.settings.product;
    d_held = std::max<size_t>(way == tx ? product.tail : 0, d_flaws.edge_gain < 1 ? 1 : 0);
    d_remaining_delay = product.delay / 2 - d_held;

    // [b, 1-2b, b] has the gain c + s·cos(2πf), with c = 1-2b and s = 2b. Over |f| < 1/4 the
    // cosine has the mean 2/π and the mean square 1/2.
    const double c = d_flaws.edge_gain;
    const double s = 1 - c;
    const double in_band = std::sqrt(c * c + 4 / M_PI * c * s + s * s / 2);
    d_centre_tap = c / in_band;
    d_outer_tap = s / 2 / in_band;

    const kernels::random_stream angles = owner.random(way == rx ? "rx image" : "tx image");
    for (const size_t channel : channels) {
        const auto image = std::polar(d_flaws.image, 2 * M_PI * angles.uniform(channel));
        d_chains.push_back({ sample(image), std::vector<sample>(d_held + 1) });
    }
    sample first;
    d_draws.gaussian(d_drawn++, 2 * std::pow(d_flaws.phase_noise, 2), { &first, 1 });
    d_phase = first.real();
}

void impairments::advance_oscillator(size_t count)
{
    const float pole = std::exp(-1 / phase_memory);
    const float variance = std::pow(d_flaws.phase_noise, 2) * (1 - pole * pole);
    d_rotations.resize(count);
    d_draws.gaussian(d_drawn, 2 * variance, d_rotations); // of which the real half is used
    d_drawn += count;
    float phase = d_phase;
    for (sample& value : d_rotations) {
        phase = pole * phase + value.real();
        value = phase;
    }
    d_phase = phase;
    for (sample& value : d_rotations) { // apart from the recursion, this is vectorised
        value = rotation_by(value.real());
    }
}

void impairments::filter(chain& own, span<sample> values) const
{
    if (d_held == 0) {
        return;
    }
    std::vector<sample>& line = own.line;
    line.insert(line.end(), values.begin(), values.end());
    for (size_t at = 0; at < values.size(); ++at) {
        values[at] = d_centre_tap * line[at + 1] + d_outer_tap * (line[at] + line[at + 2]);
    }
    line.erase(line.begin(), line.begin() + values.size());
}

void impairments::mix(const chain& own, span<sample> values) const
{
    const auto add_image = [&] {
        if (d_flaws.image > 0) {
            for (sample& value : values) {
                value += times(own.image, std::conj(value));
            }
        }
    };
    // The image arises on the baseband's side of the oscillator.
    if (d_way == tx) {
        add_image();
    }
    for (size_t at = 0; at < d_rotations.size(); ++at) {
        values[at] = times(values[at], d_rotations[at]);
    }
    if (d_way == rx) {
        add_image();
    }
}

void impairments::compress(span<sample> values) const
{
    if (const float beta = 1 - d_flaws.full_scale_gain; beta > 0) {
        for (sample& value : values) {
            value *= 1 - beta * (value.real() * value.real() + value.imag() * value.imag());
        }
    }
}

void impairments::apply(const std::vector<span<sample>>& channels)
{
    if (d_flaws.phase_noise > 0) {
        advance_oscillator(channels.front().size());
    }
    for (size_t index = 0; index < channels.size(); ++index) {
        const span<sample> values = channels[index];
        if (d_way == rx) {
            mix(d_chains[index], values);
        }
        filter(d_chains[index], values);
        if (d_flaws.swapped == d_way) {
            swap_parts(values);
        }
        if (d_way == tx) {
            mix(d_chains[index], values);
            compress(values);
        }
    }
}

} // namespace gr::cooprelay::virtual_usrp
