// SPDX-License-Identifier: GPL-3.0-or-later

#include "radio.h"

#include <uhd/exception.hpp>

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

//! Up to two half-band filters halve the rate. The CIC filter behind them divides by at most 128.
double divider_for(const model& product, double ratio)
{
    const double wanted = std::clamp(ratio, product.dividers.lowest, product.dividers.highest);
    const double step = wanted > 256 ? 4 : wanted > 128 ? 2 : 1;
    return step * std::round(wanted / step);
}

} // namespace

radio::radio(const options& given)
    : settings(given),
      medium(given),
      has_automatic_tick_rate(given.product->kind == family::b200 && !given.master_clock_rate),
      d_boards(given.boards.size()),
      d_tick_rate(given.master_clock_rate.value_or(given.product->tick_rate))
{
    // Each board counts from when it was opened, and the next one is opened a little later.
    for (size_t board = 0; board < d_boards.size(); ++board) {
        set_clock(board, { { medium.now(), -0.3 * board, 1 + given.clock_error }, {} });
    }
}

kernels::random_stream radio::random(const std::string& purpose) const
{
    kernels::random_stream stream(settings.seed);
    for (const unsigned char letter : settings.serial + "," + purpose) {
        stream = stream.fork(letter);
    }
    return stream;
}

void radio::set_clock(size_t board, const board_time& time)
{
    d_boards[board].time = time;
    if (board == 0) {
        medium.offer_time(time);
    }
}

std::optional<timebase> radio::over_the_cable(size_t board, double time) const
{
    if (!settings.has_reference) {
        return std::nullopt;
    }
    if (board > 0 || settings.mimo.empty()) {
        return board > 0 ? d_boards[0].time.at(time) : timebase();
    }
    const std::optional<board_time> theirs = medium.time_of(settings.mimo);
    return theirs ? std::optional(theirs->at(time)) : std::nullopt;
}

double radio::catch_up()
{
    const double time = medium.now();
    for (size_t board = 0; board < d_boards.size(); ++board) {
        motherboard& own = d_boards[board];
        if (own.time.at_next_pulse && own.time.at_next_pulse->air_time <= time) {
            own.time = { own.time.at(time), {} };
        }
        const bool has_cable = own.clock_source == "mimo" || own.time_source == "mimo";
        if (const auto theirs = has_cable ? over_the_cable(board, time) : std::nullopt) {
            timebase& clock = own.time.present;
            if (own.time_source == "mimo") {
                clock = *theirs;
            } else if (clock.rate != theirs->rate) {
                clock = { time, clock.to_radio(time), theirs->rate };
            }
        }
    }
    return time;
}

bool radio::are_aligned(const std::vector<size_t>& channels)
{
    const auto [lowest, highest] = std::minmax_element(channels.begin(), channels.end());
    if (settings.board_of(*lowest) == settings.board_of(*highest)) {
        return true;
    }
    const std::lock_guard lock(d_mutex);
    const double time = catch_up();
    const timebase &one = d_boards[0].time.present, &other = d_boards[1].time.present;
    return one.rate == other.rate &&
           std::abs((one.to_radio(time) - other.to_radio(time)).get_real_secs()) < 1 / d_tick_rate;
}

tuning radio::tuned(direction way, size_t board)
{
    const std::lock_guard lock(d_mutex);
    catch_up();
    front_end end = d_front_ends[way];
    if (const model& product = *settings.product; !product.is_ideal()) {
        end.sample_rate = d_tick_rate / divider_for(product, d_tick_rate / end.sample_rate);
        end.shift = std::remainder(end.shift, d_tick_rate); // the phase accumulator wraps
    }
    return { end, d_boards[board].time.present };
}

double radio::tick_rate()
{
    const std::lock_guard lock(d_mutex);
    return d_tick_rate;
}

void radio::set_tick_rate(double rate)
{
    const std::lock_guard lock(d_mutex);
    if (rate == d_tick_rate) {
        return;
    }
    const double time = catch_up();
    for (size_t board = 0; board < d_boards.size(); ++board) {
        board_time changed = d_boards[board].time;
        const timebase clock = changed.present;
        const auto reread = [&](double moment) {
            return uhd::time_spec_t::from_ticks(clock.to_radio(moment).to_ticks(d_tick_rate), rate);
        };
        // UHD then aligns the channels' times again, from the last pulse's as it now reads.
        if (const auto pulse = last_pulse(board, time); pulse && d_boards[board].was_set_at_pulse) {
            changed.at_next_pulse = timebase{ *pulse + 1, reread(*pulse) + 1.0 };
        }
        changed.present = { time, reread(time), clock.rate };
        set_clock(board, changed);
    }
    d_tick_rate = rate;
}

void radio::choose_tick_rate(size_t channels)
{
    std::unique_lock lock(d_mutex);
    const std::optional<double> rate = d_latest_rate;
    lock.unlock();
    if (!has_automatic_tick_rate || !rate) {
        return;
    }
    const double room = settings.product->tick_rates.highest / channels / *rate;
    if (room < 1) {
        throw uhd::value_error("the sample rate exceeds the highest master clock rate");
    }
    // The highest power of two that fits, but not 2 itself.
    set_tick_rate(*rate * (room < 4 ? 1 : std::exp2(std::floor(std::log2(room)))));
}

void radio::set_sample_rate(direction way, double rate, size_t channels)
{
    adjust(way, [&](front_end& end) { d_latest_rate = end.sample_rate = rate; });
    choose_tick_rate(channels);
}

void radio::tune(direction way, double frequency)
{
    adjust(way, [&](front_end& end) {
        end.oscillator = frequency;
        end.phase = random("phase").uniform(d_tunes++);
    });
}

uhd::time_spec_t radio::time_now(size_t board)
{
    reach();
    const std::lock_guard lock(d_mutex);
    const double time = catch_up();
    return d_boards[board].time.present.to_radio(time);
}

void radio::set_time_now(size_t board, const uhd::time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    const double now = catch_up();
    const board_time& own = d_boards[board].time;
    set_clock(board, { { now, time, own.present.rate }, own.at_next_pulse });
    d_boards[board].was_set_at_pulse = false;
}

std::optional<double> radio::last_pulse(size_t board, double time) const
{
    const std::string& source = d_boards[board].time_source;
    if (source == "internal") {
        const double offset = random("pps").uniform(board);
        return std::floor(time - offset) + offset;
    }
    const bool has_pulses = source != "none" && source != "mimo" && settings.has_reference;
    return has_pulses ? std::optional(std::floor(time)) : std::nullopt;
}

uhd::time_spec_t radio::time_at_last_pps(size_t board)
{
    reach();
    const std::lock_guard lock(d_mutex);
    const std::optional<double> pulse = last_pulse(board, catch_up());
    return pulse ? d_boards[board].time.present.to_radio(*pulse) : 0.0;
}

void radio::set_time_at_next_pps(size_t board, const uhd::time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    if (const std::optional<double> pulse = last_pulse(board, catch_up())) {
        set_clock(board, { d_boards[board].time.present, timebase{ *pulse + 1, time } });
        d_boards[board].was_set_at_pulse = true;
    }
}

void radio::use_clock_source(size_t board, const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    const double time = catch_up();
    double error = settings.clock_error + 1e-6 * board; // no two oscillators are alike
    if (source != "internal" && settings.has_reference) {
        error = source == "external" ? settings.reference_error : 0;
    }
    const board_time& own = d_boards[board].time;
    set_clock(board, { { time, own.present.to_radio(time), 1 + error }, own.at_next_pulse });
    d_boards[board].clock_source = source;
}

void radio::use_time_source(size_t board, const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    d_boards[board].time_source = source;
}

bool radio::is_locked(size_t board)
{
    reach();
    const std::lock_guard lock(d_mutex);
    const std::string& source = d_boards[board].clock_source;
    return source == "mimo" ? over_the_cable(board, medium.now()).has_value()
                            : source == "internal" || settings.has_reference;
}

void radio::reach(std::string_view event)
{
    if (!event.empty() && event == settings.unplug_event) {
        ++d_unplug_events;
    }
    if (d_unplug_events >= settings.unplug_count) {
        medium.hold_at(air::never);
        throw uhd::io_error("the virtual USRP '" + settings.serial + "' was unplugged");
    }
}

} // namespace gr::cooprelay::virtual_usrp
