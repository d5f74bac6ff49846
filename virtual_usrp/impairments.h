// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "radio.h"

namespace gr::cooprelay::virtual_usrp {

/*!
 * What one direction's filters, mixer and amplifier do to a stream. Its outcome does not depend on
 * how the stream is cut into pieces.
 */
class impairments
{
public:
    impairments(const radio& owner, direction way, const std::vector<size_t>& channels);

    //! Change the next samples of each channel in place.
    void apply(const std::vector<span<sample>>& channels);
    //! The samples of this direction's delay that apply() does not make. It may be negative.
    double remaining_delay() const { return d_remaining_delay; }

private:
    struct chain {
        sample image;             //!< y = x + image·conj(x)
        std::vector<sample> line; //!< the last samples that entered the filters
    };

    void advance_oscillator(size_t count);
    void filter(chain& own, span<sample> values) const;
    void mix(const chain& own, span<sample> values) const;
    void compress(span<sample> values) const;

    const direction d_way;
    const flaws d_flaws;
    const kernels::random_stream d_draws;
    size_t d_held; //!< samples by which filter() delays
    double d_remaining_delay;
    float d_centre_tap, d_outer_tap;
    std::vector<chain> d_chains;

    std::uint64_t d_drawn = 0;
    float d_phase = 0; //!< radians
    std::vector<sample> d_rotations;
};

} // namespace gr::cooprelay::virtual_usrp
