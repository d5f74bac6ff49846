// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Bits are unpacked u8vectors. LLRs are f32vectors of ln P(0)/P(1), at their true scale.

#include <gnuradio/cooprelay/ldpc_code.h>
#include <gnuradio/cooprelay/stage.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::cooprelay {

//! Information bits to systematic codewords.
class ldpc_encoder : public stage
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;
    static sptr make(const ldpc_code::sptr& code);

protected:
    using stage::stage;
};

//! The information bits, all coded bits, or the coded bits' a-posteriori LLRs.
enum class ldpc_output { info, codeword, llrs };

//! Layered decoding, of whole frames or through a sliding window.
class ldpc_decoder : public stage
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;
    static sptr make(const ldpc_code::sptr& code,
                     const ldpc_decoding& decoding = {},
                     ldpc_output output = ldpc_output::info);

protected:
    using stage::stage;
};

/*!
 * The same codec for the stock FEC blocks, whose soft values are positive for a 1. Times
 * \p llr_scale they must have the size of LLRs: 2/σ² for ±1 in real noise of variance σ².
 */
fec::generic_encoder::sptr ldpc_fec_encoder(const ldpc_code::sptr& code);
fec::generic_decoder::sptr ldpc_fec_decoder(const ldpc_code::sptr& code,
                                            const ldpc_decoding& decoding = {},
                                            float llr_scale = 1);

} // namespace gr::cooprelay
