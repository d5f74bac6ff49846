// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/dd_ofdm/transceiver.h"
#include "kernels/fec/viterbi.h"
#include "kernels/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::cooprelay::kernels::dd_ofdm {

namespace {

//! The LLR of a hard decision at the trial's mean error rate. Unlike Viterbi, LDPC needs the scale.
float worth_of_a_decision(span<const float> llrs)
{
    constexpr float sure = 20;
    float wrong = 0;
    for (const float llr : llrs) {
        wrong += std::abs(llr) < sure ? 1 / (1 + std::exp(std::abs(llr))) : 0;
    }
    return std::clamp(std::log((static_cast<float>(llrs.size()) - wrong) / wrong), 0.0F, sure);
}

} // namespace

const dd_ofdm_config& checked(const dd_ofdm_config& config)
{
    checked_for_viterbi(config.code);
    const size_t coded_bits = config.coded_bits();
    const size_t per_symbol = config.subcarriers * qam(config.bits_per_symbol).bits_per_symbol();
    const size_t per_block = config.interleaver_rows * config.interleaver_columns;
    require(per_symbol > 0 && per_block > 0 && coded_bits % per_symbol == 0 &&
                coded_bits % per_block == 0,
            "the padded codeword must fill whole OFDM symbols and interleaver blocks");
    require(config.prefix <= config.subcarriers,
            "the cyclic prefix must not be longer than the OFDM symbol");
    require(config.relay_delay >= 1 && config.relay_delay < config.subcarriers + config.prefix,
            "the relay's delay must be 1 or more, and within an OFDM symbol");
    require(config.signalled_taps >= 1 &&
                config.signalled_taps <= dd_ofdm_config::max_signalled_taps,
            "the relay signals 1 to 16 taps");
    require(config.receiver_taps >= dd_ofdm_config::taps_by_energy, "the receiver needs taps");
    for (const float power : { config.source_power,
                               config.relay_power,
                               config.source_relay_gain,
                               config.self_interference,
                               config.loop_gain_cap }) {
        require(std::isfinite(power) && power >= 0,
                "powers and gains must be finite, and 0 or more");
    }
    return config;
}

transmitter::transmitter(const dd_ofdm_config& config)
    : d_amplitude(std::sqrt(checked(config).source_power)),
      d_encode(make_encoding(config)),
      d_interleaver(interleaver::block(config.interleaver_rows, config.interleaver_columns)),
      d_qam(config.bits_per_symbol),
      d_ofdm(config.subcarriers, config.prefix),
      d_coded(config.coded_bits()),
      d_interleaved(d_coded.size()),
      d_symbols(config.symbols())
{
}

void transmitter::modulate(span<const bit> info, span<sample> burst)
{
    d_encode(info, d_coded);
    d_interleaver.interleave<bit>(d_coded, d_interleaved);
    d_qam.map(d_interleaved, d_symbols);
    d_ofdm.modulate(d_symbols, burst, d_amplitude);
}

receiver::receiver(const dd_ofdm_config& config)
    : d_config(checked(config)),
      d_channel(config),
      d_interleaver(interleaver::block(config.interleaver_rows, config.interleaver_columns)),
      d_qam(config.bits_per_symbol),
      d_ofdm(config.subcarriers, config.prefix),
      d_symbols(config.symbols()),
      d_response(config.subcarriers),
      d_weight(config.subcarriers),
      d_matched(config.symbols()),
      d_snr(config.subcarriers),
      d_llrs(config.coded_bits())
{
}

void receiver::start_codeword()
{
    std::fill(d_matched.begin(), d_matched.end(), sample());
    std::fill(d_snr.begin(), d_snr.end(), 0.0F);
}

void receiver::combine(span<const sample> samples, const paths& heard)
{
    d_ofdm.demodulate(samples, d_symbols);
    d_channel.compute(heard, d_response, d_weight);
    for (size_t bin = 0; bin < d_snr.size(); ++bin) {
        d_snr[bin] += std::norm(d_response[bin]) * d_weight[bin];
        d_response[bin] *= d_weight[bin];
    }
    add_matched(d_symbols, d_response, 1, d_matched);
}

void receiver::equalise(span<sample> symbols) const
{
    for (size_t i = 0; i < d_matched.size(); ++i) {
        const float gain = d_snr[i % d_snr.size()] + (d_config.mmse ? 1.0F : 0.0F);
        symbols[i] = gain > 0 ? d_matched[i] / gain : 0;
    }
}

void receiver::demap(span<float> llrs)
{
    // Soft decisions undo the equaliser's bias, so both kinds give the same LLRs. Hard ones slice
    // its output as it is, and MMSE's is matched/(snr + 1).
    if (d_config.hard_decisions && d_config.mmse) {
        for (float& gain : d_snr) {
            gain += 1;
        }
    }
    const size_t bins = d_snr.size();
    for (size_t k = 0; k < d_matched.size() / bins; ++k) {
        d_qam.demap(span<sample>(d_matched).row(k, bins),
                    d_snr,
                    span<float>(d_llrs).row(k, bins * d_qam.bits_per_symbol()));
    }
    if (d_config.hard_decisions) {
        harden(d_llrs, d_config.ldpc ? worth_of_a_decision(d_llrs) : 1);
    }
    d_interleaver.deinterleave<float>(d_llrs, llrs);
}

} // namespace gr::cooprelay::kernels::dd_ofdm
