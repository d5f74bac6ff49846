// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "air.h"
#include "kernels/channel/random.h"

#include <uhd/types/time_spec.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>

namespace gr::cooprelay::virtual_usrp {

//! A converter's limit.
inline sample clipped(sample value)
{
    return { std::clamp(value.real(), -1.0F, 1.0F), std::clamp(value.imag(), -1.0F, 1.0F) };
}

//! Between a radio's time and the air's.
struct timebase {
    double air_time = 0;
    uhd::time_spec_t radio_time; //!< at air_time
    double rate = 1;             //!< the radio's seconds in one of the air

    double to_air(const uhd::time_spec_t& time) const
    {
        return air_time + (time - radio_time).get_real_secs() / rate;
    }
    uhd::time_spec_t to_radio(double time) const { return radio_time + (time - air_time) * rate; }
};

//! One direction's settings. As on a B210, its channels share their rate and their oscillator.
struct front_end {
    double sample_rate = 1e6;
    double oscillator = 1e9;                               //!< Hz
    double shift = 0;                                      //!< Hz, added digitally
    double phase = 0;                                      //!< cycles
    std::array<float, max_channels> gain = { 1, 1, 1, 1 }; //!< amplitude
};

//! A direction at one moment, in the air's true units.
struct tuning : front_end {
    timebase clock;

    double period() const { return 1 / (sample_rate * clock.rate); }
    double carrier() const { return (oscillator + shift) * clock.rate; }
};

//! What a device's streams and properties share. Any thread may call it.
class radio
{
public:
    explicit radio(const options& given);

    const options settings;
    air medium;

    //! Random numbers that depend on the seed, this radio's serial and \p purpose alone.
    kernels::random_stream random(const std::string& purpose) const;

    tuning tuned(direction way);
    template <typename Change>
    void adjust(direction way, Change change)
    {
        const std::lock_guard lock(d_mutex);
        change(d_front_ends[way]);
    }
    //! As on hardware, the oscillator comes up with a new phase.
    void tune(direction way, double frequency);

    double tick_rate();
    //! The count of ticks stays, so the time jumps.
    void set_tick_rate(double rate);
    //! Set an automatic master clock for the latest sample rate and so many channels.
    void choose_tick_rate(size_t channels);
    void set_sample_rate(direction way, double rate, size_t channels);

    uhd::time_spec_t time_now();
    void set_time_now(const uhd::time_spec_t& time);
    uhd::time_spec_t time_at_last_pps();
    void set_time_at_next_pps(const uhd::time_spec_t& time);

    void use_external_clock(bool external);
    void use_time_source(const std::string& source);
    bool is_locked();

    /*!
     * Call this for all that has to pass the cable, with the name that `unplug` has for it, if any.
     * \throws uhd::io_error once the cable is pulled.
     */
    void reach(std::string_view event = {});

    std::atomic<bool> has_automatic_tick_rate;

private:
    //! Apply a pulse that has passed. \returns the air's time.
    double catch_up();
    std::optional<double> last_pulse(double time) const;

    std::mutex d_mutex;
    std::array<front_end, 2> d_front_ends;
    timebase d_clock;
    std::optional<timebase> d_at_next_pulse;
    bool d_external_clock = false;
    bool d_has_pps = true;
    double d_pps_offset = 0; //!< seconds after the air's whole ones
    bool d_was_set_at_pulse = false;
    double d_tick_rate;
    std::optional<double> d_latest_rate;
    std::atomic<size_t> d_unplug_events = 0;
    std::uint64_t d_tunes = 0;
};

} // namespace gr::cooprelay::virtual_usrp
