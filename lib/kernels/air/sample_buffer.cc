// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/sample_buffer.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::cooprelay::kernels::air {

namespace {

//! Tuned: short enough to fit into the silence between slots, long enough to measure a variance.
constexpr std::int64_t stretch_length = 128;
//! Per stretch: DC is averaged over about half a million samples. Tuned: noise against lag.
constexpr double memory = 1 - 1.0 / 4096;
//! Larger parts are faults, like NaN. They would overflow when squared and summed.
constexpr float largest = 1e9F;

bool is_usable(float part) { return std::abs(part) <= largest; }

} // namespace

sample_buffer::sample_buffer(size_t antennas, size_t metered)
    : d_antennas(antennas), d_meter(metered / stretch_length)
{
}

void sample_buffer::append(span<const void* const> inputs, size_t first, size_t count)
{
    for (size_t index = 0; index < d_antennas.size(); ++index) {
        const sample* in = static_cast<const sample*>(inputs[index]) + first;
        std::vector<float>& kept = d_antennas[index].parts;
        const auto parts = as_const_floats(span<const sample>(in, count));
        kept.insert(kept.end(), parts.begin(), parts.end());
    }
    for (; d_measured + stretch_length <= end(); d_measured += stretch_length) {
        double power = 0;
        bool clips = false;
        for (antenna& one : d_antennas) {
            const span<const float> stretch(&one.parts[2 * (d_measured - d_begin)],
                                            2 * stretch_length);
            power += measure_offset(stretch, one, clips) / static_cast<double>(d_antennas.size());
        }
        if (power < largest) {
            d_meter.add(static_cast<float>(power), clips);
        }
    }
}

double sample_buffer::measure_offset(span<const float> parts, antenna& into, bool& clips)
{
    // Several running sums side by side, which the compiler keeps in vectors.
    constexpr size_t width = 8;
    std::array<float, width> sums{};
    std::array<float, width> squares{};
    for (size_t first = 0; first < parts.size(); first += width) {
        for (size_t k = 0; k < width; ++k) {
            sums[k] += parts[first + k];
            squares[k] += parts[first + k] * parts[first + k];
        }
    }
    std::complex<double> mean = 0;
    double power = 0;
    for (size_t k = 0; k < width; k += 2) {
        mean += std::complex<double>(sums[k], sums[k + 1]) / double{ stretch_length };
        power += (squares[k] + squares[k + 1]) / double{ stretch_length };
    }
    // One part at full scale alone gives the stretch this power, so most need no closer look.
    clips |= power * stretch_length >= full_scale * full_scale &&
             std::count_if(parts.begin(), parts.end(), [](float part) {
                 return std::abs(part) >= full_scale;
             }) > 0;
    // Exact zeros are padding, not a measurement that would outweigh all later ones.
    if (power > 0 && power < largest) {
        // The variance is a difference of float sums, and below 1e-6 of them is mostly rounding.
        const double weight = 1 / std::max(power - std::norm(mean), 1e-6 * power);
        into.weighted_sum = memory * into.weighted_sum + weight * mean;
        into.weight = memory * into.weight + weight;
    }
    return std::max(power - std::norm(mean), 0.0) * stretch_length / (stretch_length - 1);
}

void sample_buffer::restart(std::int64_t position)
{
    for (antenna& one : d_antennas) {
        one.parts.clear();
    }
    d_begin = d_measured = position;
}

void sample_buffer::forget_before(std::int64_t position)
{
    const std::int64_t count = std::min(position, d_measured) - d_begin;
    if (2 * count > static_cast<std::int64_t>(size())) { // so that each sample moves about once
        for (antenna& one : d_antennas) {
            one.parts.erase(one.parts.begin(), one.parts.begin() + 2 * count);
        }
        d_begin += count;
    }
}

bool sample_buffer::copy(std::int64_t position, span<sample> out) const
{
    const auto length = static_cast<std::int64_t>(out.size() / d_antennas.size());
    const std::int64_t first = std::clamp(d_begin - position, std::int64_t{ 0 }, length);
    const std::int64_t last = std::clamp(end() - position, first, length);
    unsigned faults = 0;
    for (size_t index = 0; index < d_antennas.size(); ++index) {
        const antenna& one = d_antennas[index];
        const sample offset(one.weight > 0 ? one.weighted_sum / one.weight : 0);
        const span<sample> row = out.row(index, length);
        std::fill_n(row.begin(), first, sample());
        std::fill(row.begin() + last, row.end(), sample());
        for (std::int64_t i = first; i < last; ++i) {
            const float* parts = &one.parts[2 * (position - d_begin + i)];
            row[i] = sample(parts[0], parts[1]) - offset;
        }
        for (float& part : as_floats(row)) {
            faults += !is_usable(part);
            part = is_usable(part) ? part : 0;
        }
    }
    return faults == 0 && last - first == length;
}

} // namespace gr::cooprelay::kernels::air
