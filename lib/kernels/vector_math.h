// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Multiply-accumulate steps that VOLK lacks. Sizes must match, except where noted.

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels {

//! As std::fill(), which stores complex values one part at a time.
void fill(sample value, span<sample> out);

//! out = gain·in. The two may be the same span.
void scale(span<const sample> in, float gain, span<sample> out);

//! sum += gain·in
void add_scaled(span<const sample> in, sample gain, span<sample> sum);

//! sum[i] += Σ gains[k]·first[i + k·stride], in one pass. A stride of -1 makes it a filter.
void add_weighted(const sample* first,
                  std::ptrdiff_t stride,
                  span<const sample> gains,
                  span<sample> sum);

//! sum += gains·in, value by value.
void add_product(span<const sample> in, span<const sample> gains, span<sample> sum);

//! sum += weight·conj(channel)·in. The channel is one value, or repeats along \p in.
void add_matched(span<const sample> in, span<const sample> channel, float weight, span<sample> sum);

//! sum += weight·|channel|². The channel is one value, or repeats along \p sum.
void add_power(span<const sample> channel, float weight, span<float> sum);

//! Σ|value|², which is not finite if any value is not. Unlike VOLK's, it ignores the alignment.
float energy(span<const sample> values);

} // namespace gr::cooprelay::kernels
