// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// From receptions to what the detector takes.

#include "kernels/ciod/rotated_qam.h"

#include <gnuradio/cooprelay/slot.h>

namespace gr::cooprelay::ciod {

//! Refuse a reception that does not fit its slot.
void check(const reception& heard, const ciod_config& config);

enum class origin { source, relays };

/*!
 * One half of each pair, as one slot brought it.
 *
 * The channel of the relays is the sum over those that are active in a lane. That is the one whose
 * turn it is; and if a lost report has given two the same rank, they send the same symbols.
 */
struct heard_half {
    heard_half() = default;
    //! \p heard must have passed check().
    heard_half(const reception& heard, origin from);

    bool empty() const { return samples.empty(); }
    kernels::ciod::branch branch() const { return { samples, channel, noise, trust }; }
    //! Each lane's mean SNR, as far as it is trusted. It is 0 if nothing was heard.
    void measure(span<float> snrs) const;

    shared_array<sample> samples;
    shared_array<sample> channel; //!< one value per sample
    float noise = 1;
    shared_array<float> trust; //!< likewise, or empty if no relay reported any
};

//! The halves of a round's pairs, gathered slot by slot.
class heard_round
{
public:
    explicit heard_round(const ciod_config& config)
        : d_halves(2 * config.pairs()), d_pairs(config.pairs())
    {
    }

    void clear();
    //! Keep what a checked reception of a data slot holds from the source, or from the relays.
    void keep(const reception& heard, origin from);

    span<const kernels::ciod::heard_pair> pairs() const { return d_pairs; }

private:
    std::vector<heard_half> d_halves; //!< own what d_pairs points to
    std::vector<kernels::ciod::heard_pair> d_pairs;
};

//! \p heard without the relays, which are taken to have sent \p known.
reception without_relays(const reception& heard, span<const sample> known);

} // namespace gr::cooprelay::ciod
