// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/phase_follower.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::cooprelay::kernels::air {

namespace {

//! A tone has this many times the mean power of its sidebands. Noise passes once in 400,000.
constexpr float clear_tone = 20;
//! The most noise in a Φₖ of the training that is of use. It means an SNR of 8 dB, where the noise
//! is 20 dB above any usual phase noise, and a line through the tone's phases would be a guess.
constexpr double most_noise = 3e-3;
//! Radians, RMS. Larger deviations from the line are no phase noise: a turn was miscounted.
constexpr double largest_deviation = 0.5;

float belief(double power, double noise)
{
    return power > noise ? static_cast<float>(1 - noise / power) : 0;
}

} // namespace

const tone_track::sighting* tone_track::at(size_t offset) const
{
    const auto found = std::partition_point(
        seen.begin(), seen.end(), [offset](const sighting& one) { return one.offset < offset; });
    return found != seen.end() && found->offset == offset ? &*found : nullptr;
}

sample tone_track::turn_at(size_t offset) const
{
    const sighting* one = at(offset);
    return one ? sample(std::polar(1.0, one->phase)) : 1;
}

const tone_track& phase_follower::of(int node) const
{
    static const tone_track none;
    for (const track& sender : span<const track>(d_tracks).first(d_heard)) {
        if (sender.turn->node == node) {
            return sender;
        }
    }
    return none;
}

phase_follower::shape::shape(size_t own_cells, size_t guard)
    : cells(own_cells),
      sidebands(sidebands_of(cells)),
      wide(oversampling * cells - 2, oversampling * cells, guard),
      phase(2 * sidebands, oversampling * cells)
{
}

phase_follower::phase_follower(const schedule& plan, size_t antennas, int node)
    : d_plan(plan),
      d_antennas(antennas),
      d_node(node),
      d_symbols(symbol_cells, plan.config().guard),
      d_blocks(plan.block_cells(), plan.config().guard)
{
}

void phase_follower::steady(span<sample> samples,
                            const timebase& time,
                            const segment_layout& layout)
{
    d_heard = 0;
    if (!d_plan.has_tones(layout)) {
        return;
    }
    size_t sharing = 0; // the senders of the later turns' one tone
    d_tracks.resize(std::max(d_tracks.size(), layout.turns.size()));
    for (const turn_layout& turn : layout.turns) {
        track& sender = d_tracks[d_heard];
        sender.turn = &turn;
        sender.seen.clear();
        sender.sidebands.clear();
        sender.noise = {};
        const size_t end = turn.offset + d_plan.turn_length(layout, turn.antennas);
        for (size_t at = turn.offset; turn.node != d_node && at < end;
             at += d_plan.symbol_length()) {
            read(samples, time, at, d_symbols);
            if (!sight(at, d_symbols, sender)) {
                break;
            }
        }
        const double noise = std::accumulate(sender.noise.begin(), sender.noise.end(), 0.0);
        const bool is_heard =
            sender.seen.size() >= 2 && noise < most_noise * symbol_cells * sender.sidebands.size();
        d_heard += is_heard;
        sharing += is_heard && turn.offset > 0;
    }
    const span<track> senders = span<track>(d_tracks).first(d_heard);

    const auto for_each_shared_symbol = [&](const auto& visit) {
        auto pilot = layout.pilots.begin();
        for (size_t block = 0; d_heard > 0 && block < layout.blocks.size(); ++block) {
            visit(layout.blocks[block], d_blocks);
            if (*pilot == layout.blocks[block] + d_plan.block_samples()) {
                visit(*pilot++, d_symbols);
            }
        }
    };
    for_each_shared_symbol([&](size_t at, shape& size) {
        read(samples, time, at, size);
        for (track& sender : senders) {
            if (sender.turn->offset == 0 || sharing == 1) {
                sight(at, size, sender);
            }
        }
    });
    for (track& sender : senders) {
        keep_phase_noise(sender);
        float in_blocks = 0;
        for (const sighting& own : sender.seen) {
            if (own.offset < layout.blocks.front()) {
                turn_back(samples, time, { &sender, 1 }, own.offset, d_symbols);
            }
            const bool is_block =
                std::binary_search(layout.blocks.begin(), layout.blocks.end(), own.offset);
            in_blocks += is_block ? own.power / static_cast<float>(own.cells) : 0;
        }
        const float in_training = sender.seen[0].power / symbol_cells;
        sender.payload_power = in_blocks > 0 ? in_blocks / in_training / layout.blocks.size() : 1;
    }
    for_each_shared_symbol(
        [&](size_t at, shape& size) { turn_back(samples, time, senders, at, size); });
}

void phase_follower::read(span<const sample> samples,
                          const timebase& time,
                          size_t offset,
                          shape& size)
{
    d_cells.resize(d_antennas * size.wide.cells());
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        size.wide.read(samples.row(antenna, samples.size() / d_antennas),
                       time,
                       offset,
                       {},
                       1,
                       span<sample>(d_cells).row(antenna, size.wide.cells()));
    }
}

bool phase_follower::sight(size_t offset, shape& size, track& sender)
{
    const size_t cell = schedule::tone_subcarrier(*sender.turn, size.cells) - 1;
    const auto tone_at = [&](size_t antenna) {
        return &d_cells[antenna * size.wide.cells() + cell];
    };
    float power = 0;
    float beside = 0;
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        const sample* tone = tone_at(antenna);
        power += std::norm(*tone);
        for (size_t k = 1; k <= size.sidebands; ++k) {
            beside += std::norm(*(tone + k)) + std::norm(*(tone - k));
        }
    }
    if (!(power > clear_tone * beside / static_cast<float>(2 * size.sidebands))) {
        return false;
    }

    sample turned = 0;
    sender.previous.resize(d_antennas);
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        turned += *tone_at(antenna) * std::conj(sender.previous[antenna]);
        sender.previous[antenna] = *tone_at(antenna);
    }
    const double phase = sender.seen.empty() ? 0 : sender.seen.back().phase + std::arg(turned);
    sender.seen.push_back({ offset, size.cells, power, phase, sender.sidebands.size() });
    for (size_t k = 1; k <= size.sidebands; ++k) {
        sample above = 0;
        sample below = 0;
        for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
            const sample* tone = tone_at(antenna);
            above += *(tone + k) * std::conj(*tone) / power;
            below += std::conj(*(tone - k)) * *tone / power;
        }
        sender.sidebands.push_back((above - below) * sample(0, -0.5F));
        sender.noise[(k * bands - 1) / size.sidebands] +=
            std::norm(above + below) / 4 * static_cast<double>(size.cells);
    }
    return true;
}

void phase_follower::keep_phase_noise(track& sender) const
{
    const auto time_of = [this](const sighting& one) {
        return static_cast<double>(one.offset + d_plan.config().guard + one.cells);
    };
    const auto mean = [&](const auto& value_of) {
        double sum = 0;
        double cells = 0;
        for (const sighting& one : sender.seen) {
            sum += value_of(one) * static_cast<double>(one.cells);
            cells += static_cast<double>(one.cells);
        }
        return sum / cells;
    };
    const double middle = mean(time_of);
    const double level = mean([](const sighting& one) { return one.phase; });
    const double slope =
        mean([&](const sighting& one) { return (time_of(one) - middle) * one.phase; }) /
        mean([&](const sighting& one) { return std::pow(time_of(one) - middle, 2); });

    std::array<double, bands> power{};
    double common_power = 0;
    double first_band = 0; // how many values its noise is the sum of
    for (sighting& one : sender.seen) {
        const auto cells = static_cast<double>(one.cells);
        one.phase -= level + slope * (time_of(one) - middle);
        common_power += one.phase * one.phase * cells / static_cast<double>(sender.seen.size());
        // The line is a sawtooth within the window, which starts half a guard early.
        const double step = 2 * M_PI / (oversampling * cells);
        const std::complex<double> next = std::polar(1.0, -step);
        const std::complex<double> next_shift = std::polar(1.0, step * d_plan.config().guard / 2);
        std::complex<double> turn = 1;
        std::complex<double> shift = 1;
        for (size_t k = 1; k <= sidebands_of(one.cells); ++k) {
            sample& value = sender.sidebands[one.first_sideband + k - 1];
            value -= sample(slope * (shift *= next_shift) / ((turn *= next) - 1.0));
            const size_t band = (k * bands - 1) / sidebands_of(one.cells);
            power[band] += std::norm(value) * cells;
            first_band += band == 0;
        }
    }

    const bool is_unwrapped = mean([](const sighting& one) { return one.phase * one.phase; }) <
                              largest_deviation * largest_deviation;
    for (sighting& one : sender.seen) {
        one.phase *= is_unwrapped ? belief(common_power, sender.noise[0] / first_band) : 0;
        for (size_t k = 1; k <= sidebands_of(one.cells); ++k) {
            const size_t band = (k * bands - 1) / sidebands_of(one.cells);
            sender.sidebands[one.first_sideband + k - 1] *=
                is_unwrapped ? belief(power[band], sender.noise[band]) : 0;
        }
    }
}

void phase_follower::turn_back(
    span<sample> samples, const timebase& time, span<track> senders, size_t at, shape& size)
{
    float power = 0;
    double common = 0;
    d_phases.assign(2 * size.sidebands, 0);
    const span<sample> upper = span<sample>(d_phases).first(size.sidebands);
    for (const track& sender : senders) {
        if (const sighting* one = sender.at(at)) {
            power += one->power;
            common += one->power * one->phase;
            add_scaled({ &sender.sidebands[one->first_sideband], upper.size() }, one->power, upper);
        }
    }
    if (power == 0) {
        return;
    }
    for (track& sender : senders) {
        if (const sighting* one = sender.at(at)) {
            sender.seen[one - sender.seen.data()].phase -= common / power;
            add_scaled(upper, -1 / power, { &sender.sidebands[one->first_sideband], upper.size() });
        }
    }
    // Twice the real part of the upper sidebands is the whole of φ. A tone was read in this window,
    // so it lies within the samples.
    const auto [first, early] = size.wide.window_of(time, at);
    const size_t length = size.wide.size();
    const span<const sample> wander =
        size.phase.synthesise(d_phases, early, 2 * std::sqrt(static_cast<float>(length)) / power);
    const sample back(std::polar(1.0, -common / power));
    for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
        sample* values =
            &samples[antenna * samples.size() / d_antennas + static_cast<size_t>(first)];
        for (size_t n = 0; n < length; ++n) {
            const float phase = wander[n].real();
            values[n] *= back * sample(1 - phase * phase / 2, -phase);
        }
    }
}

} // namespace gr::cooprelay::kernels::air
