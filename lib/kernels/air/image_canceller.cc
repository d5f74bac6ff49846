// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/image_canceller.h"

#include <algorithm>

namespace gr::cooprelay::kernels::air {

namespace {

//! Per turn. Chosen: an imbalance moves with the temperature, over minutes.
constexpr double memory = 1 - 1.0 / 256;
//! Without an image, |w|² passes this many times its variance with a chance of exp(-20) = 2e-9.
constexpr double rarity = 20;
//! A fainter image, below -60 dB, may be a trace of other distortion.
constexpr double faintest = 1e-6;

} // namespace

image_canceller::image_canceller(const schedule& plan, size_t antennas)
    : d_plan(plan),
      d_symbols(symbol_cells, symbol_size, plan.config().guard),
      d_antennas(antennas),
      d_conjugated(2 * plan.symbol_length()),
      d_direct(2 * symbol_cells),
      d_mirrored(2 * symbol_cells)
{
}

void image_canceller::cancel(span<sample> samples) const
{
    for (size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        if (const sample w = d_antennas[antenna].applied; w != sample()) {
            for (sample& value : samples.row(antenna, samples.size() / d_antennas.size())) {
                value -= w * std::conj(value);
            }
        }
    }
}

void image_canceller::learn(const segment_samples& segment, const heard_turn& turn)
{
    timebase time = segment.time;
    time.start = time.at(turn.layout.offset);
    const auto first = static_cast<size_t>(std::max(time.start, 0.0));
    time.start -= static_cast<double>(first);
    // What the sender's carrier has turned from one chirp to the next.
    const sample turn_back(std::polar(1.0, -turn.carrier.slope() * d_plan.symbol_length()));
    const auto read = [&](span<const sample> signal, span<sample> cells) {
        read_chirp_pair(d_plan,
                        d_symbols,
                        signal,
                        time,
                        0,
                        cells.row(0, symbol_cells),
                        cells.row(1, symbol_cells));
    };

    for (size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        const span<const sample> signal =
            segment.antenna(antenna).subspan(first, d_conjugated.size());
        std::transform(signal.begin(), signal.end(), d_conjugated.begin(), [](sample value) {
            return std::conj(value);
        });
        read(signal, d_direct);
        read(d_conjugated, d_mirrored);
        sample left = 0;
        float weight = 0;
        for (size_t up = 0, down = symbol_cells; up < symbol_cells; ++up, ++down) {
            const sample mirrored = d_mirrored[up] - turn_back * d_mirrored[down];
            left += std::conj(mirrored) * (d_direct[up] - turn_back * d_direct[down]) / turn.noise;
            weight += std::norm(mirrored) / turn.noise;
        }

        estimate& known = d_antennas[antenna];
        known.weighted_sum =
            memory * known.weighted_sum + std::complex<double>(left + weight * known.applied);
        known.weight = memory * known.weight + weight;
        const std::complex<double> w = known.weighted_sum / known.weight;
        const bool is_clear = std::norm(w) > std::max(rarity * 2 / known.weight, faintest);
        known.applied = is_clear ? sample(w) : 0;
    }
}

} // namespace gr::cooprelay::kernels::air
