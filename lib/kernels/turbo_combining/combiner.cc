// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/turbo_combining/combiner.h"
#include "kernels/turbo_combining/mmse.h"
#include "kernels/turbo_combining/soft_symbols.h"
#include "kernels/turbo_combining/st_bicm.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::cooprelay::kernels::turbo_combining {

namespace {

//! Stands in for the variance of certain symbols, whose inverse the filter needs.
constexpr float least_variance = 1e-9F;
//! How far a step of expectation propagation goes. Whole steps overshoot, and make an error floor.
constexpr float ep_share = 0.7F;
//! Below this, the constellation has told nothing that the filter did not know.
constexpr float least_news = 0.01F;

} // namespace

combiner::combiner(const turbo_combining_config& config)
    : d_antennas(checked(config).source_antennas),
      d_bins(config.bins()),
      d_order(antenna_order(config, 2)),
      d_forward(d_bins, dft::direction::forward),
      d_inverse(d_bins, dft::direction::inverse),
      d_ep_steps(config.ep_steps),
      d_no_priors(d_order.size()),
      d_priors(d_order.size()),
      d_llrs(d_order.size()),
      d_means(d_antennas * d_bins),
      d_mean_spectra(d_means.size()),
      d_innovations(d_means.size()),
      d_posterior_means(d_bins)
{
}

size_t combiner::statistics_size() const { return statistics_rows(d_antennas) * d_bins; }

bool combiner::add(const observation& white, span<sample> statistics) const
{
    float heard = 0;
    float expected = 0;
    for (size_t antenna = 0; antenna < white.antennas; ++antenna) {
        heard += energy(white.values[antenna]);
        for (size_t from = 0; from < d_antennas; ++from) {
            expected += energy(white.channel[antenna][from]);
        }
    }
    if (!std::isfinite(heard + expected)) {
        return false;
    }
    const float power = std::max(heard, expected) / static_cast<float>(white.antennas * d_bins);
    const float weight = 1 / std::max(white.noise, power / highest_snr);

    for (size_t antenna = 0; antenna < white.antennas; ++antenna) {
        const auto& channel = white.channel[antenna];
        for (size_t i = 0; i < d_antennas; ++i) {
            add_matched(white.values[antenna], channel[i], weight, statistics.row(i, d_bins));
            for (size_t j = i; j < d_antennas; ++j) {
                const auto entry = statistics.row(gram_row(d_antennas, i, j), d_bins);
                add_matched(channel[j], channel[i], weight, entry);
            }
        }
    }
    return true;
}

void combiner::equalise(span<const sample> statistics, span<const float> priors, span<float> llrs)
{
    const auto by_antenna = span<float>(d_priors).first(priors.empty() ? 0 : d_priors.size());
    d_order.interleave<float>(priors, by_antenna);
    equalise_by_antenna(statistics, by_antenna, d_llrs);
    d_order.deinterleave<float>(d_llrs, llrs);
}

void combiner::equalise_by_antenna(span<const sample> statistics,
                                   span<const float> priors,
                                   span<float> llrs)
{
    require(statistics.size() == statistics_size(), "the statistics must be those of one packet");
    const size_t bits = d_order.size() / d_antennas;
    const span<const float> antenna_priors = priors.empty() ? d_no_priors : priors;
    const span<sample> means = d_means;

    d_variances = { 1, 1, 1, 1 };
    if (std::exchange(d_has_means, !priors.empty()) && priors.empty()) {
        for (const span<float> values : { as_floats(means), as_floats(d_mean_spectra) }) {
            std::fill(values.begin(), values.end(), 0.0F);
        }
    } else if (!priors.empty()) {
        for (size_t from = 0; from < d_antennas; ++from) {
            d_variances[from] = std::max(
                soft_map(antenna_priors.row(from, bits), means.row(from, d_bins)), least_variance);
        }
    }
    filter(statistics);
    for (size_t step = 0; step < d_ep_steps; ++step) {
        for (size_t from = 0; from < d_antennas; ++from) {
            propagate(from, antenna_priors.row(from, bits));
        }
        d_has_means = true;
        filter(statistics);
    }
    for (size_t from = 0; from < d_antennas; ++from) {
        soft_demap(span<sample>(d_innovations).row(from, d_bins),
                   means.row(from, d_bins),
                   d_snrs[from],
                   antenna_priors.row(from, bits),
                   llrs.row(from, bits));
    }
}

void combiner::filter(span<const sample> statistics)
{
    const span<sample> spectra = d_mean_spectra;
    for (size_t from = 0; d_has_means && from < d_antennas; ++from) {
        d_forward.transform(span<sample>(d_means).row(from, d_bins), spectra.row(from, d_bins));
    }
    const filter_diagonals diagonals =
        mmse_filter(statistics, { d_variances.data(), d_antennas }, spectra, d_innovations);
    for (size_t from = 0; from < d_antennas; ++from) {
        const auto innovation = span<sample>(d_innovations).row(from, d_bins);
        d_inverse.transform(innovation, innovation, 1 / diagonals.error[from]);
        d_snrs[from] = std::max(diagonals.gain[from], 0.0F) / diagonals.error[from];
    }
}

void combiner::propagate(size_t antenna, span<const float> priors)
{
    const auto means = span<sample>(d_means).row(antenna, d_bins);
    const auto innovation = span<sample>(d_innovations).row(antenna, d_bins);
    const float snr = d_snrs[antenna];
    const float posterior_variance =
        std::max(soft_posterior(innovation, means, snr, priors, d_posterior_means), least_variance);
    // The posterior as a Gaussian, divided by what the filter said. That leaves this share of its
    // precision.
    const float news = 1 - snr * posterior_variance;
    if (!(news > least_news)) {
        return;
    }
    for (size_t i = 0; i < d_bins; ++i) {
        means[i] += ep_share / news *
                    (d_posterior_means[i] - means[i] - posterior_variance * innovation[i]);
    }
    d_variances[antenna] += ep_share * (posterior_variance / news - d_variances[antenna]);
}

void combiner::estimates(span<sample> symbols) const
{
    std::copy(d_means.begin(), d_means.end(), symbols.begin());
    for (size_t from = 0; from < d_antennas; ++from) {
        if (std::isnormal(d_snrs[from])) {
            add_scaled(span<const sample>(d_innovations).row(from, d_bins),
                       1 / d_snrs[from],
                       symbols.row(from, d_bins));
        }
    }
}

} // namespace gr::cooprelay::kernels::turbo_combining
