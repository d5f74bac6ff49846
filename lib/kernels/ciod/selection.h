// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Relay selection, which comes out differently in each lane.

#include <gnuradio/cooprelay/span.h>

#include <algorithm>

namespace gr::cooprelay::kernels::ciod {

//! The gain of a relay whose report is missing: below all others.
constexpr float unreported = -1;

//! Each lane's mean |h|², or 0 where that is NaN. \p channel is [lane][bins].
void mean_gains(span<const sample> channel, span<float> gains);

//! The reports of the active lanes, and `unreported` in the others. NaN is no report.
void take_reports(span<const float> reports, span<const bit> active, span<float> gains);

//! How many relays are ahead of \p relay in \p gains, [relay][lane]. The lower index wins a tie.
void rank(span<const float> gains, size_t relay, span<std::uint8_t> ranks);

//! Ours: the weaker hop decides. A relay that the destination does not reach keeps its order
//! among its like, behind all others.
void limit_by_second_hop(span<const float> second_hops, float worth, span<float> gains);

/*!
 * Ours: the SNR of a plain link that would err as often as a relay's decision. Its halves came
 * with the SNRs \p odd and \p even, and it errs along the axis that has less of them.
 */
inline float reliability(float odd, float even, float worth)
{
    return std::min(worth * odd + even, odd + worth * even);
}

//! Values that count only in some lanes.
struct masked_values {
    span<const sample> values; //!< [lane], or [lane][length]
    span<const bit> active;    //!< [lane]
};

//! Add up the active lanes of one or more \p terms, [lane][length]. Where none is active, it is 0.
void sum_active(span<const masked_values> terms, span<sample> sum);

} // namespace gr::cooprelay::kernels::ciod
