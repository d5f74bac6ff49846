// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/turn_reader.h"

namespace gr::cooprelay::kernels::air {

/*!
 * Learns each sender's IQ image from its training, for the readers to take out.
 *
 * A follower shifts its signal by f onto the master's carrier, and its mixer mirrors that about its
 * own. So the image of x is w·conj(x)·exp(jθt), with θ = −4πf. A chirp times what the channel
 * leaves unexplained of it is then a tone of frequency θ and size w, which adds up from burst to
 * burst. Two chirps give θ too roughly for a long payload, so each burst's pilots refine it.
 */
class sender_images
{
public:
    sender_images(const schedule& plan, const turn_reader& turns);

    //! It is not known until it is beyond doubt.
    const sender_image& of(int node) const { return d_senders[node].image; }

    void learn(const segment_samples& segment, const heard_turn& turn);
    //! Refine the spin of those that sent a payload. Forget, for this burst, one that noise hides.
    void
    follow(const segment_samples& segment, const segment_layout& layout, span<heard_turn*> senders);

private:
    struct sender {
        std::vector<sample> products; //!< [antenna][up, down][sample]
        std::array<float, max_antennas> weights{};
        std::uint64_t bursts = 0;
        sender_image image;
    };

    void add_products(const segment_samples& segment, const heard_turn& turn, sender& known);
    double strongest_spin(const sender& known);
    //! An antenna's two products, each summed with \p spin taken out.
    std::array<sample, 2> sums(const sender& known, size_t antenna, double spin);
    void solve(bool is_master, sender& known);
    //! Fill d_rest with what the senders' pilots do not explain of this one.
    void read_rest(const segment_samples& segment,
                   const segment_layout& layout,
                   span<heard_turn*> senders,
                   size_t pilot);
    //! After read_rest(): the log-likelihood ratio of the sender's image is its real part.
    sample match_image(const heard_turn& turn, const segment_layout& layout, size_t pilot);

    const schedule& d_plan;
    const turn_reader& d_turns;
    subcarriers d_symbols;
    dft d_search;
    std::array<std::vector<sample>, 2> d_chirps, d_chirp_samples; //!< up, down
    std::vector<sender> d_senders;
    std::vector<sample> d_cells, d_heard, d_rest, d_matches;
    volk::vector<sample> d_spectrum;
    std::vector<float> d_power;
};

} // namespace gr::cooprelay::kernels::air
