// SPDX-License-Identifier: GPL-3.0-or-later

#include "air.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <stdexcept>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr size_t seats = 16;
constexpr size_t kept_samples = 2 * queue_samples;
constexpr size_t kept_emissions = 2 * queue_emissions;
//! Wall seconds between looks at whether those who hold the clock still live.
constexpr double check_interval = 0.05;
//! Part of the memory's name, so that releases with other layouts do not meet.
const std::string layout = "cooprelay air 4: ";

claim wait_for_claim(const std::string& name)
{
    const double deadline = wall_time() + 30;
    while (wall_time() < deadline) {
        if (auto taken = claim::try_to_take(name)) {
            return std::move(*taken);
        }
        sleep_for(2e-3);
    }
    throw std::runtime_error("a stopped process keeps others from the air '" + name + "'");
}

} // namespace

struct air::place {
    char serial[longest_name + 1]; //!< empty if the seat was never taken
    double holds_at;
    std::uint64_t emitted;
    std::uint64_t written;
    emission first;
    board_time time;
    std::array<emission, kept_emissions> emissions; //!< a ring, in the order of time
    sample samples[max_channels][kept_samples];     //!< a ring for each channel

    //! The latest emission has age 0.
    emission& of_age(size_t age) { return emissions[(emitted - 1 - age) % kept_emissions]; }
    size_t kept() const { return std::min<std::uint64_t>(emitted, kept_emissions); }
};

struct air::state {
    char name[name_bytes];
    bool is_set_up;
    virtual_usrp::pace pace;
    robust_mutex mutex; //!< for all below but the samples
    bell released;
    double time;
    double epoch;    //!< the wall's time at which an air that never waited would have begun
    double moved_at; //!< by the wall
    size_t taken;    //!< no seat from here on was ever used
    std::array<place, seats> places;

    span<place> radios() { return { places.data(), taken }; }
};

air::air(const options& radio)
    : d_name(radio.air), d_serial(claim::try_to_take(radio.air + "/" + radio.serial))
{
    if (!d_serial) {
        throw std::runtime_error("the virtual USRP '" + radio.serial + "' is in use");
    }
    const claim door = wait_for_claim(d_name);
    d_state = std::static_pointer_cast<state>(attach_memory(layout + d_name, sizeof(state)));
    virtual_usrp::pace& shared = d_state->pace;
    if (!d_state->is_set_up) {
        const virtual_usrp::pace usual;
        shared = { radio.speed.value_or(usual.speed),
                   radio.patience.value_or(usual.patience),
                   radio.step.value_or(usual.step) };
        d_state->mutex.initialise();
        d_state->epoch = d_state->moved_at = wall_time();
        d_state->is_set_up = true;
    }
    if (radio.speed.value_or(shared.speed) != shared.speed ||
        radio.patience.value_or(shared.patience) != shared.patience ||
        radio.step.value_or(shared.step) != shared.step) {
        throw std::runtime_error("the air '" + d_name +
                                 "' already runs with another speed, patience or step");
    }
    take_seat(radio);
}

air::~air() { hold_at(never); }

bool air::is_held_by_another_process(const std::string& name, const std::string& serial)
{
    return claim::is_taken_by_another_process(name + "/" + serial);
}

void air::take_seat(const options& radio)
{
    const std::lock_guard lock(d_state->mutex);
    const span<place> radios = d_state->radios();
    place* found = std::find_if(radios.begin(), radios.end(), [&](const place& other) {
        return radio.serial == other.serial;
    });
    if (found == radios.end() && radios.size() == seats) {
        found = std::find_if_not(
            radios.begin(), radios.end(), [&](const place& other) { return is_present(other); });
    }
    d_seat = found - radios.begin();
    if (d_seat == seats) {
        throw std::runtime_error("the air '" + d_name + "' is full with " + std::to_string(seats) +
                                 " radios");
    }
    own().serial[radio.serial.copy(own().serial, longest_name)] = 0;
    own().holds_at = never;
    own().first = {};
    d_state->taken = std::max(d_state->taken, d_seat + 1);
}

bool air::is_present(const place& radio) const
{
    return claim::is_taken(d_name + "/" + radio.serial);
}

air::place& air::own() const { return d_state->places[d_seat]; }

const pace& air::pace() const { return d_state->pace; }

std::string air::serial_at(size_t seat) const
{
    const std::lock_guard lock(d_state->mutex);
    return d_state->places[seat].serial;
}

emission air::first_emission(const std::string& serial) const
{
    const std::lock_guard lock(d_state->mutex);
    const place* radio = place_of(serial);
    return radio ? radio->first : emission();
}

void air::offer_time(const board_time& time)
{
    const std::lock_guard lock(d_state->mutex);
    own().time = time;
}

std::optional<board_time> air::time_of(const std::string& serial) const
{
    const std::lock_guard lock(d_state->mutex);
    const place* radio = place_of(serial);
    return radio ? std::optional(radio->time) : std::nullopt;
}

const air::place* air::place_of(const std::string& serial) const
{
    for (const place& radio : d_state->radios()) {
        if (serial == radio.serial) {
            return &radio;
        }
    }
    return nullptr;
}

double air::held_at() const
{
    double earliest = never;
    for (const place& radio : d_state->radios()) {
        earliest = std::min(earliest, radio.holds_at);
    }
    return earliest;
}

double air::advance()
{
    const double wall = wall_time();
    const double unhindered = pace().speed * (wall - d_state->epoch);
    if (const double time = std::min(unhindered, held_at()); time > d_state->time) {
        d_state->time = time;
        d_state->moved_at = wall;
    }
    // Time spent waiting is not made up for later, beyond one step.
    d_state->epoch += std::max(unhindered - d_state->time - pace().step, 0.0) / pace().speed;
    return d_state->time;
}

void air::stop_waiting_for_the_lost()
{
    const double stalled = wall_time() - d_state->moved_at;
    for (place& radio : d_state->radios()) {
        if (stalled > check_interval && radio.holds_at <= d_state->time &&
            (stalled > pace().patience || !is_present(radio))) {
            radio.holds_at = never;
        }
    }
}

double air::now()
{
    const std::lock_guard lock(d_state->mutex);
    advance();
    stop_waiting_for_the_lost();
    return advance();
}

void air::hold_at(double time)
{
    if (pace().patience == 0) {
        return;
    }
    std::unique_lock lock(d_state->mutex);
    advance();
    const double before = held_at();
    own().holds_at = time;
    const bool has_moved = held_at() > before;
    lock.unlock();
    if (has_moved) {
        d_state->released.ring();
    }
}

double air::wait_until(double time, double wall_seconds)
{
    const double deadline = wall_time() + wall_seconds;
    while (true) {
        const std::uint32_t rings = d_state->released.rings();
        const double reached = now();
        double nap = std::min(check_interval, deadline - wall_time());
        if (reached >= time || nap <= 0) {
            return reached;
        }
        if (const std::lock_guard lock(d_state->mutex); held_at() >= time) {
            nap = std::min(nap, (time - reached) / pace().speed);
        }
        d_state->released.wait(rings, nap);
    }
}

double air::busy_until() const
{
    const std::lock_guard lock(d_state->mutex);
    return own().emitted ? own().of_age(0).end() : 0;
}

size_t air::room()
{
    const double time = now();
    const std::lock_guard lock(d_state->mutex);
    double queued = 0;
    for (size_t age = 0; age < own().kept() && own().of_age(age).end() > time; ++age) {
        if (age + 1 == queue_emissions) {
            return 0;
        }
        const emission& sent = own().of_age(age);
        queued += (sent.end() - std::max(sent.start, time)) / sent.period;
    }
    return static_cast<size_t>(std::max(queue_samples - queued, 0.0));
}

void air::stage(size_t channel, span<const sample> samples)
{
    sample* ring = own().samples[channel];
    const size_t first = own().written % kept_samples;
    const size_t to_end = std::min(samples.size(), kept_samples - first);
    std::copy_n(samples.begin(), to_end, ring + first);
    std::copy(samples.begin() + to_end, samples.end(), ring);
}

bool air::emit(emission sent)
{
    const std::lock_guard lock(d_state->mutex);
    if (sent.start < advance()) {
        return false;
    }
    sent.seat = d_seat;
    sent.first = own().written;
    own().written += sent.length;
    if (own().first.length == 0) {
        own().first = sent;
    }
    if (emission& last = own().of_age(0);
        last.end() == sent.start && last.period == sent.period && last.carrier == sent.carrier &&
        last.phase == sent.phase && last.channels == sent.channels) {
        last.length += sent.length;
    } else {
        own().emissions[own().emitted % kept_emissions] = sent;
        ++own().emitted;
    }
    return true;
}

std::vector<emission> air::between(double from, double to) const
{
    std::vector<emission> found;
    const std::lock_guard lock(d_state->mutex);
    for (place& radio : d_state->radios()) {
        for (size_t age = 0; age < radio.kept() && radio.of_age(age).end() > from; ++age) {
            if (radio.of_age(age).start < to) {
                found.push_back(radio.of_age(age));
            }
        }
    }
    return found;
}

void air::read(const emission& sent, size_t channel, std::int64_t first, span<sample> out) const
{
    const sample* ring = d_state->places[sent.seat].samples[channel];
    const auto count = static_cast<std::int64_t>(out.size());
    std::int64_t at = std::clamp<std::int64_t>(-first, 0, count);
    const std::int64_t end = std::clamp(static_cast<std::int64_t>(sent.length) - first, at, count);
    std::fill_n(out.begin(), at, sample());
    std::fill(out.begin() + end, out.end(), sample());
    while (at < end) {
        const size_t index = (sent.first + first + at) % kept_samples;
        const auto taken = std::min<std::int64_t>(end - at, kept_samples - index);
        std::copy_n(ring + index, taken, &out[at]);
        at += taken;
    }
}

} // namespace gr::cooprelay::virtual_usrp
