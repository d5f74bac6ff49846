// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "antennas.h"

#include <uhd/exception.hpp>
#include <uhd/stream.hpp>
#include <uhd/version.hpp>

namespace gr::cooprelay::virtual_usrp {

//! The receive stream. While it runs, a patient air moves one step each time that the host is idle.
class receiver : public uhd::rx_streamer
{
public:
    receiver(std::shared_ptr<radio> owner, const uhd::stream_args_t& arguments);
    ~receiver() override;

    size_t get_num_channels() const override { return d_channels.size(); }
    size_t get_max_num_samps() const override { return d_packet; }
    void issue_stream_cmd(const uhd::stream_cmd_t& command) override;
    //! \p timeout counts in the air's time while the stream runs.
    size_t recv(const buffs_type& buffers,
                size_t wanted,
                uhd::rx_metadata_t& metadata,
                double timeout,
                bool one_packet) override;
#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                           size_t /*port*/) override
    {
        throw uhd::not_implemented_error("the virtual USRP has no RFNoC blocks");
    }
#endif

private:
    tuning present_tuning() const
    {
        return d_radio->tuned(rx, d_radio->settings.board_of(d_channels[0]));
    }
    //! The samples of one packet that the host can have now.
    size_t available(const tuning& tuned);
    void take_step(std::unique_lock<std::mutex>& lock);
    bool overflows(const tuning& tuned);
    size_t
    deliver(const buffs_type& buffers, size_t offset, size_t count, uhd::rx_metadata_t& metadata);

    const std::shared_ptr<radio> d_radio;
    const std::vector<size_t> d_channels;
    const size_t d_packet;
    const double d_buffer; //!< samples that wait for a slow host before they are dropped
    antennas d_antennas;

    std::mutex d_mutex;
    std::uint64_t d_remaining = 0; //!< samples that were asked for
    size_t d_left_in_packet = 0;   //!< of one that the host has begun to read
    bool d_command_was_late = false;
    double d_next = 0;    //!< the air's time of the next sample
    double d_reached = 0; //!< the air's time when last looked at
    double d_first_heard = air::never;
    size_t d_overflows_staged = 0;
    bool d_has_warned = false;
};

} // namespace gr::cooprelay::virtual_usrp
