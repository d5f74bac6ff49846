// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/schedule.h"
#include "kernels/fec/trellis.h"
#include "kernels/fec/viterbi.h"

#include <map>

namespace gr::cooprelay::kernels::air {

//! A header or a body: bits, CRC-16 and the (133, 171) code, repeated over whole QPSK symbols.
class word_codec
{
public:
    word_codec(size_t bits, size_t symbols);

    //! The trellis steps for a word of this size, which is the QPSK cells of one repeat.
    static size_t steps(size_t bits);

    size_t bits() const { return d_bits; }
    size_t symbols() const { return d_cells.size() / symbol_cells; }

    //! The scrambled cells, valid until the next call.
    span<const sample> encode(span<const bit> word);

    //! \p matched is conj(h)·y for each cell, at any scale. \returns whether the CRC holds.
    bool decode(span<const sample> matched, span<bit> word);

private:
    size_t d_bits;
    trellis_encoder d_encoder;
    viterbi_decoder d_decoder;
    std::vector<std::uint32_t> d_order; //!< the coded bit on each real and imaginary part
    std::vector<sample> d_scrambler;
    std::vector<bit> d_frame;
    std::vector<bit> d_coded;
    std::vector<float> d_llrs;
    std::vector<sample> d_cells;
};

//! The codecs of all words in a schedule.
class word_codecs
{
public:
    explicit word_codecs(const schedule& plan);

    word_codec& for_header() { return d_header; }
    //! \p bits is the segment's `body_bits` or its `mixed_bits`.
    word_codec& for_body(const segment_layout& segment, size_t bits)
    {
        return d_bodies.at({ bits, segment.body_symbols });
    }

private:
    word_codec d_header;
    std::map<std::pair<size_t, size_t>, word_codec> d_bodies; //!< by bits and symbols
};

} // namespace gr::cooprelay::kernels::air
