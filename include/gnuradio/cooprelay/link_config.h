// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The description of a network that the link medium plays. Nodes go by their index.

#include <algorithm>
#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace gr::cooprelay {

//! How long a link keeps one draw. `none` is a constant gain.
enum class fading { round, slot, symbol, none };

struct node_config {
    std::size_t transmit_antennas = 1;
    std::size_t receive_antennas = 1;
    float noise = 1; //!< variance per complex sample
};

//! Gains to play in place of a law's: [draw][receive][transmit][tap], each tap of mean power 1.
struct measured_draws {
    std::vector<std::complex<float>> gains;
};

//! One direction. A link from a node to itself is a full-duplex loop: it is reported, not applied.
struct link_config {
    int sender = 0;
    int receiver = 0;
    std::vector<float> taps = { 1 }; //!< mean power of each sample-spaced tap, per antenna pair
    fading redraw = fading::round;
    bool reciprocal = false;    //!< shares its draw with the opposite link
    float estimation_error = 0; //!< variance of the error in the estimate of each tap
    float k_factor = 0;         //!< line of sight over scattered power, in the first tap
    float nakagami_m = 1;       //!< of every tap; infinity keeps the magnitude and draws the phase
    //! Imperfect CSI: a tap h of mean power P is estimated as ρ·h + CN(0, (1 - ρ² + error)·P).
    float correlation = 1;
    float knowledge_error = 0;
    //! All links that have them take the same draw in a round, picked at random.
    std::shared_ptr<measured_draws> measured = nullptr;
    //! The largest Doppler shift times a round's duration. With 0, all draws are independent.
    double doppler = 0;
    //! It takes the measured draw so many after that one, so that two links can share their draws.
    std::size_t measured_offset = 0;
};

struct slot_config {
    std::vector<int> senders;   //!< those that may transmit
    std::vector<int> receivers; //!< those that listen, in the lanes where they do not transmit
    std::size_t length = 0;     //!< samples; 0 carries control values alone, over no link
    std::size_t controls = 0;   //!< the most control values that a sender attaches
    //! A lane's control values are all 0, or else follow from channels alone. The lanes of a
    //! segment on the air then share one set.
    bool shares_controls = false;
    //! It is the same time as the slot before, played apart for a full-duplex relay.
    bool simultaneous = false;
    //! It costs no channel uses in a trial in which nobody sends.
    bool optional = false;

    bool has_sender(int node) const { return std::count(senders.begin(), senders.end(), node); }
    bool has_receiver(int node) const
    {
        return std::count(receivers.begin(), receivers.end(), node);
    }
};

struct network_config {
    std::vector<node_config> nodes;
    std::vector<link_config> links;
    std::vector<slot_config> slots;
    //! A link with several taps is reported on this many bins. With 0, the symbols ride on 128
    //! subcarriers, as on the air.
    std::size_t dft_size = 0;
    std::size_t rounds = 1; //!< in each trial
    //! On the link medium, signalling is lost below this SNR, as a ratio. With 0 it never is.
    float signalling_snr = 0;
};

} // namespace gr::cooprelay
