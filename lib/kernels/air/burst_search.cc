// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/burst_search.h"
#include "kernels/air/sequences.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace gr::cooprelay::kernels::air {

namespace {

//! Of the transforms. Tuned: a longer one loses less to overlap, and finds a burst later.
constexpr std::int64_t block_size = 4096;
//! Correlations before the hop's first, so that a peak can be told from a slope. It is half the
//! longest guard, which is as far as partner_distance() reads.
constexpr std::int64_t lead = 48;
//! White noise gives 1/256 on average, and passes this at (1 - 0.05)^255 = 2e-6 of all positions.
//! A flat channel at the header's limit gives about 0.2, which leaves room for several paths.
constexpr float usual_share = 0.05F;
//! Headers of more than 8 repeats are for SNRs at which a chirp's share falls below that. Noise
//! passes this at 4e-4 of all positions, which costs time, but no false lock: the CRC decides.
constexpr float faint_share = 0.03F;

float least_share(const schedule& plan)
{
    return plan.config().header_repeats > 8 ? faint_share : usual_share;
}

//! In (cycles/sample)², what two chirps leave of the carrier offset near the header's limit:
//! 1/(128·SNR·(2π·288)²), for chirps 288 samples apart at -6 dB per cell.
constexpr double coarse_frequency_variance = 1e-8;

} // namespace

burst_search::burst_search(const schedule& plan, size_t receive_antennas)
    : d_plan(plan),
      d_antennas(receive_antennas),
      d_forward(block_size, dft::direction::forward),
      d_inverse(block_size, dft::direction::inverse),
      d_reader(plan, receive_antennas),
      d_filters(2 * block_size),
      d_spectrum(block_size),
      d_product(block_size),
      d_shares(2 * block_size),
      d_energy(block_size + 1)
{
    const air_config& config = plan.config();
    std::set<size_t> counts;
    for (const node_config& node : config.network.nodes) {
        counts.insert(node.transmit_antennas);
    }
    d_sender_antennas.assign(counts.begin(), counts.end());
    const double subcarrier_offset = config.tolerance / config.sample_rate * symbol_size;
    d_max_shift = static_cast<std::int64_t>(std::ceil(oversampling * subcarrier_offset)) + 1;
    d_hop = block_size - 2 * (lead + d_max_shift) -
            static_cast<std::int64_t>(symbol_size + plan.symbol_length());
    d_reach = static_cast<std::int64_t>(plan.head_length(d_sender_antennas.back())) +
              2 * (lead + d_max_shift);
    d_samples.resize(d_antennas * (d_hop + 2 * d_reach));

    subcarriers symbols(symbol_cells, symbol_size);
    std::vector<sample> chirp = up_chirp();
    for (size_t way = 0; way < 2; ++way) {
        // Scaled for a chirp of unit energy, and for the two unitary transforms around the filter.
        const span<const sample> period =
            symbols.synthesise(chirp, 0, std::sqrt(float{ block_size } / symbol_cells));
        std::fill(
            std::copy(period.begin(), period.end(), d_product.begin()), d_product.end(), sample());
        d_forward.transform(d_product, span<sample>(d_filters).row(way, block_size));
        for (sample& cell : chirp) {
            cell = std::conj(cell);
        }
    }
}

void burst_search::correlate()
{
    std::fill(d_shares.begin(), d_shares.end(), 0.0F);
    std::fill(d_energy.begin(), d_energy.end(), 0.0);
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        const span<const sample> block = span<const sample>(d_samples)
                                             .row(antenna, d_samples.size() / d_antennas)
                                             .subspan(d_reach - lead, block_size);
        d_forward.transform(block, d_spectrum);
        for (size_t way = 0; way < 2; ++way) {
            std::fill(d_product.begin(), d_product.end(), sample());
            add_matched(d_spectrum, span<sample>(d_filters).row(way, block_size), 1, d_product);
            d_inverse.transform(d_product, d_product);
            add_power(d_product, 1, span<float>(d_shares).row(way, block_size));
        }
        double sum = 0;
        for (size_t i = 0; i < block.size(); ++i) {
            sum += std::norm(block[i]);
            d_energy[i + 1] += sum;
        }
    }
    // In silence beside a burst, the transforms' rounding errors would pass for a chirp.
    const double least_energy = 1e-9 * d_energy.back() + 1e-30;
    for (size_t start = 0; start + symbol_size <= block_size; ++start) {
        const auto energy =
            static_cast<float>(d_energy[start + symbol_size] - d_energy[start] + least_energy);
        d_shares[start] /= energy;
        d_shares[block_size + start] /= energy;
    }
}

span<const found_burst> burst_search::search(const sample_buffer& buffer, std::int64_t position)
{
    d_found.clear();
    buffer.copy(position - d_reach, d_samples);
    const std::uint64_t foreign = d_foreign;
    // Swapping I and Q mirrors the spectrum, and so exchanges the two chirps.
    if (scan(position) && d_found.empty() && d_foreign == foreign) {
        for (sample& value : d_samples) {
            value = std::conj(value);
        }
        scan(position);
        // Each antenna's chirps lead to the same header.
        const auto is_same = [](const found_burst& one, const found_burst& other) {
            return one.head.node == other.head.node &&
                   std::abs(one.segment_start - other.segment_start) < symbol_size;
        };
        d_mirrored += std::unique(d_found.begin(), d_found.end(), is_same) - d_found.begin();
        d_found.clear();
    }
    return d_found;
}

bool burst_search::scan(std::int64_t position)
{
    correlate();
    bool has_peak = false;
    const float least = least_share(d_plan);
    const auto step = static_cast<double>(d_plan.symbol_length());
    for (std::int64_t peak = lead; peak < lead + d_hop; ++peak) {
        const float* share = &d_shares[peak];
        if (*share < least || std::max_element(share - lead, share + lead) != share) {
            continue;
        }
        has_peak = true;
        if (const std::int64_t distance = partner_distance(peak); distance > 0) {
            const double shift = (static_cast<double>(distance) - step) / 2;
            try_header(static_cast<double>(d_reach - lead + peak) + shift - d_plan.config().guard,
                       shift / (oversampling * symbol_size),
                       position - d_reach);
        }
    }
    return has_peak;
}

std::int64_t burst_search::partner_distance(std::int64_t peak) const
{
    // Whole profiles are matched, because the two chirps may differ on which path is strongest.
    const auto step = static_cast<std::int64_t>(d_plan.symbol_length());
    const auto paths = static_cast<std::int64_t>(d_plan.config().guard / 2);
    const float* up = &d_shares[peak];
    const float* down = up + block_size;
    std::int64_t best = 0;
    float most = 0;
    const float least = least_share(d_plan);
    for (std::int64_t distance = step - 2 * d_max_shift; distance <= step + 2 * d_max_shift;
         ++distance) {
        float score = 0;
        for (std::int64_t i = -paths; down[distance] > least && i <= paths; ++i) {
            score += up[i] * down[distance + i];
        }
        if (score > most) {
            most = score;
            best = distance;
        }
    }
    return best;
}

void burst_search::try_header(double chirp_start, double frequency, std::int64_t origin)
{
    segment_samples segment{ d_samples, d_antennas, { chirp_start, 0, frequency } };
    segment.time.frequency += d_reader.chirp_slope(segment, 0) / (2 * M_PI);
    // Two weak chirps leave a carrier offset that turns a long header too far. So offsets on both
    // sides are tried too, in steps that turn its end by half a cycle.
    const double measured = segment.time.frequency;
    const double step = 0.5 / static_cast<double>(d_plan.header_symbols() * d_plan.symbol_length());
    for (int attempt = 0; attempt <= static_cast<int>(d_plan.header_symbols() / 4 * 2); ++attempt) {
        segment.time.frequency = measured + step * (attempt % 2 ? (attempt + 1) / 2 : -attempt / 2);
        // The chirps may be any antenna's, of any sender.
        for (const size_t antennas : d_sender_antennas) {
            for (size_t antenna = 0; antenna < antennas; ++antenna) {
                segment.time.start = chirp_start - 2.0 * antenna * d_plan.symbol_length();
                d_reader.read_head(
                    segment, { 0, antennas, 0, 0 }, coarse_frequency_variance, d_heard);
                if (d_heard.head && accept(segment.time, origin)) {
                    return;
                }
            }
        }
    }
}

bool burst_search::accept(const timebase& time, std::int64_t origin)
{
    const header& head = *d_heard.head;
    if (head.network != d_plan.fingerprint()) {
        ++d_foreign;
        if (std::count(d_foreign_nodes.begin(), d_foreign_nodes.end(), head.node) == 0) {
            d_foreign_nodes.push_back(head.node);
        }
        return true;
    }
    const turn_layout* turn = static_cast<size_t>(head.segment) < d_plan.segments().size()
                                  ? d_plan.segments()[head.segment].turn_of(head.node)
                                  : nullptr;
    if (!turn || turn->antennas != d_heard.layout.antennas) {
        return false;
    }
    const carrier_fit::measurement carrier = d_heard.carrier.measured();
    d_found.push_back(
        { head,
          static_cast<double>(origin) + time.start + d_heard.channel.delay - turn->offset,
          time.frequency + carrier.slope / (2 * M_PI),
          carrier.variance / (4 * M_PI * M_PI) });
    return true;
}

} // namespace gr::cooprelay::kernels::air
