// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/dd_ofdm/coding.h"
#include "kernels/channel/random.h"
#include "kernels/fec/ldpc_decoder.h"
#include "kernels/fec/llrs.h"
#include "kernels/fec/trellis.h"
#include "kernels/fec/viterbi.h"

#include <algorithm>

namespace gr::cooprelay::kernels::dd_ofdm {

namespace {

//! The information of a trial's codewords, with the known bits that follow the counted ones.
std::vector<bit> padded_information(const dd_ofdm_config& config)
{
    std::vector<bit> bits(config.codewords() * config.ldpc->info_bits());
    // Zeros would map to equal symbols, which add up to a peak in OFDM.
    random_stream(0).bits(0, span<bit>(bits).subspan(config.code.info_bits));
    return bits;
}

class ldpc_trials
{
public:
    explicit ldpc_trials(const dd_ofdm_config& config)
        : d_decoder(config.ldpc, config.decoding),
          d_counted(config.code.info_bits),
          d_sent(config.coded_bits()),
          d_distinct(config.codewords() * config.ldpc->coded_bits()),
          d_padded(config.codewords() * config.ldpc->info_bits())
    {
        const ldpc_code& code = *config.ldpc;
        const auto& sent = code.sent_positions();
        const auto bits = padded_information(config);
        for (size_t i = d_counted; i < d_padded; ++i) {
            const size_t column = code.info_positions()[i % code.info_bits()];
            const auto found = std::lower_bound(sent.begin(), sent.end(), column);
            if (found != sent.end() && *found == column) {
                d_known.emplace_back(d_distinct - (sent.end() - found),
                                     bits[i] != 0 ? -ldpc_certainty : ldpc_certainty);
            }
        }
    }

    void decode(span<const float> llrs, span<bit> info)
    {
        const size_t trials = llrs.size() / d_sent;
        d_llrs.resize(trials * d_distinct);
        d_info.resize(trials * d_padded);
        for (size_t trial = 0; trial < trials; ++trial) {
            const auto heard = llrs.row(trial, d_sent);
            const auto sums = span<float>(d_llrs).row(trial, d_distinct);
            std::copy_n(heard.begin(), d_distinct, sums.begin());
            for (size_t at = d_distinct; at < d_sent; at += d_distinct) {
                add_llrs(heard.subspan(at, std::min(d_distinct, d_sent - at)), sums, sums);
            }
            for (const auto& [at, llr] : d_known) {
                sums[at] = llr;
            }
        }
        d_decoder.decode(d_llrs, { d_info });
        for (size_t trial = 0; trial < trials; ++trial) {
            std::copy_n(&d_info[trial * d_padded], d_counted, &info[trial * d_counted]);
        }
    }

private:
    ldpc_decoder d_decoder;
    size_t d_counted;                              //!< information bits of a trial
    size_t d_sent;                                 //!< coded bits of a trial
    size_t d_distinct;                             //!< those before the repetition
    size_t d_padded;                               //!< information bits of its codewords
    std::vector<std::pair<size_t, float>> d_known; //!< the padding's places and LLRs
    std::vector<float> d_llrs;
    std::vector<bit> d_info;
};

} // namespace

encoding make_encoding(const dd_ofdm_config& config)
{
    if (!config.ldpc) {
        const auto encoder = std::make_shared<trellis_encoder>(config.code);
        return [encoder](auto info, auto coded) { encoder->encode(info, coded); };
    }
    return [code = config.ldpc,
            distinct = config.codewords() * config.ldpc->coded_bits(),
            bits = padded_information(config)](span<const bit> info, span<bit> coded) mutable {
        std::copy(info.begin(), info.end(), bits.begin());
        code->encode(bits, coded.first(distinct));
        for (size_t at = distinct; at < coded.size(); ++at) {
            coded[at] = coded[at - distinct];
        }
    };
}

decoding make_decoding(const dd_ofdm_config& config)
{
    if (!config.ldpc) {
        const auto decoder = std::make_shared<viterbi_decoder>(config.code);
        return [decoder](auto llrs, auto info) { decoder->decode(llrs, info); };
    }
    const auto decoder = std::make_shared<ldpc_trials>(config);
    return [decoder](auto llrs, auto info) { decoder->decode(llrs, info); };
}

} // namespace gr::cooprelay::kernels::dd_ofdm
