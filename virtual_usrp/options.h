// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// A virtual USRP's device arguments. docs/virtual-usrp.md lists them.

#include "models.h"

#include <gnuradio/cooprelay/link_config.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace gr::cooprelay::virtual_usrp {

constexpr std::size_t longest_name = 32;

//! The serials that an address names: `serial`, or `addr0` and on for boards that are opened as
//! one.
std::vector<std::string> boards_named(const std::map<std::string, std::string>& arguments);

//! How an air's time passes. Its first radio decides.
struct pace {
    double speed = 1;     //!< the most seconds of the air for one of the wall
    double patience = 10; //!< wall seconds that a step waits for a host; 0 never waits
    double step = 1e-3;   //!< seconds of samples that hosts are given at once
};

//! The path from one sender to this radio.
struct path {
    double amplitude = 0.1;
    double delay = 0; //!< seconds
    //! Its taps are a sample apart, its Doppler shift is in Hz, and it is redrawn by the
    //! round_grid.
    link_config link = { 0, 0, { 1 }, fading::none };

    bool is_in_blocks() const { return link.redraw != fading::none; }
    //! With the path's gain. One that stands still keeps one draw of a random phase.
    link_config as_link() const;
};

//! When block fading is drawn anew, in the master's samples from its first burst on.
struct round_grid {
    std::string master;
    double length = 0;
    std::vector<double> slots = { 0 };
};

//! A front end's impairments, alike in both directions.
struct flaws {
    double image = 0;           //!< amplitude against the signal's
    double phase_noise = 0;     //!< radians, RMS
    double edge_gain = 1;       //!< amplitude at a quarter of the sample rate against the centre
    double full_scale_gain = 1; //!< of the transmit amplifier, against that of small signals
    double ramp = 0;            //!< seconds in which that gain rises from 0, at each burst's start
    std::optional<direction> swapped;
};

struct options {
    //! \throws std::invalid_argument naming the key, the value and what is allowed.
    explicit options(std::map<std::string, std::string> arguments);

    const path& path_from(const std::string& sender) const;

    //! The board that has a channel.
    std::size_t board_of(std::size_t channel) const { return channel / channels; }

    std::vector<std::string> boards; //!< their serials
    std::string serial;              //!< the first board's, by which the air knows them all
    std::string air = "default";
    const model* product = &models.front();
    std::size_t channels = 0; //!< of each board
    std::optional<double> master_clock_rate;
    std::size_t seed = 1;
    double clock_error = 0; //!< relative, of the internal oscillator
    bool has_reference = true;
    double reference_error = 0; //!< relative, of the external 10 MHz
    std::string mimo;           //!< the radio at the other end of the first board's MIMO cable
    std::size_t usb_frames = 16;
    std::optional<double> socket_bytes;
    double noise = 1e-6; //!< variance at a receive gain of 0 dB
    double dc = 0;       //!< amplitude
    flaws front_end;
    path any_path;
    std::map<std::string, path> paths;
    round_grid rounds;

    std::optional<double> speed, patience, step;

    std::vector<double> late_bursts; //!< which bursts reach the radio too late, counted from 1
    std::vector<double> overflows;   //!< seconds after another radio is first heard
    bool locks_oscillators = true;
    bool gives_samples = true;
    std::string unplug_event; //!< the cable is pulled as this happens for the unplug_count'th time
    std::size_t unplug_count = 1;
};

} // namespace gr::cooprelay::virtual_usrp
