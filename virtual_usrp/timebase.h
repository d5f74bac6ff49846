// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <uhd/types/time_spec.hpp>

#include <optional>

namespace gr::cooprelay::virtual_usrp {

//! Between a board's time and the air's.
struct timebase {
    double air_time = 0;
    uhd::time_spec_t radio_time; //!< at air_time
    double rate = 1;             //!< the board's seconds in one of the air

    double to_air(const uhd::time_spec_t& time) const
    {
        return air_time + (time - radio_time).get_real_secs() / rate;
    }
    uhd::time_spec_t to_radio(double time) const { return radio_time + (time - air_time) * rate; }
};

//! A board's time now, and from its next pulse on.
struct board_time {
    timebase present;
    std::optional<timebase> at_next_pulse;

    timebase at(double time) const
    {
        return at_next_pulse && at_next_pulse->air_time <= time
                   ? timebase{ at_next_pulse->air_time, at_next_pulse->radio_time, present.rate }
                   : present;
    }
};

} // namespace gr::cooprelay::virtual_usrp
