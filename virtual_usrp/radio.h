// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "air.h"
#include "kernels/channel/random.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>

namespace gr::cooprelay::virtual_usrp {

//! A converter's limit, for one part of a sample.
inline float clipped(float part) { return std::min(std::max(part, -1.0F), 1.0F); }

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

    tuning tuned(direction way, size_t board = 0);
    //! Whether the boards of these channels have one clock and one time, as a stream needs.
    bool are_aligned(const std::vector<size_t>& channels);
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

    uhd::time_spec_t time_now(size_t board);
    void set_time_now(size_t board, const uhd::time_spec_t& time);
    uhd::time_spec_t time_at_last_pps(size_t board);
    void set_time_at_next_pps(size_t board, const uhd::time_spec_t& time);

    void use_clock_source(size_t board, const std::string& source);
    void use_time_source(size_t board, const std::string& source);
    bool is_locked(size_t board);

    /*!
     * Call this for all that has to pass the cable, with the name that `unplug` has for it, if any.
     * \throws uhd::io_error once the cable is pulled.
     */
    void reach(std::string_view event = {});

    std::atomic<bool> has_automatic_tick_rate;

private:
    struct motherboard {
        board_time time;
        std::string clock_source = "internal", time_source = "internal";
        bool was_set_at_pulse = false;
    };

    //! Apply pulses that have passed, and what MIMO cables carry. \returns the air's time.
    double catch_up();
    //! The time at the other end of a board's MIMO cable, if a radio is there.
    std::optional<timebase> over_the_cable(size_t board, double time) const;
    std::optional<double> last_pulse(size_t board, double time) const;
    void set_clock(size_t board, const board_time& time);

    std::mutex d_mutex;
    std::array<front_end, 2> d_front_ends;
    std::vector<motherboard> d_boards;
    double d_tick_rate;
    std::optional<double> d_latest_rate;
    std::atomic<size_t> d_unplug_events = 0;
    std::uint64_t d_tunes = 0;
};

} // namespace gr::cooprelay::virtual_usrp
