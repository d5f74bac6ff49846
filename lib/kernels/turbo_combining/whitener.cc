// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/turbo_combining/whitener.h"
#include "kernels/turbo_combining/st_bicm.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cooprelay::kernels::turbo_combining {

whitener::whitener(const turbo_combining_config& config)
    : d_source_antennas(checked(config).source_antennas),
      d_relay_antennas(config.relay_antennas),
      d_prefix(config.prefix),
      d_bins(config.bins()),
      d_per_bin(config.per_bin_whitening),
      d_forward(d_bins, dft::direction::forward),
      d_rows(most_antennas * (1 + d_source_antennas) * d_bins),
      d_flat(most_antennas * d_relay_antennas * d_bins),
      d_covariance(most_antennas * most_antennas * d_bins),
      d_scratch(d_bins)
{
}

span<sample> whitener::row(size_t antenna, size_t part)
{
    return span<sample>(d_rows).row(antenna * (1 + d_source_antennas) + part, d_bins);
}

span<sample> whitener::covariance(size_t antenna, size_t other)
{
    return span<sample>(d_covariance).row(antenna * most_antennas + other, d_bins);
}

observation whitener::in_bins(const observation& heard, size_t transmit_antennas)
{
    observation spectral = heard;
    for (size_t antenna = 0; antenna < heard.antennas; ++antenna) {
        d_forward.transform(heard.values[antenna].subspan(d_prefix), row(antenna, 0));
        spectral.values[antenna] = row(antenna, 0);
        for (size_t from = 0; from < transmit_antennas; ++from) {
            if (span<const sample>& response = spectral.channel[antenna][from];
                response.size() != d_bins) {
                const auto flat =
                    span<sample>(d_flat).row(antenna * d_relay_antennas + from, d_bins);
                fill(response[0], flat);
                response = flat;
            }
        }
    }
    return spectral;
}

const observation& whitener::direct(const observation& heard)
{
    d_white = in_bins(heard, d_source_antennas);
    return d_white;
}

const observation& whitener::amplified(const observation& heard, const relay_report& report)
{
    d_white = in_bins(heard, d_relay_antennas);
    join_hops(d_white, report);
    find_covariance(d_white, report.gain * report.gain * report.noise / heard.noise);
    divide_by_cholesky_factor(heard.antennas);
    for (size_t antenna = 0; antenna < heard.antennas; ++antenna) {
        for (size_t from = 0; from < d_source_antennas; ++from) {
            d_white.channel[antenna][from] = row(antenna, 1 + from);
        }
    }
    return d_white;
}

// The convolution (8) is a product in each bin.
void whitener::join_hops(const observation& second_hop, const relay_report& report)
{
    const size_t taps = report.taps.size() / (d_relay_antennas * d_source_antennas);
    const float gain = report.gain * std::sqrt(static_cast<float>(d_bins));
    for (size_t from = 0; from < d_source_antennas; ++from) {
        for (size_t antenna = 0; antenna < second_hop.antennas; ++antenna) {
            fill(0, row(antenna, 1 + from));
        }
        for (size_t via = 0; via < d_relay_antennas; ++via) {
            fill(0, d_scratch);
            for (size_t tap = 0; tap < taps; ++tap) {
                d_scratch[(d_bins + report.first_delay + tap) % d_bins] =
                    report.taps[(via * d_source_antennas + from) * taps + tap];
            }
            d_forward.transform(d_scratch, d_scratch, gain);
            for (size_t antenna = 0; antenna < second_hop.antennas; ++antenna) {
                add_product(d_scratch, second_hop.channel[antenna][via], row(antenna, 1 + from));
            }
        }
    }
}

// Θ/σ² = I + share·H·Hᴴ in each bin. By Parseval, its mean over the bins is (10).
void whitener::find_covariance(const observation& second_hop, float relayed_share)
{
    for (size_t antenna = 0; antenna < second_hop.antennas; ++antenna) {
        for (size_t other = 0; other <= antenna; ++other) {
            const auto entry = covariance(antenna, other);
            fill(other == antenna ? 1 : 0, entry);
            for (size_t via = 0; via < d_relay_antennas; ++via) {
                add_matched(second_hop.channel[antenna][via],
                            second_hop.channel[other][via],
                            relayed_share,
                            entry);
            }
            if (!d_per_bin) {
                const sample sum = std::accumulate(entry.begin(), entry.end(), sample());
                fill(sum / static_cast<float>(d_bins), entry);
            }
        }
    }
}

// Gaussian elimination on [Θ | y H], in all bins at once, leaves L⁻¹·[y H] for Θ = L·Lᴴ.
void whitener::divide_by_cholesky_factor(size_t antennas)
{
    for (size_t pivot = 0; pivot < antennas; ++pivot) {
        // No pivot of I + share·H·Hᴴ is below 1, except by rounding.
        const auto inverse_root = covariance(pivot, pivot);
        for (sample& value : inverse_root) {
            value = 1 / std::sqrt(std::max(value.real(), 1.0F));
        }
        const auto normalise = [&](span<sample> values) {
            for (size_t bin = 0; bin < d_bins; ++bin) {
                values[bin] *= inverse_root[bin].real();
            }
        };
        for (size_t part = 0; part <= d_source_antennas; ++part) {
            normalise(row(pivot, part));
        }
        for (size_t below = pivot + 1; below < antennas; ++below) {
            normalise(covariance(below, pivot));
            scale(covariance(below, pivot), -1, d_scratch);
            for (size_t part = 0; part <= d_source_antennas; ++part) {
                add_product(row(pivot, part), d_scratch, row(below, part));
            }
            for (size_t other = pivot + 1; other <= below; ++other) {
                add_matched(d_scratch, covariance(other, pivot), 1, covariance(below, other));
            }
        }
    }
}

} // namespace gr::cooprelay::kernels::turbo_combining
