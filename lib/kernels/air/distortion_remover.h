// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/turn_reader.h"

namespace gr::cooprelay::kernels::air {

/*!
 * Takes each sender's own distortion out of a payload's cells, by estimating what it has sent.
 *
 * With independent senders, that is X̂ = p·conj(H)·Y / (Σp|H|² + N), for payloads of power p. It
 * removes the whole image of one sender, and half of those of two equal ones. Senders of a common
 * signal, with the filters G, form one channel V = ΣHG, and X̂ = G·conj(V)·Y / (|V|² + N). That
 * removes their images, and also the phase noise by which they differ.
 */
class distortion_remover
{
public:
    distortion_remover(const schedule& plan, const turn_reader& turns);

    static bool is_needed(span<heard_turn*> senders);

    //! \p common is what was taken out of each block, and \p gain what its cells were scaled by.
    void prepare(const segment_layout& layout,
                 span<heard_turn*> senders,
                 span<const subcarriers::correction> common,
                 size_t antennas,
                 float gain);
    //! \p cells is [receive][cell].
    void remove(size_t block, span<sample> cells);

private:
    //! One transmit antenna.
    struct stream {
        const heard_turn* sender;
        size_t antenna;
        std::vector<sample> responses; //!< [receive][cell]
        double since;                  //!< from its training to this block
        sample turn;                   //!< of its carrier in this block
        std::vector<sample> sent;      //!< X̂
    };

    void estimate_apart(span<const sample> cells);
    //! \returns false if the cells do not fit the common signal.
    bool estimate_together(size_t block, span<const sample> cells);
    //! Fill d_cells with what the stream's own phase noise adds to what it has sent.
    void find_phase_noise(const stream& one, size_t block);

    const schedule& d_plan;
    const turn_reader& d_turns;
    subcarriers d_blocks;
    subcarriers d_phase;
    const segment_layout* d_layout = nullptr;
    span<const subcarriers::correction> d_common;
    size_t d_antennas = 0;
    float d_gain = 1;
    float d_noise = 0;
    std::vector<stream> d_streams;
    std::vector<float> d_total; //!< by cell: Σp|H|² + N
    std::vector<float> d_power;
    volk::vector<sample> d_cells, d_joint, d_sum, d_scratch;
};

} // namespace gr::cooprelay::kernels::air
