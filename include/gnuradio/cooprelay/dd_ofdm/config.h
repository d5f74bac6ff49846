// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/convolutional_code.h>
#include <gnuradio/cooprelay/ldpc_code.h>
#include <numeric>

namespace gr::cooprelay {

/*!
 * In slot 0 the relay hears the source. In slot 1 the destination hears the relay, and under
 * `full_duplex` also the source's burst again: the two are one stretch of time, played twice.
 * `two_path` has no relay and one slot.
 */
enum class dd_ofdm_topology { full_duplex, no_direct, two_path, half_duplex };

//! Delay-diversity OFDM relaying (Jin, Xia, Chen and Li). Brackets name the paper's equations.
struct dd_ofdm_config {
    //! The nodes' numbers in the network.
    enum role { source, destination, relay };
    static constexpr int all_taps = 0;
    static constexpr int taps_by_energy = -1; //!< as many as hold 99.9% of the relayed energy

    static constexpr std::size_t max_signalled_taps = 64;

    dd_ofdm_topology topology = dd_ofdm_topology::full_duplex;
    convolutional_code code = { { 0133, 0171 }, 8000, 186 };
    std::size_t interleaver_rows = 32;
    std::size_t interleaver_columns = 64;
    std::size_t bits_per_symbol = 2;
    std::size_t subcarriers = 1024;
    std::size_t prefix = 16;

    float source_power = 0.83F;      //!< (1)
    float relay_power = 0.17F;       //!< (3)
    float source_relay_gain = 0.8F;  //!< mean power gain
    float self_interference = 1e-4F; //!< variance of the loop's gain Δh
    float loop_gain_cap = 0;         //!< c in β ≤ c/|Δh|, or 0 for none
    std::size_t relay_delay = 1;     //!< τ in (5), in samples
    std::size_t signalled_taps = 4;  //!< of a first hop that is not flat, as on the air

    int receiver_taps = all_taps; //!< J in (7)
    bool hard_decisions = false;
    bool mmse = false; //!< else zero forcing

    /*!
     * Ours: if set, as many of its codewords as hold `code.info_bits` take the place of `code`.
     * Known bits fill the last, and the codewords start again to fill the last OFDM symbol.
     */
    ldpc_code::sptr ldpc = nullptr;
    ldpc_decoding decoding = {};

    //! Bits that are whole OFDM symbols and whole interleaver blocks.
    std::size_t coded_unit() const
    {
        return std::lcm(subcarriers * bits_per_symbol, interleaver_rows * interleaver_columns);
    }
    std::size_t codewords() const
    {
        return ldpc ? (code.info_bits + ldpc->info_bits() - 1) / ldpc->info_bits() : 1;
    }
    std::size_t coded_bits() const
    {
        if (!ldpc || coded_unit() == 0) {
            return code.coded_bits();
        }
        return (codewords() * ldpc->coded_bits() + coded_unit() - 1) / coded_unit() * coded_unit();
    }
    std::size_t symbols() const { return coded_bits() / bits_per_symbol; }
    std::size_t burst_length() const { return symbols() / subcarriers * (subcarriers + prefix); }
    int slots() const { return topology == dd_ofdm_topology::two_path ? 1 : 2; }
};

} // namespace gr::cooprelay
