// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/fields.h"
#include "kernels/air/lanes.h"
#include "kernels/air/subcarriers.h"
#include "kernels/air/word_codec.h"

namespace gr::cooprelay::kernels::air {

//! What one node sends in one segment.
struct burst_content {
    header head;
    span<const bit> body;            //!< if head.has_body
    lane_rows<const sample> payload; //!< by antenna, or empty
};

//! Samples [first, first + length) of a node's clock.
struct extent {
    std::int64_t first = 0;
    size_t length = 0;
};

//! Makes a burst's samples, on the master's carrier and sample clock.
class modulator
{
public:
    //! No sample is larger. A chosen margin for a radio's filters, which overshoot.
    static constexpr float peak_limit = 0.95F;

    explicit modulator(const schedule& plan);

    extent extent_of(const burst_content& content, const timebase& time) const;

    /*!
     * \p signal is [antenna][\p length]. Beyond extent_of().length, it gets zeros.
     *
     * \returns the factor below 1 that kept the peak in range, or 1. It scales the training too, so
     * a receiver sees only a weaker channel. The payload must be finite.
     */
    float modulate(const burst_content& content,
                   const timebase& time,
                   size_t length,
                   span<sample> signal);

private:
    void write_antenna(const burst_content& content,
                       const timebase& time,
                       size_t antenna,
                       span<sample> signal);
    //! Only every \p combs-th cell from \p comb on, at the power of all.
    void write_comb(span<const sample> cells,
                    size_t comb,
                    size_t combs,
                    const timebase& time,
                    size_t offset,
                    span<sample> signal);
    void load_block(span<const sample> payload, size_t block);

    const schedule& d_plan;
    const float d_gain;
    word_codecs d_codecs;
    subcarriers d_symbols;
    subcarriers d_blocks;
    dft d_spread;
    std::vector<sample> d_up;
    std::vector<sample> d_down;
    std::vector<sample> d_scrambler;
    std::vector<sample> d_comb;
    std::vector<sample> d_block;
};

} // namespace gr::cooprelay::kernels::air
