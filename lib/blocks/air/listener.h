// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/payload_reader.h"

#include <gnuradio/cooprelay/slot.h>
#include <map>

namespace gr::cooprelay {

//! Decides who sent what in a slot, and puts it as a node expects it from any medium.
class listener
{
public:
    listener(const kernels::air::schedule& plan, int node);

    //! Whether the schedule has this node listen in the slot.
    bool listens_to(int slot) const;
    bool has_link_from(int sender) const { return d_link_gains[sender] >= 0; }

    //! Read the other nodes' turns. \returns those that held a burst, valid until the next call.
    span<kernels::air::heard_turn*> hear(const kernels::air::slot_samples& samples,
                                         const slot_position& at,
                                         double frequency_variance);

    //! After hear(), for one of the network's slots.
    reception deliver(const kernels::air::slot_samples& samples, const slot_position& at);

    //! Whether a word that the burst had, or may have had, was too weak.
    static bool is_damaged(const kernels::air::heard_turn& turn)
    {
        return !turn.head || (turn.head->has_body && !turn.has_body);
    }

private:
    bool read_turn(const kernels::air::slot_samples& samples,
                   const slot_position& at,
                   const kernels::air::turn_layout& layout,
                   double frequency_variance,
                   kernels::air::heard_turn& turn);
    //! Marks the sender active and gives it its control values, if all that is needed arrived.
    void add_signalling(const kernels::air::heard_turn& turn, int slot, sender& known);
    void track_noise(float measured);
    void track_level(const slot_position& at);

    const kernels::air::schedule& d_plan;
    const int d_node;
    kernels::air::turn_reader d_turns;
    kernels::air::payload_reader d_payload;
    std::vector<float> d_link_gains; //!< by sender; negative if the network has no such link

    std::vector<kernels::air::heard_turn> d_heard; //!< by sender
    std::vector<kernels::air::heard_turn*> d_detected;
    std::vector<kernels::air::heard_turn*> d_sending;   //!< those of them with a payload
    std::map<std::pair<int, int>, bool> d_had_controls; //!< ever, by slot and sender
    std::vector<float> d_controls;
    float d_noise = 0;
    float d_steady_slots = 0; //!< those that d_noise is the mean of
    float d_level = 0;        //!< the mean of measured over expected link gains
    float d_gain = 1;
    std::optional<std::uint64_t> d_gain_round;
};

} // namespace gr::cooprelay
