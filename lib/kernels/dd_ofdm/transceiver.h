// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/dd_ofdm/coding.h"
#include "kernels/dd_ofdm/virtual_channel.h"
#include "kernels/fec/interleaver.h"
#include "kernels/modem/ofdm.h"
#include "kernels/modem/qam.h"

namespace gr::cooprelay::kernels::dd_ofdm {

//! \returns \p config. \throws std::invalid_argument if its sizes or powers do not fit together.
const dd_ofdm_config& checked(const dd_ofdm_config& config);

//! Bit-interleaved coded OFDM, the paper's Fig. 2, one codeword at a time.
class transmitter
{
public:
    explicit transmitter(const dd_ofdm_config& config);

    void modulate(span<const bit> info, span<sample> burst);

private:
    float d_amplitude;
    encoding d_encode;
    interleaver d_interleaver;
    qam d_qam;
    ofdm d_ofdm;
    std::vector<bit> d_coded;
    std::vector<bit> d_interleaved;
    std::vector<sample> d_symbols;
};

//! Combines the receptions of one codeword by maximum ratio, and turns them into LLRs.
class receiver
{
public:
    explicit receiver(const dd_ofdm_config& config);

    void start_codeword();
    void combine(span<const sample> samples, const paths& heard);

    //! The data symbols after zero forcing or MMSE.
    void equalise(span<sample> symbols) const;
    //! The LLRs in the encoder's order. It ends the codeword.
    void demap(span<float> llrs);

private:
    dd_ofdm_config d_config;
    virtual_channel d_channel;
    interleaver d_interleaver;
    qam d_qam;
    ofdm d_ofdm;
    std::vector<sample> d_symbols;
    std::vector<sample> d_response;
    std::vector<float> d_weight;
    std::vector<sample> d_matched; //!< Σ conj(H)·y/σ² per data symbol
    std::vector<float> d_snr;      //!< Σ |H|²/σ² per subcarrier
    std::vector<float> d_llrs;
};

} // namespace gr::cooprelay::kernels::dd_ofdm
