// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/channel/knowledge.h"

#include <gnuradio/cooprelay/slot.h>
#include <map>
#include <optional>
#include <set>
#include <tuple>

namespace gr::cooprelay {

//! Turns the bursts of one slot into what each node hears: fading, superposition and noise.
class propagation
{
public:
    propagation(network_config network, std::uint64_t seed, bool importance_sampling);

    const network_config& network() const { return d_network; }
    void set_noise(const std::vector<float>& variances);

    //! \p bursts holds one checked answer per node.
    reception hear(int node, const slot_position& at, const std::vector<burst>& bursts);

    //! The channel that hear() would report in a slot of this length, as in `sender`.
    shared_array<sample> channel(int from, int to, const slot_position& at, size_t length);

    //! Each lane's importance weight for the draws since the last call.
    std::vector<double> take_weights(size_t lanes);

    //! Make all the draws that hear() would in a round, and return each lane's weight for them.
    std::vector<double> round_weights(std::uint64_t first, size_t lanes);

private:
    struct link {
        link_config config;
        kernels::fading_link fading;
        shared_array<sample> reported; //!< shared by all slots of one draw
        std::optional<kernels::channel_knowledge> knowledge;
    };

    //! Two nodes and a slot. Both directions of a reciprocal link make one draw, with one name.
    using draw_name = std::tuple<int, int, int>;
    static draw_name name_draw(const link_config& link, int slot);

    void tilt_links();
    void weigh(const link& path, int slot);
    void add_noise(int node, reception& heard) const;
    link* drawn(int from, int to, const slot_position& at, size_t length);
    void lose_weak_signalling(int to, const slot_position& at, sender& known);
    void add_sender(int from, int to, const burst& sent, reception& heard);

    network_config d_network;
    kernels::random_stream d_noise;
    std::map<std::pair<int, int>, link> d_links;
    std::vector<double> d_weights;
    std::set<draw_name> d_weighed;
};

} // namespace gr::cooprelay
