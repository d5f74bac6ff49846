// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/distortion_remover.h"
#include "kernels/vector_math.h"

#include <algorithm>

namespace gr::cooprelay::kernels::air {

namespace {

//! The share of the senders' power that X̂ takes for distortion. Tuned, for -30 dBc and 1.5°.
constexpr float usual_distortion = 2e-3F;
//! Cells that fit the common signal have a mean of 1 for |Y|²/(|V|² + N).
constexpr float worst_fit = 1.5F;

} // namespace

distortion_remover::distortion_remover(const schedule& plan, const turn_reader& turns)
    : d_plan(plan),
      d_turns(turns),
      d_blocks(plan.block_cells(), oversampling * plan.block_cells(), plan.config().guard),
      d_phase(2 * phase_follower::sidebands_of(plan.block_cells()), d_blocks.size()),
      d_cells(plan.block_cells()),
      d_scratch(d_blocks.size())
{
}

bool distortion_remover::is_needed(span<heard_turn*> senders)
{
    return std::any_of(senders.begin(), senders.end(), [&](const heard_turn* sender) {
        return sender->image.is_known || (senders.size() > 1 && !sender->tone->seen.empty());
    });
}

void distortion_remover::prepare(const segment_layout& layout,
                                 span<heard_turn*> senders,
                                 span<const subcarriers::correction> common,
                                 size_t antennas,
                                 float gain)
{
    if (!is_needed(senders)) {
        d_streams.clear();
        return;
    }
    d_layout = &layout;
    d_common = common;
    d_antennas = antennas;
    d_gain = gain;
    d_noise = senders[0]->noise;
    const size_t cells = d_cells.size();
    const size_t middle = layout.blocks.size() / 2;
    d_total.assign(cells, d_noise);
    size_t count = 0;
    for (const heard_turn* sender : senders) {
        for (size_t tx = 0; tx < sender->layout.antennas; ++tx, ++count) {
            d_streams.resize(std::max(d_streams.size(), count + 1));
            stream& one = d_streams[count];
            one.sender = sender;
            one.antenna = tx;
            one.responses.resize(antennas * cells);
            const double since = layout.blocks[middle] + d_blocks.centre() -
                                 d_turns.training_time(sender->layout, tx);
            const double removed = common[middle].delay - sender->carrier.drift() * since;
            for (size_t rx = 0; rx < antennas; ++rx) {
                const span<sample> response = span<sample>(one.responses).row(rx, cells);
                const size_t pair = rx * sender->layout.antennas + tx;
                sender->channel.response(pair, removed, d_blocks, d_scratch, response);
                add_power(response, sender->tone->payload_power, d_total);
            }
        }
    }
    d_streams.resize(count);
}

void distortion_remover::remove(size_t block, span<sample> cells)
{
    if (d_streams.empty()) {
        return;
    }
    const double time = d_layout->blocks[block] + d_blocks.centre();
    for (stream& one : d_streams) {
        const double measured = d_turns.training_time(one.sender->layout, one.antenna);
        one.since = time - measured;
        one.turn = one.sender->carrier.gain(time, measured) *
                   sample(std::polar(1.0, -d_common[block].phase));
        one.sent.assign(d_cells.size(), 0);
    }
    const bool is_common = estimate_together(block, cells);
    if (!is_common) {
        estimate_apart(cells);
    }
    for (stream& one : d_streams) {
        const sender_image& image = one.sender->image;
        if (!is_common && !image.is_known) {
            continue;
        }
        fill(0, d_cells);
        if (is_common) {
            find_phase_noise(one, block);
        }
        if (image.is_known) {
            // X̂ holds the image too, and the image of that is |w|² times the signal.
            const sample gain = image.gain(one.antenna, one.since);
            const float kept = 1 - std::norm(gain);
            add_scaled(one.sent, (kept - 1) / kept, d_cells);
            d_blocks.mirror(one.sent, image.spin, one.sent);
            add_scaled(one.sent, gain / kept, d_cells);
        }
        for (sample& cell : d_cells) {
            cell *= -one.turn;
        }
        for (size_t rx = 0; rx < d_antennas; ++rx) {
            add_product(d_cells,
                        span<const sample>(one.responses).row(rx, d_cells.size()),
                        cells.row(rx, d_cells.size()));
        }
    }
}

void distortion_remover::estimate_apart(span<const sample> cells)
{
    const size_t count = d_cells.size();
    for (stream& one : d_streams) {
        for (size_t rx = 0; rx < d_antennas; ++rx) {
            add_matched(cells.row(rx, count),
                        span<const sample>(one.responses).row(rx, count),
                        one.sender->tone->payload_power,
                        one.sent);
        }
        const sample back = std::conj(one.turn);
        for (size_t cell = 0; cell < count; ++cell) {
            one.sent[cell] *= back / d_total[cell];
        }
    }
}

bool distortion_remover::estimate_together(size_t block, span<const sample> cells)
{
    const auto has_filter = [](const stream& one) { return !one.sender->filters.empty(); };
    if (!std::all_of(d_streams.begin(), d_streams.end(), has_filter)) {
        return false;
    }
    const size_t count = d_cells.size();
    const size_t lane = block / (d_layout->blocks.size() / d_layout->lanes);
    const auto filter_of = [&](const stream& one) {
        return span<const sample>(one.sender->filters).row(lane, count);
    };
    d_sum.assign(count, 0);
    d_power.resize(count);
    for (size_t cell = 0; cell < count; ++cell) {
        d_power[cell] = d_noise + usual_distortion * d_total[cell];
    }
    for (size_t rx = 0; rx < d_antennas; ++rx) {
        d_joint.assign(count, 0);
        for (const stream& one : d_streams) {
            fill(0, d_cells);
            add_scaled(filter_of(one), one.turn, d_cells);
            add_product(d_cells, span<const sample>(one.responses).row(rx, count), d_joint);
        }
        add_matched(cells.row(rx, count), d_joint, 1, d_sum);
        add_power(d_joint, 1, d_power);
    }
    float misfit = 0;
    for (size_t cell = 0; cell < count; ++cell) {
        d_sum[cell] /= d_power[cell];
        misfit += std::norm(cells[cell]) / d_power[cell];
    }
    // Nodes of the user's own may send something else than the scheme says.
    if (!(misfit < worst_fit * d_gain * d_gain * static_cast<float>(count))) {
        return false;
    }
    for (stream& one : d_streams) {
        add_product(d_sum, filter_of(one), one.sent);
    }
    return true;
}

void distortion_remover::find_phase_noise(const stream& one, size_t block)
{
    const tone_track& tone = *one.sender->tone;
    const tone_track::sighting* seen = tone.at(d_layout->blocks[block]);
    if (!seen) {
        return;
    }
    const span<sample> sidebands = span<sample>(d_scratch).first(d_phase.cells());
    fill(0, sidebands);
    std::copy_n(&tone.sidebands[seen->first_sideband], sidebands.size() / 2, sidebands.begin());
    // As the cells, the phase is made earlier by the common delay.
    const auto size = static_cast<float>(d_blocks.size());
    const span<const sample> wander =
        d_phase.synthesise(sidebands, -d_common[block].delay, 2 * std::sqrt(size));
    const span<const sample> signal = d_blocks.synthesise(one.sent, 0, 1);
    for (size_t n = 0; n < signal.size(); ++n) {
        d_scratch[n] = signal[n] * sample(0, wander[n].real() + static_cast<float>(seen->phase));
    }
    d_blocks.analyse(d_scratch, 0, 1, d_cells);
}

} // namespace gr::cooprelay::kernels::air
