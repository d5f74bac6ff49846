// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/core/metadata.h"
#include "kernels/air/turn_reader.h"

#include <gnuradio/cooprelay/air/blocks.h>

#include <numeric>

namespace gr::cooprelay {

//! Each sender's first channel estimate in a round, for the receiver's port `channels`.
class round_channels
{
public:
    round_channels(const kernels::air::schedule& plan, int node)
        : d_receive(plan.node(node).receive_antennas), d_noise(plan.config().network.nodes.size())
    {
        for (const node_config& sender : plan.config().network.nodes) {
            d_transmit = std::max(d_transmit, sender.transmit_antennas);
        }
        d_taps = channel_taps(plan.config());
        open();
    }

    void open()
    {
        std::fill(d_noise.begin(), d_noise.end(), 0.0F);
        d_gains.assign(d_noise.size() * d_receive * d_transmit * d_taps, sample());
    }

    void hear(const kernels::air::heard_turn& burst)
    {
        using namespace kernels::air;
        const size_t sender = burst.layout.node, antennas = burst.layout.antennas;
        if (d_noise[sender] > 0) {
            return;
        }
        d_noise[sender] = burst.noise;
        std::array<sample, symbol_cells> cells;
        for (size_t pair = 0; pair < d_receive * antennas; ++pair) {
            const size_t row =
                (sender * d_receive + pair / antennas) * d_transmit + pair % antennas;
            for (size_t tap = 0; tap < d_taps; ++tap) { // on the grid on which it is sparsest
                delay_cells(span<const sample>(burst.responses).row(pair, symbol_cells),
                            -burst.channel.first_delay - static_cast<double>(oversampling * tap),
                            { cells.data(), cells.size() });
                d_gains[row * d_taps + tap] =
                    std::accumulate(cells.begin(), cells.end(), sample()) / float{ symbol_cells };
            }
        }
    }

    pmt::pmt_t to_pdu(std::uint64_t round) const
    {
        const pmt::pmt_t metadata = with(pmt::make_dict(), keys::round, pmt::from_uint64(round));
        return pmt::cons(with(metadata, keys::noise, pmt::init_f32vector(d_noise.size(), d_noise)),
                         pmt::init_c32vector(d_gains.size(), d_gains));
    }

private:
    size_t d_receive;
    size_t d_transmit = 1;
    size_t d_taps;
    std::vector<float> d_noise;  //!< [sender]; 0 if it was not heard
    std::vector<sample> d_gains; //!< [sender][receive][transmit][tap]
};

} // namespace gr::cooprelay
