// SPDX-License-Identifier: GPL-3.0-or-later

#include "transmitter.h"
#include "kernels/vector_math.h"

#include <uhd/utils/log.hpp>

#include <cmath>

namespace gr::cooprelay::virtual_usrp {

namespace {

using event = uhd::async_metadata_t;

//! If nobody reads the reports, the oldest go.
constexpr size_t kept_reports = 1000;
//! Steps between the host and the antenna, for samples that have no time of their own.
constexpr double untimed_lead = 4;
//! Seconds by which a staged burst is late.
constexpr double staged_lateness = 0.005;

bool drops_whole_bursts(family kind, const uhd::device_addr_t& arguments)
{
    return kind == family::ideal ||
           (kind != family::rfnoc && arguments.get("underflow_policy", "") == "next_burst");
}

} // namespace

void reports::add(event::event_code_t code, size_t channel, double time, const timebase& clock)
{
    event report{};
    report.channel = channel;
    report.has_time_spec = true;
    report.time_spec = clock.to_radio(time);
    report.event_code = code;
    const std::lock_guard lock(d_mutex);
    if (d_waiting.size() == kept_reports) {
        d_waiting.erase(d_waiting.begin());
    }
    d_waiting.emplace(time, report);
    d_added.notify_all();
}

bool reports::take(event& report, double timeout)
{
    const double deadline = wall_time() + timeout;
    std::unique_lock lock(d_mutex);
    while (d_waiting.empty() || d_waiting.begin()->first > d_radio->medium.now()) {
        const double left = deadline - wall_time();
        if (left <= 0) {
            return false;
        }
        d_added.wait_for(
            lock, std::chrono::duration<double>(d_waiting.empty() ? left : std::min(left, 0.02)));
    }
    report = d_waiting.extract(d_waiting.begin()).mapped();
    return true;
}

transmitter::transmitter(std::shared_ptr<radio> owner,
                         std::shared_ptr<reports> events,
                         const uhd::stream_args_t& arguments)
    : d_radio(std::move(owner)),
      d_reports(std::move(events)),
      d_channels(arguments.channels),
      d_drops_whole_bursts(drops_whole_bursts(d_radio->settings.product->kind, arguments.args)),
      d_front_end(*d_radio, tx, d_channels)
{
}

void transmitter::report(event::event_code_t code, double time)
{
    const bool by_radio = d_radio->settings.product->kind == family::b200;
    for (size_t index = 0; index < d_channels.size(); ++index) {
        d_reports->add(code, by_radio ? d_channels[index] : index, time, present_tuning().clock);
    }
}

bool transmitter::is_staged_late()
{
    const std::vector<double>& staged = d_radio->settings.late_bursts;
    return std::count(staged.begin(), staged.end(), static_cast<double>(++d_bursts)) > 0;
}

bool transmitter::emit(const packet& next, const tuning& tuned, double start)
{
    air& medium = d_radio->medium;
    if (start < medium.now()) { // before it can enter the filters
        return false;
    }
    d_samples.resize(d_channels.size() * next.count);
    std::vector<span<sample>> parts;
    for (size_t index = 0; index < d_channels.size(); ++index) {
        const sample* in = static_cast<const sample*>(next.buffers[index]) + next.offset;
        parts.emplace_back(&d_samples[index * next.count], next.count);
        const span<const float> given = as_const_floats(span<const sample>(in, next.count));
        std::transform(given.begin(), given.end(), as_floats(parts.back()).begin(), [](float part) {
            return std::isnan(part) ? 0 : clipped(part);
        });
    }
    d_front_end.apply(parts);

    if (start > medium.busy_until() + tuned.period() / 2) {
        d_switched_on = start;
    }
    const double ramp = d_radio->settings.front_end.ramp;
    for (size_t at = 0; at < next.count && start + at * tuned.period() < d_switched_on + ramp;
         ++at) {
        for (const span<sample> part : parts) {
            part[at] *= static_cast<float>((start + at * tuned.period() - d_switched_on) / ramp);
        }
    }

    emission sent{ start, tuned.period(), tuned.carrier(), tuned.phase };
    sent.lag = d_front_end.remaining_delay() * sent.period;
    sent.length = next.count;
    for (size_t index = 0; index < d_channels.size(); ++index) {
        const size_t channel = d_channels[index];
        kernels::scale(parts[index], tuned.gain[channel], parts[index]);
        medium.stage(channel, parts[index]);
        sent.channels |= 1U << channel;
    }
    return medium.emit(sent);
}

void transmitter::play(packet next)
{
    air& medium = d_radio->medium;
    const tuning tuned = present_tuning();
    const double busy_until = medium.busy_until();
    if (d_phase == phase::sending) {
        if (emit(next, tuned, busy_until)) {
            return;
        }
        UHD_LOG_FASTPATH("U")
        report(event::EVENT_CODE_UNDERFLOW, medium.now());
        if (d_radio->settings.product->is_ideal()) {
            next.time.reset();
        } else if (d_drops_whole_bursts) {
            d_phase = phase::dropping;
            return;
        }
    }
    if (!next.time) {
        d_phase = phase::sending;
        for (double start = busy_until; !emit(next, tuned, start);) {
            start = medium.now() + untimed_lead * medium.pace().step;
        }
        return;
    }
    const double start = tuned.clock.to_air(*next.time);
    if (d_phase == phase::between_bursts) {
        d_late_until = is_staged_late() ? start + staged_lateness : 0;
    }
    if (start >= std::max(busy_until - tuned.period() / 2, d_late_until) &&
        d_radio->are_aligned(d_channels) && emit(next, tuned, start)) {
        d_phase = phase::sending;
        return;
    }
    UHD_LOG_FASTPATH("L")
    // The radio looks at a packet once those before it are out.
    report(event::EVENT_CODE_TIME_ERROR, std::max(medium.now(), busy_until));
    d_phase = d_drops_whole_bursts ? phase::dropping : phase::resuming;
}

size_t transmitter::send(const buffs_type& buffers,
                         size_t count,
                         const uhd::tx_metadata_t& metadata,
                         double timeout)
{
    air& medium = d_radio->medium;
    const double deadline = wall_time() + timeout;
    d_radio->reach(metadata.start_of_burst ? "burst" : "");
    const double rate = present_tuning().sample_rate;
    if (metadata.start_of_burst) {
        d_phase = phase::between_bursts;
    }
    for (size_t taken = 0; taken < count && d_phase != phase::dropping;) {
        packet next{ buffers, taken, std::min(count - taken, get_max_num_samps()), {} };
        if (metadata.has_time_spec) {
            next.time = metadata.time_spec + uhd::time_spec_t::from_ticks(taken, rate);
        }
        if (medium.room() >= next.count) {
            play(next);
            taken += next.count;
        } else if (wall_time() < deadline) {
            medium.wait_until(medium.now() + medium.pace().step, deadline - wall_time());
        } else {
            return taken;
        }
    }
    if (metadata.end_of_burst) {
        if (d_phase == phase::sending) {
            report(event::EVENT_CODE_BURST_ACK, medium.busy_until());
        }
        d_phase = phase::between_bursts;
    }
    return count;
}

} // namespace gr::cooprelay::virtual_usrp
