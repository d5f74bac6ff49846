// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/word_codec.h"
#include "kernels/air/fields.h"
#include "kernels/air/sequences.h"
#include "kernels/fec/crc.h"

#include <cmath>
#include <numeric>

namespace gr::cooprelay::kernels::air {

namespace {

trellis_code code_for(size_t bits) { return { { 0133, 0171 }, 0, bits + crc_bits }; }

//! Near the golden section, so that neighbouring cells carry bits far apart in the trellis.
size_t stride_for(size_t coded_bits)
{
    size_t stride = coded_bits * 382 / 1000;
    while (std::gcd(stride, coded_bits) != 1) {
        ++stride;
    }
    return stride;
}

} // namespace

size_t word_codec::steps(size_t bits) { return code_for(bits).steps(); }

word_codec::word_codec(size_t bits, size_t symbols)
    : d_bits(bits),
      d_encoder(code_for(bits)),
      d_decoder(code_for(bits)),
      d_order(2 * symbols * symbol_cells),
      d_scrambler(scrambler(symbols * symbol_cells)),
      d_frame(bits + crc_bits),
      d_coded(code_for(bits).coded_bits()),
      d_llrs(d_coded.size()),
      d_cells(symbols * symbol_cells)
{
    const size_t stride = stride_for(d_coded.size());
    for (size_t part = 0; part < d_order.size(); ++part) {
        d_order[part] = part * stride % d_coded.size();
    }
}

span<const sample> word_codec::encode(span<const bit> word)
{
    std::copy(word.begin(), word.end(), d_frame.begin());
    seal_crc(d_frame);
    d_encoder.encode(d_frame, d_coded);
    const auto level = [this](size_t part) {
        return static_cast<float>(M_SQRT1_2) * static_cast<float>(1 - 2 * d_coded[d_order[part]]);
    };
    for (size_t cell = 0; cell < d_cells.size(); ++cell) {
        d_cells[cell] = sample(level(2 * cell), level(2 * cell + 1)) * d_scrambler[cell];
    }
    return d_cells;
}

bool word_codec::decode(span<const sample> matched, span<bit> word)
{
    std::fill(d_llrs.begin(), d_llrs.end(), 0.0F);
    for (size_t cell = 0; cell < d_cells.size(); ++cell) {
        const sample value = matched[cell] * std::conj(d_scrambler[cell]);
        d_llrs[d_order[2 * cell]] += value.real();
        d_llrs[d_order[2 * cell + 1]] += value.imag();
    }
    d_decoder.decode(d_llrs, d_frame);
    std::copy_n(d_frame.begin(), d_bits, word.begin());
    return crc_passes(d_frame);
}

word_codecs::word_codecs(const schedule& plan) : d_header(header::bits, plan.header_symbols())
{
    for (const segment_layout& segment : plan.segments()) {
        for (const size_t bits : { segment.body_bits, segment.mixed_bits }) {
            if (bits > 0) {
                d_bodies.try_emplace({ bits, segment.body_symbols }, bits, segment.body_symbols);
            }
        }
    }
}

} // namespace gr::cooprelay::kernels::air
