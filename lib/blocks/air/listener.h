// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/payload_reader.h"
#include "kernels/air/sender_images.h"
#include "kernels/channel/knowledge.h"

#include <gnuradio/cooprelay/slot.h>
#include <map>

namespace gr::cooprelay {

//! Decides who sent what in each segment, and puts a slot as a node expects it from any medium.
class listener
{
public:
    listener(const kernels::air::schedule& plan, int node);

    //! Whether the schedule has this node listen in the segment.
    bool listens_to(const kernels::air::segment_layout& layout) const;
    bool has_link_from(int sender) const { return d_link_gains[sender] >= 0; }

    //! Read the other nodes' turns. \returns those that held a burst, valid until the next call.
    span<kernels::air::heard_turn*> hear(const kernels::air::segment_samples& samples,
                                         const kernels::air::phase_follower& phases,
                                         std::uint64_t round,
                                         const kernels::air::segment_layout& layout,
                                         double frequency_variance);

    //! After hear(), for a segment of the network's: fill its lanes in the slot's reception.
    void deliver(const kernels::air::segment_samples& samples,
                 std::uint64_t round,
                 const kernels::air::segment_layout& layout);
    //! The lanes of segments that were not delivered are silent. Without any, it has no senders.
    reception take_reception(std::uint64_t round, int slot);

    //! Whether a word that the burst had, or may have had, was too weak.
    static bool is_damaged(const kernels::air::heard_turn& turn)
    {
        return !turn.head || (turn.head->has_body && !turn.has_body);
    }

private:
    bool read_turn(const kernels::air::segment_samples& samples,
                   std::uint64_t round,
                   const kernels::air::segment_layout& layout,
                   const kernels::air::turn_layout& place,
                   double frequency_variance,
                   kernels::air::heard_turn& turn);
    void open_reception(const slot_position& at, const kernels::air::segment_layout& layout);
    //! Fill d_signals. \returns false if the sender was silent, or not all that is needed arrived.
    bool read_signals(const kernels::air::heard_turn& turn,
                      const kernels::air::segment_layout& layout);
    void add_sender(const kernels::air::heard_turn& turn,
                    const kernels::air::segment_layout& layout,
                    sender& known);
    void find_filters(const kernels::air::segment_layout& layout, kernels::air::heard_turn& turn);
    void track_noise(float measured);
    void track_level(std::uint64_t round);

    const kernels::air::schedule& d_plan;
    const int d_node;
    kernels::air::turn_reader d_turns;
    kernels::air::payload_reader d_payload;
    kernels::air::sender_images d_images;
    std::vector<float> d_link_gains; //!< by sender; negative if the network has no such link
    std::map<int, kernels::channel_knowledge> d_knowledge; //!< by sender

    std::vector<kernels::air::heard_turn> d_heard; //!< by sender
    std::vector<kernels::air::heard_turn*> d_detected;
    std::vector<kernels::air::heard_turn*> d_sending;   //!< those of them with a payload
    std::map<std::pair<int, int>, bool> d_had_controls; //!< ever, by slot and sender
    kernels::air::lane_signals d_signals;
    reception d_reception;
    float d_delivered = 0; //!< its segments so far
    float d_noise = 0;
    float d_steady_slots = 0; //!< those that d_noise is the mean of
    float d_level = 0;        //!< the mean of measured over expected link gains
    float d_gain = 1;
    std::optional<std::uint64_t> d_gain_round;
};

} // namespace gr::cooprelay
