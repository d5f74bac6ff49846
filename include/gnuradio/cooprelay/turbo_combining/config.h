// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <gnuradio/cooprelay/trellis_code.h>
#include <vector>

namespace gr::cooprelay {

//! `df` is silent unless it decoded. `hybrid` decodes and forwards if it can, and else amplifies.
enum class turbo_combining_relaying { df, af, hybrid };

enum class turbo_combining_strategy {
    virtual_antenna, //!< one equaliser over all slots, (20) to (22)
    llr,             //!< equalise the newest slot, and add the last LLRs of those before
    llr_all,         //!< equalise each slot on its own in every iteration, and add the LLRs
};

/*!
 * Turbo packet combining (Chafnaji, Ait-Idir, Yanikomeroglu and Saoudi). Brackets name the paper's
 * equations.
 *
 * The source sends in slot 0, and relay k (from 1) in slot 2k. In slot 2k - 1 the destination
 * signals whether it has the packet already.
 */
struct turbo_combining_config {
    //! The nodes' numbers in the network. The relays follow in the order of their slots.
    enum role { source, destination, first_relay };

    //! Its information bits are the payload and a CRC.
    trellis_code code;
    //! Or 16. Most checks are of wrong packets, and each that passes is a packet lost.
    std::size_t crc_bits = 32;
    //! Interleaved bit i is coded bit interleaver[i]. Symbol j goes to antenna j mod M_S (1).
    std::vector<std::uint32_t> interleaver;
    std::size_t bits_per_symbol = 2; //!< 2 or 4
    std::size_t prefix = 3;

    std::size_t source_antennas = 2;
    std::size_t relay_antennas = 2; //!< a DF relay sends on the first source_antennas of them
    std::size_t destination_antennas = 1;

    std::vector<turbo_combining_relaying> relays = { turbo_combining_relaying::df,
                                                     turbo_combining_relaying::af };
    std::vector<float> source_relay_gains = { 8, 8 }; //!< E_SR in (5), for each relay
    std::size_t signalled_taps = 3; //!< of an AF relay's first hop, per antenna pair

    turbo_combining_strategy strategy = turbo_combining_strategy::virtual_antenna;
    bool per_bin_whitening = false; //!< else with the covariance (10), one for all bins
    bcjr_metric metric = bcjr_metric::max_log_int16;
    std::size_t iterations = 3;
    std::size_t relay_iterations = 3;
    bool early_stop = true;   //!< check the CRC after every iteration, not only the last
    std::size_t ep_steps = 0; //!< ours: of expectation propagation, in each pass of a combiner

    std::size_t payload_bits() const { return code.info_bits - crc_bits; }
    //! T: channel uses in a block, and so the size of the DFT.
    std::size_t bins() const { return code.coded_bits() / (source_antennas * bits_per_symbol); }
    std::size_t burst_length() const { return prefix + bins(); }
    int slots() const { return 2 * static_cast<int>(relays.size()) + 1; }
    //! Control values of an AF burst: gain, noise, first delay, and the taps' two parts.
    std::size_t relay_controls() const
    {
        return 3 + 2 * relay_antennas * source_antennas * signalled_taps;
    }
};

} // namespace gr::cooprelay
