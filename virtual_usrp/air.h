// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "interprocess.h"
#include "options.h"
#include "timebase.h"

#include <gnuradio/cooprelay/span.h>

#include <limits>

namespace gr::cooprelay::virtual_usrp {

constexpr size_t max_channels = 4;
//! What a radio may have queued ahead of the air's time. As much again is kept behind it.
constexpr size_t queue_samples = 1 << 18;
constexpr size_t queue_emissions = 512;

//! An unbroken run of samples. Times and frequencies are the air's, which are the true ones.
struct emission {
    double start = 0;
    double period = 0;
    double carrier = 0;      //!< Hz
    double phase = 0;        //!< of the carrier at time 0, in cycles
    double lag = 0;          //!< seconds from the start to the antenna
    unsigned channels = 0;   //!< a bit for each that sends
    size_t seat = 0;         //!< whose it is
    std::uint64_t first = 0; //!< where its samples are kept
    std::uint64_t length = 0;

    double end() const { return start + period * length; }
};

/*!
 * One radio's seat in a medium that radios of all processes share: a clock, and what each has sent.
 *
 * The clock follows the wall's, but does not pass the time that any receiver holds it at.
 */
class air
{
public:
    static constexpr double never = std::numeric_limits<double>::infinity();

    //! \throws std::runtime_error if the serial is in use, or the air is full or paced otherwise.
    explicit air(const options& radio);
    ~air();

    static bool is_held_by_another_process(const std::string& name, const std::string& serial);

    const virtual_usrp::pace& pace() const;
    size_t seat() const { return d_seat; }
    std::string serial_at(size_t seat) const;
    //! The first that this radio sent since it was opened; of length 0 if there is none.
    emission first_emission(const std::string& serial) const;

    //! What MIMO cables carry. There is none from a radio that has never been opened.
    void offer_time(const board_time& time);
    std::optional<board_time> time_of(const std::string& serial) const;

    double now();
    //! Let the clock run to \p time and no further.
    void hold_at(double time);
    //! Sleep until the air's \p time, or at most for \p wall_seconds. \returns the air's time.
    double wait_until(double time, double wall_seconds = never);

    //! When this radio's last emission ends.
    double busy_until() const;
    //! How many samples its queue takes at present.
    size_t room();
    //! Give one channel's samples for the next emission.
    void stage(size_t channel, span<const sample> samples);
    //! Send the staged samples, unless the start has passed. \returns whether it was in time.
    bool emit(emission sent);

    //! All emissions that reach into a span of time.
    std::vector<emission> between(double from, double to) const;
    //! Samples of an emission from \p first on, with zeros before and behind it.
    void read(const emission& sent, size_t channel, std::int64_t first, span<sample> out) const;

private:
    struct place;
    struct state;

    void take_seat(const options& radio);
    bool is_present(const place& radio) const;
    const place* place_of(const std::string& serial) const;
    double held_at() const;
    double advance();
    void stop_waiting_for_the_lost();
    place& own() const;

    const std::string d_name;
    const std::optional<claim> d_serial;
    std::shared_ptr<state> d_state;
    size_t d_seat = 0;
};

} // namespace gr::cooprelay::virtual_usrp
