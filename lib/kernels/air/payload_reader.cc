// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/payload_reader.h"
#include "kernels/air/sequences.h"
#include "kernels/vector_math.h"

#include <algorithm>

namespace gr::cooprelay::kernels::air {

payload_reader::payload_reader(const schedule& plan, const turn_reader& turns)
    : d_plan(plan),
      d_turns(turns),
      d_blocks(plan.block_cells(), oversampling * plan.block_cells(), plan.config().guard),
      d_gather(plan.block_cells(), dft::direction::inverse),
      d_scrambler(scrambler(plan.block_cells())),
      d_distortion(plan, turns),
      d_cells(plan.block_cells()),
      d_scratch(d_blocks.size())
{
}

double payload_reader::time_of(const segment_layout& layout, size_t block) const
{
    return layout.blocks[block] + d_blocks.centre();
}

void payload_reader::find_common(const segment_layout& layout, span<heard_turn*> senders)
{
    d_common.assign(layout.blocks.size(), {});
    if (senders.empty()) {
        return;
    }
    const heard_turn* strongest = senders[0];
    double power = 0;
    double spin = 0;
    double drift = 0;
    for (const heard_turn* sender : senders) {
        strongest = sender->channel.power > strongest->channel.power ? sender : strongest;
        power += sender->channel.power;
        spin += sender->channel.power * sender->carrier.slope();
        drift += sender->channel.power * sender->carrier.drift();
    }
    const double middle = time_of(layout, layout.blocks.size() / 2);
    for (size_t block = 0; block < d_common.size(); ++block) {
        sample turn = 0;
        for (const heard_turn* sender : senders) {
            const carrier_fit& carrier = sender->carrier;
            turn += sender->channel.power * carrier.gain(time_of(layout, block), middle) *
                    std::conj(carrier.gain(middle, middle));
        }
        const double lag = drift / power * (time_of(layout, block) - strongest->carrier.origin());
        d_common[block] = {
            strongest->channel.onset + lag, std::arg(turn), spin / power, drift / power
        };
    }
}

void payload_reader::read(const segment_samples& segment,
                          const segment_layout& layout,
                          span<heard_turn*> senders,
                          float gain,
                          const lane_rows<sample>& samples)
{
    find_common(layout, senders);
    d_distortion.prepare(layout, senders, d_common, segment.antennas, gain);
    d_received.resize(segment.antennas * d_cells.size());
    const auto cells_at = [this](size_t antenna) {
        return span<sample>(d_received).row(antenna, d_cells.size());
    };
    for (size_t block = 0; block < layout.blocks.size(); ++block) {
        for (size_t antenna = 0; antenna < segment.antennas; ++antenna) {
            d_blocks.read(segment.antenna(antenna),
                          segment.time,
                          layout.blocks[block],
                          d_common[block],
                          gain / d_plan.cell_amplitude(),
                          cells_at(antenna));
        }
        d_distortion.remove(block, d_received);
        for (size_t antenna = 0; antenna < segment.antennas; ++antenna) {
            store_block(block, cells_at(antenna), samples[antenna]);
        }
    }
}

void payload_reader::store_block(size_t block, span<sample> cells, span<sample> samples)
{
    for (size_t cell = 0; cell < cells.size(); ++cell) {
        cells[cell] *= std::conj(d_scrambler[cell]);
    }
    if (d_plan.has_blocks()) {
        const size_t prefix = d_plan.config().prefix;
        const span<sample> out = samples.row(block, prefix + cells.size());
        d_gather.transform(cells, out.subspan(prefix));
        std::copy(out.end() - prefix, out.end(), out.begin());
    } else {
        const span<sample> rest = samples.subspan(block * cells.size());
        std::copy_n(cells.begin(), std::min(cells.size(), rest.size()), rest.begin());
    }
}

void payload_reader::channel(const heard_turn& sender,
                             const segment_layout& layout,
                             float gain,
                             const lane_rows<sample>& out)
{
    const size_t blocks = layout.blocks.size();
    const size_t cells = d_cells.size();
    // A lane's blocks share one channel, whereas plain symbols get one for each symbol of the air.
    const size_t sharing = d_plan.has_blocks() ? blocks / layout.lanes : 1;
    const span<sample> response = d_cells;
    for (size_t pair = 0; pair < out.rows(); ++pair) {
        const double measured = d_turns.training_time(sender.layout, pair % sender.layout.antennas);
        const auto delay_in = [&](size_t first, size_t count) {
            const auto of = [&](size_t block) {
                return sender.carrier.drift() * (time_of(layout, block) - measured) -
                       d_common[block].delay;
            };
            return (of(first) + of(first + count - 1)) / 2;
        };
        const double delay = delay_in(0, blocks);
        sender.channel.response(pair, -delay, d_blocks, d_scratch, response);
        for (size_t first = 0; first < blocks; first += sharing) {
            sample mean = 0;
            for (size_t block = first; block < first + sharing; ++block) {
                mean += sender.carrier.gain(time_of(layout, block), measured) *
                        std::polar(gain, static_cast<float>(-d_common[block].phase)) /
                        static_cast<float>(sharing);
            }
            if (!d_plan.has_blocks()) { // else the phase does not hold for all that share it
                mean *= sender.tone->turn_at(layout.blocks[first]);
            }
            span<const sample> delayed = response;
            if (sharing < blocks) {
                delay_cells(response, delay_in(first, sharing) - delay, d_scratch);
                delayed = d_scratch;
            }
            const span<sample> rest = out[pair].subspan(first / sharing * cells);
            const size_t count = std::min(cells, rest.size());
            add_scaled(delayed.first(count), mean, rest.first(count));
        }
    }
}

} // namespace gr::cooprelay::kernels::air
