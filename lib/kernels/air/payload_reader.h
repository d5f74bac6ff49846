// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/distortion_remover.h"
#include "kernels/air/lanes.h"
#include "kernels/air/turn_reader.h"

namespace gr::cooprelay::kernels::air {

/*!
 * Turns a segment's payload back into the node's samples, and gives the channel that they went
 * through.
 *
 * The senders' common delay, drift and rotation are taken out of both, so a flat channel comes out
 * flat.
 */
class payload_reader
{
public:
    payload_reader(const schedule& plan, const turn_reader& turns);

    //! \p senders are those that sent a payload. \p samples has a row per receive antenna.
    void read(const segment_samples& segment,
              const segment_layout& layout,
              span<heard_turn*> senders,
              float gain,
              const lane_rows<sample>& samples);

    //! After read(): \p out has a row for each pair, [receive][transmit], and is zero so far. A
    //! lane has a value per symbol, or per bin of its blocks.
    void channel(const heard_turn& sender,
                 const segment_layout& layout,
                 float gain,
                 const lane_rows<sample>& out);

private:
    void find_common(const segment_layout& layout, span<heard_turn*> senders);
    void store_block(size_t block, span<sample> cells, span<sample> samples);
    double time_of(const segment_layout& layout, size_t block) const;

    const schedule& d_plan;
    const turn_reader& d_turns;
    subcarriers d_blocks;
    dft d_gather;
    std::vector<sample> d_scrambler;
    std::vector<subcarriers::correction> d_common; //!< by block
    distortion_remover d_distortion;
    volk::vector<sample> d_received; //!< [receive][cell]
    volk::vector<sample> d_cells;
    volk::vector<sample> d_scratch;
};

} // namespace gr::cooprelay::kernels::air
