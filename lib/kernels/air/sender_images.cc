// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/sender_images.h"
#include "kernels/air/sequences.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cooprelay::kernels::air {

namespace {

//! It looks at a sender's first bursts, and then at one in so many. Tuned: CPU time against lag.
constexpr std::uint64_t first_looks = 16, look_interval = 5;
//! Per look. Tuned: noise against the wander of a follower's oscillator.
constexpr float look_memory = 1 - 1.0F / 16;
//! Without an image, noise passes this at any of the 256 spins with a chance of 4e-9.
constexpr float image_rarity = 25;
//! A fainter image, below -55 dB, may be a trace of other distortion. No mixer has a stronger one.
constexpr float faintest_image = 3e-6F, strongest_image = 0.3F;
//! Below this SNR, a burst says too little of an image. Below this share of the noise, it is left.
constexpr float least_image_snr = 3, harmless_share = 0.05F;
//! Hz by which a follower's shift may differ from its recent mean. Assumed.
constexpr double shift_wander = 10;
//! Twice the length of both chirps, so that one bin is within a radian of the truth across them.
constexpr size_t search_size = 4 * symbol_size;

} // namespace

sender_images::sender_images(const schedule& plan, const turn_reader& turns)
    : d_plan(plan),
      d_turns(turns),
      d_symbols(symbol_cells, symbol_size, plan.config().guard),
      d_search(search_size, dft::direction::forward),
      d_chirps{ up_chirp(), up_chirp() },
      d_senders(plan.config().network.nodes.size()),
      d_cells(symbol_size),
      d_heard(2 * symbol_cells),
      d_spectrum(search_size),
      d_power(search_size)
{
    for (sample& cell : d_chirps[1]) {
        cell = std::conj(cell);
    }
    for (size_t way = 0; way < 2; ++way) {
        const auto samples = d_symbols.synthesise(d_chirps[way], plan.config().guard / 2.0, 1);
        d_chirp_samples[way].assign(samples.begin(), samples.end());
    }
}

void sender_images::learn(const segment_samples& segment, const heard_turn& turn)
{
    sender& known = d_senders[turn.layout.node];
    if (turn.head && turn.snr() > least_image_snr &&
        (known.bursts++ < first_looks || known.bursts % look_interval == 0)) {
        add_products(segment, turn, known);
        solve(turn.layout.node == d_plan.config().master, known);
    }
}

void sender_images::add_products(const segment_samples& segment,
                                 const heard_turn& turn,
                                 sender& known)
{
    const size_t antennas = turn.layout.antennas;
    known.products.resize(antennas * 2 * symbol_size);
    scale(known.products, look_memory, known.products);
    const span<sample> chirps = d_heard;
    for (size_t pair = 0; pair < segment.antennas * antennas; ++pair) {
        const size_t tx = pair % antennas;
        const auto response = span<const sample>(turn.responses).row(pair, symbol_cells);
        read_chirp_pair(d_plan,
                        d_symbols,
                        segment.antenna(pair / antennas),
                        segment.time,
                        turn.layout.offset + 2 * tx * d_plan.symbol_length(),
                        chirps.row(0, symbol_cells),
                        chirps.row(1, symbol_cells));
        known.weights[tx] *= pair < antennas ? look_memory : 1;
        known.weights[tx] += 2 * energy(response) / turn.noise;
        for (size_t way = 0; way < 2; ++way) {
            const span<sample> cells = chirps.row(way, symbol_cells);
            const sample back = std::polar(1.0F, -std::arg(correlation(response, cells)));
            for (size_t cell = 0; cell < symbol_cells; ++cell) {
                cells[cell] = std::conj(response[cell]) * (back * cells[cell] - response[cell]) *
                              d_chirps[way][cell] / turn.noise;
            }
            add_product(d_symbols.synthesise(cells, d_plan.config().guard / 2.0, 1),
                        d_chirp_samples[way],
                        span<sample>(known.products).row(2 * tx + way, symbol_size));
        }
    }
}

double sender_images::strongest_spin(const sender& known)
{
    std::fill(d_power.begin(), d_power.end(), 0.0F);
    for (size_t first = 0; first < known.products.size(); first += 2 * symbol_size) {
        std::fill(d_spectrum.begin(), d_spectrum.end(), sample());
        std::copy_n(&known.products[first], symbol_size, &d_spectrum[0]);
        std::copy_n(
            &known.products[first + symbol_size], symbol_size, &d_spectrum[d_plan.symbol_length()]);
        d_search.transform(d_spectrum, d_spectrum);
        add_power(d_spectrum, 1, d_power);
    }
    const auto bin = std::max_element(d_power.begin(), d_power.end()) - d_power.begin();
    return std::remainder(2 * M_PI * static_cast<double>(bin) / search_size, 2 * M_PI);
}

std::array<sample, 2> sender_images::sums(const sender& known, size_t antenna, double spin)
{
    std::array<sample, 2> both{};
    for (size_t way = 0; way < 2; ++way) {
        const double start = (static_cast<double>(way) - 0.5) * d_plan.symbol_length() -
                             (d_plan.config().guard + symbol_size) / 2.0;
        rotate(span<const sample>(known.products).row(2 * antenna + way, symbol_size),
               -spin * start,
               -spin,
               d_cells);
        both[way] = std::accumulate(d_cells.begin(), d_cells.end(), sample());
    }
    return both;
}

void sender_images::solve(bool is_master, sender& known)
{
    const size_t antennas = known.products.size() / (2 * symbol_size);
    const auto step = static_cast<double>(d_plan.symbol_length());
    sender_image& image = known.image = {};
    if (!is_master) {
        image.spin = strongest_spin(known);
        for (int pass = 0; pass < 2; ++pass) {
            sample turned = 0;
            for (size_t antenna = 0; antenna < antennas; ++antenna) {
                const auto [up, down] = sums(known, antenna, image.spin);
                turned += down * std::conj(up);
            }
            image.spin += std::arg(turned) / step;
        }
    }
    // The spin moves part of the image out of the band.
    const auto in_band = static_cast<float>(std::max(1 - std::abs(image.spin) / M_PI, 0.1));
    float evidence = 0;
    for (size_t antenna = 0; antenna < antennas; ++antenna) {
        const auto [up, down] = sums(known, antenna, image.spin);
        const float weight = in_band * known.weights[antenna];
        const float power = std::norm((up + down) / weight);
        if (power > std::max(image_rarity / weight, faintest_image) && power < strongest_image) {
            image.gains[antenna] = (up + down) / weight;
            evidence += power * weight;
        }
    }
    image.is_known = evidence > 0;
    if (image.is_known && !is_master) {
        image.spin_variance = 2 / (evidence * step * step) +
                              std::pow(4 * M_PI * shift_wander / d_plan.config().sample_rate, 2);
    }
}

void sender_images::follow(const segment_samples& segment,
                           const segment_layout& layout,
                           span<heard_turn*> senders)
{
    bool is_unsure = false;
    for (heard_turn* turn : senders) {
        sender_image& image = turn->image;
        image.is_known &= energy(image.gains) * turn->snr() > harmless_share;
        is_unsure |= image.is_known && image.spin_variance > 0;
    }
    const size_t pilots = is_unsure ? layout.pilots.size() : 0;
    d_matches.assign(senders.size() * pilots, 0);
    for (size_t pilot = 0; pilot < pilots; ++pilot) {
        read_rest(segment, layout, senders, pilot);
        for (size_t index = 0; index < senders.size(); ++index) {
            d_matches[index * pilots + pilot] = match_image(*senders[index], layout, pilot);
        }
    }
    for (size_t index = 0; index < senders.size(); ++index) {
        sender_image& image = senders[index]->image;
        if (!image.is_known || image.spin_variance == 0) {
            continue;
        }
        const auto since = [&](size_t pilot) {
            return layout.pilots[pilot] + d_symbols.centre() -
                   d_turns.training_time(senders[index]->layout, 0);
        };
        // The likeliest change within 4σ, in steps that turn the last pilot by a fifth of a radian.
        const double step = 0.2 / since(pilots - 1);
        const auto steps =
            static_cast<int>(std::min(4 * std::sqrt(image.spin_variance), M_PI / since(0)) / step);
        double best = 0;
        double most = -INFINITY;
        for (int count = -steps; count <= steps; ++count) {
            const double change = count * step;
            double score = -change * change / (2 * image.spin_variance);
            for (size_t pilot = 0; pilot < pilots; ++pilot) {
                const auto angle = static_cast<float>(-change * since(pilot));
                score += (d_matches[index * pilots + pilot] * std::polar(1.0F, angle)).real();
            }
            best = score > most ? change : best;
            most = std::max(score, most);
        }
        image.spin += best;
        image.spin_variance = 0;
    }
}

void sender_images::read_rest(const segment_samples& segment,
                              const segment_layout& layout,
                              span<heard_turn*> senders,
                              size_t pilot)
{
    const double time = layout.pilots[pilot] + d_symbols.centre();
    const float boost = std::sqrt(static_cast<float>(layout.streams));
    d_rest.resize(segment.antennas * symbol_cells);
    for (size_t rx = 0; rx < segment.antennas; ++rx) {
        const span<sample> rest = span<sample>(d_rest).row(rx, symbol_cells);
        const float gain = 1 / d_plan.cell_amplitude();
        d_symbols.read(segment.antenna(rx), segment.time, layout.pilots[pilot], {}, gain, rest);
        for (const heard_turn* turn : senders) {
            const turn_layout& place = turn->layout;
            for (size_t tx = 0; tx < place.antennas; ++tx) {
                const double measured = d_turns.training_time(place, tx);
                const sample turned = boost * turn->carrier.gain(time, measured) *
                                      turn->tone->turn_at(layout.pilots[pilot]);
                delay_cells(
                    span<const sample>(turn->responses).row(rx * place.antennas + tx, symbol_cells),
                    turn->carrier.drift() * (time - measured),
                    d_cells);
                for (size_t cell = place.first_stream + tx; cell < symbol_cells;
                     cell += layout.streams) {
                    rest[cell] -= turned * d_cells[cell] * d_chirps[0][cell];
                }
            }
        }
    }
}

sample
sender_images::match_image(const heard_turn& turn, const segment_layout& layout, size_t pilot)
{
    const turn_layout& place = turn.layout;
    const double time = layout.pilots[pilot] + d_symbols.centre();
    const span<sample> image = span<sample>(d_cells).first(symbol_cells);
    sample sum = 0;
    for (size_t tx = 0; turn.image.is_known && tx < place.antennas; ++tx) {
        fill(0, image);
        for (size_t cell = place.first_stream + tx; cell < symbol_cells; cell += layout.streams) {
            image[cell] = d_chirps[0][cell];
        }
        d_symbols.mirror(image, turn.image.spin, image);
        const double measured = d_turns.training_time(place, tx);
        const sample gain =
            turn.image.gain(tx, time - measured) * turn.carrier.gain(time, measured);
        for (size_t rx = 0; rx < d_rest.size() / symbol_cells; ++rx) {
            const sample* response = &turn.responses[(rx * place.antennas + tx) * symbol_cells];
            for (size_t cell = 0; cell < symbol_cells; ++cell) {
                sum += std::conj(gain * response[cell] * image[cell]) *
                       d_rest[rx * symbol_cells + cell];
            }
        }
    }
    return sum * 2.0F * std::sqrt(static_cast<float>(layout.streams)) / turn.noise;
}

} // namespace gr::cooprelay::kernels::air
