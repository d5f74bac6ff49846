// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "impairments.h"

#include <uhd/exception.hpp>
#include <uhd/stream.hpp>
#include <uhd/version.hpp>

#include <condition_variable>

namespace gr::cooprelay::virtual_usrp {

//! What a radio reports of its bursts, each when the air's time has come.
class reports
{
public:
    explicit reports(std::shared_ptr<radio> owner) : d_radio(std::move(owner)) {}

    void add(uhd::async_metadata_t::event_code_t code,
             size_t channel,
             double time,
             const timebase& clock);
    bool take(uhd::async_metadata_t& report, double timeout);

private:
    const std::shared_ptr<radio> d_radio;
    std::mutex d_mutex;
    std::condition_variable d_added;
    std::multimap<double, uhd::async_metadata_t> d_waiting;
};

//! The transmit stream. It plays bursts in the order given, and drops what comes too late.
class transmitter : public uhd::tx_streamer
{
public:
    transmitter(std::shared_ptr<radio> owner,
                std::shared_ptr<reports> events,
                const uhd::stream_args_t& arguments);

    size_t get_num_channels() const override { return d_channels.size(); }
    size_t get_max_num_samps() const override { return d_radio->settings.product->packet; }
    size_t send(const buffs_type& buffers,
                size_t count,
                const uhd::tx_metadata_t& metadata,
                double timeout) override;
    bool recv_async_msg(uhd::async_metadata_t& report, double timeout) override
    {
        return d_reports->take(report, timeout);
    }
#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                            size_t /*port*/) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC blocks");
    }
#endif

private:
    //! While `resuming`, a burst goes on with its first packet that is in time.
    enum class phase { between_bursts, sending, resuming, dropping };

    struct packet {
        const buffs_type& buffers;
        size_t offset, count;
        std::optional<uhd::time_spec_t> time;
    };

    tuning present_tuning() const
    {
        return d_radio->tuned(tx, d_radio->settings.board_of(d_channels[0]));
    }
    void play(packet next);
    //! \returns whether the air's time \p start was still ahead.
    bool emit(const packet& next, const tuning& tuned, double start);
    bool is_staged_late();
    void report(uhd::async_metadata_t::event_code_t code, double time);

    const std::shared_ptr<radio> d_radio;
    const std::shared_ptr<reports> d_reports;
    const std::vector<size_t> d_channels;
    const bool d_drops_whole_bursts;
    impairments d_front_end;
    std::vector<sample> d_samples;
    double d_switched_on = 0; //!< the air's time from which the amplifier has been on
    double d_late_until = 0;  //!< the air's time at which a burst that is staged late arrives
    phase d_phase = phase::between_bursts;
    std::uint64_t d_bursts = 0;
};

} // namespace gr::cooprelay::virtual_usrp
