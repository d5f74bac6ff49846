// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/air/common_signal.h>
#include <gnuradio/cooprelay/dd_ofdm/config.h>
#include <gnuradio/cooprelay/node.h>
#include <gnuradio/cooprelay/stage.h>

namespace gr::cooprelay {

//! Sends each round's `payload` as one codeword of bit-interleaved coded OFDM.
class dd_ofdm_source : public node
{
public:
    using sptr = std::shared_ptr<dd_ofdm_source>;
    static sptr make(const dd_ofdm_config& config);

protected:
    using node::node;
};

/*!
 * Amplifies and forwards with a delay, through the loop that the medium reports from the relay to
 * itself. Its control values are β·h_SR and β·Δh (real, imaginary) and β²·σ_R². If the first hop
 * is not flat, h_SR is its tap at delay 0, and (delay, real, imaginary) of further taps follow.
 */
class dd_ofdm_relay : public node
{
public:
    using sptr = std::shared_ptr<dd_ofdm_relay>;
    static sptr make(const dd_ofdm_config& config);

protected:
    using node::node;
};

//! Publishes the decoded bits on `decided`, and the equalised symbols on `symbols`.
class dd_ofdm_destination : public node
{
public:
    using sptr = std::shared_ptr<dd_ofdm_destination>;
    static sptr make(const dd_ofdm_config& config);

protected:
    using node::node;
};

/*!
 * Takes a destination's reception after the OFDM demodulator, and gives it back with white noise
 * of variance 1 and a single sender, whose channel is the virtual multipath channel.
 */
class dd_ofdm_virtual_channel : public stage
{
public:
    using sptr = std::shared_ptr<dd_ofdm_virtual_channel>;
    static sptr make(const dd_ofdm_config& config);

protected:
    using stage::stage;
};

//! The source's symbols, which the relay sends too, through its first hop and its loop.
std::shared_ptr<common_signal> dd_ofdm_common_signal(const dd_ofdm_config& config);

} // namespace gr::cooprelay
