// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/modem/qam.h"
#include "kernels/require.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/modem/qam.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

// Plain loops: compiled once per target, they vectorise as they stand.
HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

//! Half the distance between neighbours, for Depth bits on each axis.
template <size_t Depth>
const float half_step = std::sqrt(1.5F / ((1 << 2 * Depth) - 1));

template <size_t Depth>
void map_square(const bit* HWY_RESTRICT bits, span<float> parts)
{
    const float step = half_step<Depth>;
    for (size_t symbol = 0; symbol < parts.size() / 2; ++symbol) {
        for (size_t axis = 0; axis < 2; ++axis) {
            const bit* label = bits + 2 * Depth * symbol + axis;
            int level = 1;
            for (size_t k = Depth - 1; k > 0; --k) {
                level = (1 << (Depth - k)) - (1 - 2 * (label[2 * k] & 1)) * level;
            }
            parts[2 * symbol + axis] = step * static_cast<float>((1 - 2 * (label[0] & 1)) * level);
        }
    }
}

/*!
 * Gray PAM folds onto itself: the next bit is the sign bit of a PAM half as wide, centred on the
 * fold. With z in half steps and g the gain, a sign bit's max-log LLR is piecewise linear in z.
 */
template <size_t Depth>
void demap_square(span<const float> matched, const float* snr, float* HWY_RESTRICT llrs)
{
    const float step = half_step<Depth>;
    for (size_t symbol = 0; symbol < matched.size() / 2; ++symbol) {
        const float g = snr[symbol] * step;
        for (size_t axis = 0; axis < 2; ++axis) {
            float z = matched[2 * symbol + axis];
            for (size_t k = 0; k < Depth; ++k) {
                const int levels_a_side = 1 << (Depth - 1 - k);
                float size = std::abs(z);
                for (int knee = 1; knee < levels_a_side; ++knee) {
                    size += std::max(std::abs(z) - 2 * knee * g, 0.0F);
                }
                llrs[2 * (Depth * symbol + k) + axis] = 4 * step * std::copysign(size, z);
                z = levels_a_side * g - std::abs(z);
            }
        }
    }
}

void map_symbols(size_t bits_per_symbol, span<const bit> bits, span<sample> symbols)
{
    switch (bits_per_symbol) {
    case 2:
        return map_square<1>(bits.data(), as_floats(symbols));
    case 4:
        return map_square<2>(bits.data(), as_floats(symbols));
    case 6:
        return map_square<3>(bits.data(), as_floats(symbols));
    default:
        for (size_t i = 0; i < symbols.size(); ++i) {
            symbols[i] = static_cast<float>(1 - 2 * (bits[i] & 1));
        }
    }
}

void demap_symbols(size_t bits_per_symbol,
                   span<const sample> matched,
                   const float* snr,
                   float* llrs)
{
    switch (bits_per_symbol) {
    case 2:
        return demap_square<1>(as_const_floats(matched), snr, llrs);
    case 4:
        return demap_square<2>(as_const_floats(matched), snr, llrs);
    case 6:
        return demap_square<3>(as_const_floats(matched), snr, llrs);
    default:
        for (size_t i = 0; i < matched.size(); ++i) {
            llrs[i] = 4 * matched[i].real();
        }
    }
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(map_symbols);
HWY_EXPORT(demap_symbols);

qam::qam(size_t bits_per_symbol) : d_bits(bits_per_symbol)
{
    require(d_bits == 1 || d_bits == 2 || d_bits == 4 || d_bits == 6,
            "bits_per_symbol must be 1, 2, 4 or 6");
}

void qam::map(span<const bit> bits, span<sample> symbols) const
{
    require(bits.size() == symbols.size() * d_bits,
            "the bits must fill whole symbols: their number must be a multiple of bits_per_symbol");
    HWY_DYNAMIC_DISPATCH(map_symbols)(d_bits, bits, symbols);
}

void qam::demap(span<const sample> matched, span<const float> snr, span<float> llrs) const
{
    require(snr.size() == matched.size() && llrs.size() == matched.size() * d_bits,
            "each symbol needs one SNR, and one LLR per bit");
    HWY_DYNAMIC_DISPATCH(demap_symbols)(d_bits, matched, snr.data(), llrs.data());
}

} // namespace gr::cooprelay::kernels
#endif
