// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/modulator.h"
#include "kernels/air/sequences.h"
#include "kernels/require.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::cooprelay::kernels::air {

modulator::modulator(const schedule& plan)
    : d_plan(plan),
      d_gain(plan.cell_amplitude()),
      d_codecs(plan),
      d_symbols(symbol_cells, symbol_size, plan.config().guard),
      d_blocks(plan.block_cells(), oversampling * plan.block_cells(), plan.config().guard),
      d_spread(plan.block_cells(), dft::direction::forward),
      d_up(up_chirp()),
      d_down(d_up),
      d_scrambler(scrambler(plan.block_cells())),
      d_comb(symbol_cells),
      d_block(plan.block_cells())
{
    for (sample& cell : d_down) {
        cell = std::conj(cell);
    }
}

extent modulator::extent_of(const burst_content& content, const timebase& time) const
{
    const segment_layout& segment = d_plan.segments().at(content.head.segment);
    const turn_layout* turn = segment.turn_of(content.head.node);
    require(turn != nullptr, "the node transmitted out of its turn");
    const size_t body = content.head.has_body ? segment.body_symbols * d_plan.symbol_length() : 0;
    const size_t end = content.payload.empty()
                           ? turn->offset + d_plan.head_length(turn->antennas) + body
                           : segment.length;
    const double first = std::round(time.at(turn->offset)) - burst_padding;
    return { static_cast<std::int64_t>(first),
             static_cast<size_t>(std::round(time.at(end)) + burst_padding - first) };
}

float modulator::modulate(const burst_content& content,
                          const timebase& time,
                          size_t length,
                          span<sample> signal)
{
    const extent where = extent_of(content, time);
    timebase within = time;
    within.start -= static_cast<double>(where.first);
    std::fill(signal.begin(), signal.end(), sample());
    for (size_t antenna = 0; antenna < signal.size() / length; ++antenna) {
        const span<sample> out = signal.row(antenna, length);
        write_antenna(content, within, antenna, out);
        if (time.frequency != 0) {
            rotate(out, 0, 2 * M_PI * time.frequency, out);
        }
    }

    float peak_power = 0;
    for (const sample value : signal) {
        peak_power = std::max(peak_power, std::norm(value));
    }
    const float factor = std::min(1.0F, peak_limit / std::sqrt(peak_power));
    if (factor < 1) {
        scale(signal, factor, signal);
    }
    return factor;
}

void modulator::write_antenna(const burst_content& content,
                              const timebase& time,
                              size_t antenna,
                              span<sample> signal)
{
    const segment_layout& segment = d_plan.segments()[content.head.segment];
    const turn_layout& turn = *segment.turn_of(content.head.node);
    const size_t step = d_plan.symbol_length();
    // The antennas share an oscillator, so one tone serves all.
    const float tone = antenna == 0 && d_plan.has_tones(segment) ? tone_power : 0;
    const auto set_tone = [&](subcarriers& symbols, float energy) {
        symbols.set_tone(schedule::tone_subcarrier(turn, symbols.cells()),
                         d_gain * std::sqrt(tone * energy));
    };
    set_tone(d_symbols, symbol_cells);
    for (size_t chirp = 2; tone > 0 && chirp < 2 * turn.antennas; ++chirp) {
        write_comb({}, symbol_cells, 1, time, turn.offset + chirp * step, signal);
    }
    d_symbols.write(d_up, time, turn.offset + 2 * antenna * step, d_gain, signal);
    d_symbols.write(d_down, time, turn.offset + (2 * antenna + 1) * step, d_gain, signal);

    size_t offset = turn.offset + 2 * turn.antennas * step;
    const auto write_word = [&](word_codec& codec, span<const bit> word) {
        const span<const sample> cells = codec.encode(word);
        for (size_t symbol = 0; symbol < codec.symbols(); ++symbol, offset += step) {
            write_comb(
                cells.row(symbol, symbol_cells), antenna, turn.antennas, time, offset, signal);
        }
    };
    std::array<bit, header::bits> head{};
    content.head.pack(head);
    write_word(d_codecs.for_header(), head);
    if (content.head.has_body) {
        write_word(d_codecs.for_body(segment, content.body.size()), content.body);
    }

    if (content.payload.empty()) {
        return;
    }
    for (size_t block = 0; block < segment.blocks.size(); ++block) {
        load_block(content.payload[antenna], block);
        set_tone(d_blocks, energy(d_block));
        d_blocks.write(d_block, time, segment.blocks[block], d_gain, signal);
    }
    for (const size_t pilot : segment.pilots) {
        write_comb(d_up, turn.first_stream + antenna, segment.streams, time, pilot, signal);
    }
}

void modulator::write_comb(span<const sample> cells,
                           size_t comb,
                           size_t combs,
                           const timebase& time,
                           size_t offset,
                           span<sample> signal)
{
    std::fill(d_comb.begin(), d_comb.end(), sample());
    for (size_t cell = comb; cell < symbol_cells; cell += combs) {
        d_comb[cell] = cells[cell];
    }
    d_symbols.write(d_comb, time, offset, d_gain * std::sqrt(static_cast<float>(combs)), signal);
}

void modulator::load_block(span<const sample> payload, size_t block)
{
    const size_t cells = d_block.size();
    if (d_plan.has_blocks()) {
        const size_t prefix = d_plan.config().prefix;
        d_spread.transform(payload.row(block, prefix + cells).subspan(prefix), d_block);
    } else {
        const span<const sample> rest = payload.subspan(block * cells);
        const auto end = std::copy_n(rest.begin(), std::min(cells, rest.size()), d_block.begin());
        std::fill(end, d_block.end(), sample());
    }
    for (size_t cell = 0; cell < cells; ++cell) {
        d_block[cell] *= d_scrambler[cell];
    }
}

} // namespace gr::cooprelay::kernels::air
