// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/fec/ldpc_min_sum.h"

#include <optional>

namespace gr::cooprelay::kernels {

//! Where a decoder puts its results, frame after frame. Those left empty are not computed.
struct ldpc_results {
    span<bit> info = {};
    span<bit> codewords = {};
    //! LLRs of the coded bits. Under early stop, those of a valid frame are all ldpc_certainty.
    span<float> posteriors = {};
    span<bit> valid = {};                //!< whether the decisions satisfy every check
    span<std::uint32_t> iterations = {}; //!< summed over the places of the window
};

//! An LLR whose tanh(LLR/2) is 1 in single precision.
constexpr float ldpc_certainty = 32;

/*!
 * Layered decoding, by sum-product of a whole frame at once or through a sliding window.
 *
 * The rows of a circulant lie across a vector's 8-bit lanes, so one frame is nearly as fast as many
 * and each stops on its own. Frames share vectors if the lifting is 32 or less, or without early
 * stop. The result is the same for any batch and any instruction set.
 *
 * LLRs must have their true scale, and NaN is an erasure. They are rounded to 1/8 and limited to
 * ±15.9. A frame that shows harm from that is decoded again in floating point.
 *
 * Under ldpc_rule::min_sum the frames go to ldpc::min_sum instead, and none is decoded again.
 */
class ldpc_decoder
{
public:
    ldpc_decoder(ldpc_code::sptr code, const ldpc_decoding& settings);

    const ldpc_code& code() const { return *d_code; }
    //! How many frames it takes to fill the lanes.
    size_t group() const { return d_narrow ? d_narrow->group() : ldpc::min_sum::group; }

    //! Any whole number of frames. The posteriors may take the place of \p llrs.
    void decode(span<const float> llrs, const ldpc_results& results);

private:
    struct retried_frame {
        size_t frame;
        bool has_codeword;
    };

    span<const float> with_erasures(span<const float> sent);
    void decode_sum_product(span<const float> llrs, const ldpc_results& results);
    void
    queue_retry(size_t frame, span<const float> llrs, const ldpc::outcome<ldpc::llr8>& outcome);
    void retry(const ldpc_results& results);
    template <typename Llr>
    void report(size_t frame, const ldpc::outcome<Llr>& outcome, const ldpc_results& results) const;

    ldpc_code::sptr d_code;
    ldpc_decoding d_settings;
    std::vector<ldpc::run> d_info_runs;
    std::vector<ldpc::run> d_sent_runs;
    std::vector<float> d_unpunctured;

    std::optional<ldpc::min_sum> d_min_sum; //!< this or the next, by the rule
    std::optional<ldpc::schedule<ldpc::llr8>> d_narrow;
    std::optional<ldpc::schedule<float>> d_wide; //!< made on first use
    std::vector<retried_frame> d_retries;        //!< wait until they fill its lanes
    std::vector<float> d_retried_llrs;
    std::vector<float> d_decided; //!< the posteriors that a window gave out before the harm
};

} // namespace gr::cooprelay::kernels
