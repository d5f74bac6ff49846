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
      d_clock{ medium.now(), 0.0, 1 + given.clock_error },
      d_tick_rate(given.master_clock_rate.value_or(given.product->tick_rate))
{
}

kernels::random_stream radio::random(const std::string& purpose) const
{
    kernels::random_stream stream(settings.seed);
    for (const unsigned char letter : settings.serial + "," + purpose) {
        stream = stream.fork(letter);
    }
    return stream;
}

double radio::catch_up()
{
    const double time = medium.now();
    if (d_at_next_pulse && d_at_next_pulse->air_time <= time) {
        d_clock = { d_at_next_pulse->air_time, d_at_next_pulse->radio_time, d_clock.rate };
        d_at_next_pulse.reset();
    }
    return time;
}

tuning radio::tuned(direction way)
{
    const std::lock_guard lock(d_mutex);
    catch_up();
    front_end end = d_front_ends[way];
    if (const model& product = *settings.product; !product.is_ideal()) {
        end.sample_rate = d_tick_rate / divider_for(product, d_tick_rate / end.sample_rate);
        end.shift = std::remainder(end.shift, d_tick_rate); // the phase accumulator wraps
    }
    return { end, d_clock };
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
    const auto reread = [&](double moment) {
        return uhd::time_spec_t::from_ticks(d_clock.to_radio(moment).to_ticks(d_tick_rate), rate);
    };
    // UHD then aligns the channels' times again, from the last pulse's as it now reads.
    if (const std::optional<double> pulse = last_pulse(time); pulse && d_was_set_at_pulse) {
        d_at_next_pulse = timebase{ *pulse + 1, reread(*pulse) + 1.0 };
    }
    d_clock = { time, reread(time), d_clock.rate };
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

uhd::time_spec_t radio::time_now()
{
    reach();
    const std::lock_guard lock(d_mutex);
    const double time = catch_up();
    return d_clock.to_radio(time);
}

void radio::set_time_now(const uhd::time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    d_clock = { catch_up(), time, d_clock.rate };
    d_was_set_at_pulse = false;
}

std::optional<double> radio::last_pulse(double time) const
{
    if (!d_has_pps) {
        return std::nullopt;
    }
    return std::floor(time - d_pps_offset) + d_pps_offset;
}

uhd::time_spec_t radio::time_at_last_pps()
{
    reach();
    const std::lock_guard lock(d_mutex);
    const std::optional<double> pulse = last_pulse(catch_up());
    return pulse ? d_clock.to_radio(*pulse) : 0.0;
}

void radio::set_time_at_next_pps(const uhd::time_spec_t& time)
{
    const std::lock_guard lock(d_mutex);
    if (const std::optional<double> pulse = last_pulse(catch_up())) {
        d_at_next_pulse = timebase{ *pulse + 1, time };
        d_was_set_at_pulse = true;
    }
}

void radio::use_external_clock(bool external)
{
    const std::lock_guard lock(d_mutex);
    const double time = catch_up();
    const double error = external && settings.has_reference ? 0 : settings.clock_error;
    d_clock = { time, d_clock.to_radio(time), 1 + error };
    d_external_clock = external;
}

void radio::use_time_source(const std::string& source)
{
    const std::lock_guard lock(d_mutex);
    d_has_pps = source == "internal" || (source != "none" && settings.has_reference);
    d_pps_offset = source == "internal" ? random("pps").uniform(0) : 0;
}

bool radio::is_locked()
{
    reach();
    const std::lock_guard lock(d_mutex);
    return !d_external_clock || settings.has_reference;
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
