// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver.h"

#include "idle.h"

#include <uhd/utils/log.hpp>

#include <cmath>
#include <utility>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr std::uint64_t endless = std::numeric_limits<std::uint64_t>::max();
//! Samples that a B210's FPGA holds for all its channels. An estimate.
constexpr double fifo_samples = 1 << 14;
constexpr double bytes_per_sample = 4, packet_header_bytes = 16;
//! Seconds that a staged overflow loses.
constexpr double staged_gap = 0.01;

size_t packet_size(const model& product, const uhd::device_addr_t& arguments)
{
    const double most = product.packet;
    // On RFNoC, `spp` reaches only the host, and the radio fills the frames that its link has.
    const double frame = arguments.cast("recv_frame_size", 1e9) - packet_header_bytes;
    const double wanted =
        product.kind == family::rfnoc ? frame / bytes_per_sample : arguments.cast("spp", most);
    return product.is_ideal() ? most : std::clamp(wanted, 1.0, most);
}

double buffer_size(const options& settings, size_t packet, size_t channels)
{
    const double samples =
        settings.product->kind == family::b200
            ? (settings.usb_frames * packet + fifo_samples) / channels // a packet takes a frame
            : settings.socket_bytes.value_or(settings.product->socket_bytes) / bytes_per_sample;
    return std::min<double>(samples, queue_samples); // the air keeps no more
}

} // namespace

receiver::receiver(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments)
    : d_radio(std::move(owner)),
      d_channels(arguments.channels),
      d_packet(packet_size(*d_radio->settings.product, arguments.args)),
      d_buffer(buffer_size(d_radio->settings, d_packet, d_channels.size())),
      d_antennas(*d_radio, arguments.channels)
{
}

receiver::~receiver() { d_radio->medium.hold_at(air::never); }

void receiver::issue_stream_cmd(const uhd::stream_cmd_t& command)
{
    air& medium = d_radio->medium;
    const std::lock_guard lock(d_mutex);
    const bool stops = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
    d_radio->reach(!stops ? "start" : d_remaining > 0 ? "stop" : "");
    if (stops || !d_radio->settings.gives_samples) {
        d_remaining = d_left_in_packet = 0;
        medium.hold_at(air::never);
        return;
    }
    const bool is_endless = command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    if (d_remaining > 0) {
        d_remaining =
            is_endless || d_remaining == endless ? endless : d_remaining + command.num_samps;
        return;
    }
    medium.hold_at(0);
    d_reached = medium.now();
    d_next = command.stream_now ? d_reached : present_tuning().clock.to_air(command.time_spec);
    // No stream held the clock while the host chose the time, so a patient air makes up for that.
    d_command_was_late = d_next < d_reached && medium.pace().patience == 0;
    d_next = std::max(d_next, d_reached);
    d_remaining = is_endless ? endless : command.num_samps;
    if (d_command_was_late || d_remaining == 0) {
        d_remaining = 0;
        medium.hold_at(air::never);
    }
}

size_t receiver::available(const tuning& tuned)
{
    if (d_left_in_packet > 0) {
        return d_left_in_packet;
    }
    // A sample is final once no burst can begin within the interpolator's reach of it.
    const double final = std::max((d_reached - d_next) / tuned.period() - reach, 0.0);
    const size_t whole = std::min<std::uint64_t>(d_packet, d_remaining);
    if (final < (d_radio->settings.product->is_ideal() ? 1 : whole)) {
        return 0;
    }
    d_radio->reach("packet");
    return d_left_in_packet = std::min<double>(whole, final);
}

void receiver::take_step(std::unique_lock<std::mutex>& lock)
{
    air& medium = d_radio->medium;
    const pace& paced = medium.pace();
    const double target = (std::floor(d_reached / paced.step + 1e-6) + 1) * paced.step;
    lock.unlock();
    const bool has_rested = paced.patience == 0 || wait_until_idle(paced.patience);
    lock.lock();
    if (!has_rested && !std::exchange(d_has_warned, true)) {
        UHD_LOG_WARNING("COOPRELAY",
                        "A thread of this process never sleeps, and the air waits for it. The "
                        "device argument patience=0 makes the air follow the wall's clock.");
    }
    if (d_remaining > 0) {
        medium.hold_at(target);
        lock.unlock();
        const double reached = medium.wait_until(target);
        lock.lock();
        d_reached = reached;
    }
}

bool receiver::overflows(const tuning& tuned)
{
    air& medium = d_radio->medium;
    const double time = medium.now();
    if (time - d_next > std::max(d_buffer * tuned.period(), 2 * medium.pace().step)) {
        // UHD starts a B210's single channel again at once.
        const model& product = *d_radio->settings.product;
        const bool is_prompt = product.kind == family::b200 && d_channels.size() == 1;
        medium.hold_at(time);
        d_reached = time;
        d_next = time + (is_prompt ? 0 : product.recovery);
        return true;
    }
    const std::vector<double>& staged = d_radio->settings.overflows;
    if (d_overflows_staged < staged.size() &&
        d_next >= d_first_heard + staged[d_overflows_staged]) {
        ++d_overflows_staged;
        d_next += staged_gap;
        return true;
    }
    return false;
}

size_t receiver::deliver(const buffs_type& buffers,
                         size_t offset,
                         size_t count,
                         uhd::rx_metadata_t& metadata)
{
    // Samples lie on whole periods of the radio's time, also after that time was set.
    const tuning tuned = present_tuning();
    const auto time = uhd::time_spec_t::from_ticks(
        tuned.clock.to_radio(d_next).to_ticks(tuned.sample_rate), tuned.sample_rate);
    const double start = tuned.clock.to_air(time);
    if (offset == 0) {
        metadata.has_time_spec = true;
        metadata.time_spec = time;
    }
    std::vector<span<sample>> out;
    for (size_t channel = 0; channel < d_channels.size(); ++channel) {
        out.emplace_back(static_cast<sample*>(buffers[channel]) + offset, count);
    }
    if (d_antennas.listen(tuned, start, out)) {
        d_first_heard = std::min(d_first_heard, start);
    }
    d_next = start + count * tuned.period();
    d_left_in_packet -= count;
    if (d_remaining != endless && (d_remaining -= count) == 0) {
        metadata.end_of_burst = true;
        d_radio->medium.hold_at(air::never);
    }
    return count;
}

size_t receiver::recv(const buffs_type& buffers,
                      size_t wanted,
                      uhd::rx_metadata_t& metadata,
                      double timeout,
                      bool one_packet)
{
    metadata.reset();
    d_radio->reach();
    std::unique_lock lock(d_mutex);
    if (std::exchange(d_command_was_late, false)) {
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_LATE_COMMAND;
        return 0;
    }
    for (const double deadline = wall_time() + timeout;
         d_remaining == 0 && wall_time() < deadline;) {
        lock.unlock();
        sleep_for(std::min(timeout, 0.01));
        lock.lock();
    }
    const tuning tuned = present_tuning();
    if (d_remaining > 0 && !d_radio->are_aligned(d_channels)) {
        take_step(lock);
        d_next = d_reached;
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_ALIGNMENT;
        return 0;
    }
    if (d_remaining > 0 && overflows(tuned)) {
        UHD_LOG_FASTPATH("O")
        d_left_in_packet = 0;
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
        return 0;
    }
    // gr-uhd pauses after a timeout, so the wait for the first samples of a timed start is not one.
    const double leeway = 2 * d_radio->medium.pace().step + (reach + d_packet) * tuned.period();
    const double deadline = timeout > 0 ? d_reached + timeout + leeway : 0;
    size_t received = 0;
    while (d_remaining > 0 && received < wanted && !(one_packet && received > 0)) {
        if (const size_t ready = available(tuned)) {
            received += deliver(buffers, received, std::min(ready, wanted - received), metadata);
        } else if (d_reached < deadline) {
            take_step(lock);
        } else {
            break;
        }
    }
    if (received == 0) {
        metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
    }
    return received;
}

} // namespace gr::cooprelay::virtual_usrp
