// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/fec/trellis.h"
#include "kernels/channel/random.h"
#include "kernels/require.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fec/trellis.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::cooprelay::kernels::HWY_NAMESPACE {

//! Filter the shift register's values by two polynomials, whose outputs go side by side.
void convolve(span<const bit> values, unsigned first_taps, unsigned second_taps, span<bit> pairs)
{
    const size_t steps = pairs.size() / 2;
    const size_t memory = values.size() - steps;
    for_each_vector<bit>(steps, [=](auto d, size_t step) HWY_ATTR {
        auto first = hn::Zero(d);
        auto second = hn::Zero(d);
        for (size_t k = 0; k <= memory; ++k) {
            const auto delayed = hn::LoadU(d, &values[step + k]);
            first = hn::Xor(first, hn::And(delayed, hn::Set(d, first_taps >> k & 1)));
            second = hn::Xor(second, hn::And(delayed, hn::Set(d, second_taps >> k & 1)));
        }
        hn::StoreInterleaved2(first, second, d, &pairs[2 * step]);
    });
}

} // namespace gr::cooprelay::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::cooprelay::kernels {

HWY_EXPORT(convolve);

const trellis_code& checked(const trellis_code& code)
{
    const auto& polynomials = code.polynomials;
    require(!polynomials.empty() && polynomials.size() <= max_trellis_outputs &&
                std::count(polynomials.begin(), polynomials.end(), 0) == 0,
            "a code has 1 to 4 polynomials, none of them 0");
    require(code.memory() >= 1 && code.memory() <= max_trellis_memory,
            "the constraint length must be from 2 to 9");
    require(code.feedback == 0 || code.feedback >> code.memory() == 1,
            "the feedback must be 0, or as long as the longest polynomial");
    require(code.info_bits >= 1 && code.info_bits <= 1 << 21 && code.padding_bits <= 1 << 21 &&
                code.info_bits + code.padding_bits <= 1 << 21,
            "a frame holds 1 to 2097152 information bits, its padding included");
    require(code.terminated || code.padding_bits == 0, "only a terminated code takes padding");
    require(std::all_of(
                code.puncturing.begin(), code.puncturing.end(), [](bit sent) { return sent <= 1; }),
            "the puncturing pattern must consist of 0 and 1");
    require(code.coded_bits() >= 1, "the puncturing pattern must leave a bit to send");
    return code;
}

std::vector<std::int32_t> coded_positions(const trellis_code& code)
{
    const auto& pattern = code.puncturing;
    std::vector<std::int32_t> positions(code.steps() * code.polynomials.size());
    std::int32_t next = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
        positions[i] = pattern.empty() || pattern[i % pattern.size()] ? next++ : punctured;
    }
    return positions;
}

trellis_encoder::trellis_encoder(const trellis_code& code)
    : d_code(checked(code)), d_register(code.memory() + code.steps()), d_padding(code.padding_bits)
{
    // Zeros would map to equal symbols, which add up to a peak in OFDM.
    random_stream(0).bits(0, d_padding);
    const size_t outputs = code.polynomials.size();
    const size_t steps = code.steps();
    if (outputs == 2 && code.coded_bits() == 2 * steps) {
        return;
    }
    d_outputs.resize((outputs + outputs % 2) * steps);
    const auto positions = coded_positions(code);
    for (size_t i = 0; i < positions.size(); ++i) {
        const size_t output = i % outputs;
        if (positions[i] != punctured) {
            d_sources.push_back(2 * (output / 2 * steps + i / outputs) + output % 2);
        }
    }
}

void trellis_encoder::encode(span<const bit> info, span<bit> coded)
{
    const span<const std::uint32_t> sources = d_sources;
    const span<const unsigned> taps = d_code.polynomials;
    const size_t length = d_code.coded_bits();
    const size_t frames = info.size() / d_code.info_bits;
    require(info.size() % d_code.info_bits == 0 && coded.size() == frames * length,
            "the bits must fill whole frames");
    for (size_t frame = 0; frame < frames; ++frame) {
        fill_register(0, info.row(frame, d_code.info_bits));
        fill_register(d_code.info_bits, d_padding);
        const span<bit> sent = coded.row(frame, length);
        const span<bit> outputs = sources.empty() ? sent : span<bit>(d_outputs);
        for (size_t j = 0; j < taps.size(); j += 2) {
            const unsigned second = j + 1 < taps.size() ? taps[j + 1] : 0;
            HWY_DYNAMIC_DISPATCH(convolve)
            (d_register, taps[j], second, outputs.row(j / 2, 2 * d_code.steps()));
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < sources.size(); ++i) {
            sent[i] = outputs[sources[i]];
        }
    }
}

void trellis_encoder::fill_register(size_t first, span<const bit> inputs)
{
    const size_t memory = d_code.memory();
    const unsigned feedback = d_code.feedback;
    bit* const entering = d_register.data() + memory + first;
    unsigned state = 0;
    for (size_t k = 0; k < memory; ++k) {
        state |= d_register[first + k] << k;
    }
    if (feedback == 0) {
        std::copy(inputs.begin(), inputs.end(), entering);
    } else if (feedback == 3) { // an accumulator needs no parity
        constexpr std::uint64_t low_bits = 0x0101010101010101;
        bit sum = state;
        size_t step = 0;
        for (; step + 8 <= inputs.size(); step += 8) { // the product adds up the bytes so far
            std::uint64_t eight = 0;
            std::memcpy(&eight, &inputs[step], sizeof(eight));
            const std::uint64_t sums = (eight & low_bits) * low_bits & low_bits;
            eight = sums ^ sum * low_bits;
            std::memcpy(entering + step, &eight, sizeof(eight));
            sum ^= sums >> 56;
        }
        for (; step < inputs.size(); ++step) {
            entering[step] = sum ^= inputs[step];
        }
    } else {
        for (size_t step = 0; step < inputs.size(); ++step) {
            const unsigned value = (inputs[step] & 1) ^ __builtin_parity(state & feedback);
            entering[step] = value;
            state = (value << memory | state) >> 1;
        }
    }
}

} // namespace gr::cooprelay::kernels
#endif
