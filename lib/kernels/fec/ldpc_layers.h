// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The SIMD steps of the LDPC decoder, on LLRs of 8 bits or on floats.

#include <gnuradio/cooprelay/ldpc_code.h>

namespace gr::cooprelay::kernels::ldpc {

using llr8 = std::int8_t;
constexpr float steps_per_llr = 8;
constexpr llr8 surest = 127;
constexpr float surest_float = 1e30F;
//! Bytes in the widest vector. Rows are padded to it, and start on a multiple of it.
constexpr size_t vector_bytes = 64;
template <typename Llr>
constexpr size_t vector_lanes = vector_bytes / sizeof(Llr);

/*!
 * The posteriors of one column of blocks, [bit][frame], starting at bit `rotation`.
 *
 * They are stored twice in a row, so that any cyclic shift is a plain load. A layer writes them to
 * `spare` in its own rotation, and the two buffers change places.
 */
template <typename Llr>
struct column {
    Llr* values;
    Llr* spare;
    size_t rotation;
};

//! Frames side by side act as one frame with a larger lifting, which fills the vectors.
template <typename Llr>
struct workspace {
    const ldpc_matrix* matrix;
    size_t frames;
    column<Llr>* columns;
    Llr* const* messages; //!< for each layer, [vector][circulant][lane]

    size_t width() const { return matrix->lifting * frames; }
};

struct layer_range {
    size_t first;
    size_t end;
};

//! Rounds and saturates. NaN becomes an erasure.
void quantise(span<const float> llrs,
              span<llr8> out,
              float steps = steps_per_llr,
              llr8 largest = surest);
//! Only makes them finite.
void quantise(span<const float> llrs, span<float> out);

//! Three frames side by side have SIMD shuffles of their own.
constexpr size_t fast_weave = 3;

//! Lay frames, \p stride apart, side by side: woven[i·frames + f] = first[f·stride + i].
void weave(const llr8* first, size_t stride, size_t frames, span<llr8> woven);
void weave(const float* first, size_t stride, size_t frames, span<float> woven);

//! The reverse, for one of the frames.
void unweave(const llr8* woven, size_t frames, size_t frame, span<llr8> out);
void unweave(const float* woven, size_t frames, size_t frame, span<float> out);

//! One pass of sum-product updates over these layers.
void update(const workspace<llr8>& work, layer_range layers);
void update(const workspace<float>& work, layer_range layers);

//! A bit for each frame in which one of these checks fails, or covers an undecided bit.
std::uint64_t failing_frames(const workspace<llr8>& work, layer_range layers);
std::uint64_t failing_frames(const workspace<float>& work, layer_range layers);

/*!
 * A bit for each frame in which these checks fail for want of range, if they fail.
 *
 * Noise breaks checks among bits of middling size. Too little range shows in a check that fails
 * though all its bits but one are saturated, or whose bits are either saturated or faint. A check
 * that fails only by an undecided bit is no sign of noise.
 */
std::uint64_t frames_short_of_range(const workspace<llr8>& work, layer_range layers);

//! Whether a decision goes against a clipped input, whose full size might have prevailed.
bool overrules_clipped_input(span<const llr8> inputs, span<const llr8> posteriors);

} // namespace gr::cooprelay::kernels::ldpc
