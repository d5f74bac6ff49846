// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// A segment's share of a node's arrays, and the body that says what its lanes hold.

#include "kernels/air/schedule.h"

namespace gr::cooprelay::kernels::air {

//! One segment's lanes, in an array [row][lane][value] of all a round's lanes.
template <typename T>
class lane_rows
{
public:
    lane_rows() = default;
    lane_rows(span<T> all, size_t lanes, size_t values, const segment_layout& segment)
        : d_all(all),
          d_stride(lanes * values),
          d_first(segment.first_lane * values),
          d_length(segment.lanes * values)
    {
    }

    bool empty() const { return d_all.empty(); }
    size_t rows() const { return empty() ? 0 : d_all.size() / d_stride; }
    span<T> operator[](size_t row) const
    {
        return d_all.subspan(row * d_stride + d_first, d_length);
    }

private:
    span<T> d_all;
    size_t d_stride = 0;
    size_t d_first = 0;
    size_t d_length = 0;
};

//! The size of a body for so many \p lanes that differ, or 0 for one lane.
size_t mixed_body_bits(const slot_config& slot, size_t lanes);

/*!
 * Make the shortest \p body that says which lanes are \p active, one at least, and gives their
 * \p controls, a row for each value. It is empty if all are active, and there are no values.
 */
void pack_lanes(const slot_config& slot,
                span<const bit> active,
                const lane_rows<const float>& controls,
                std::vector<bit>& body);

//! What a body says of a segment's lanes.
struct lane_signals {
    std::vector<bit> active;
    std::vector<float> controls; //!< [value][lane]
};

//! \returns false if the body cannot have come from pack_lanes().
bool unpack_lanes(const slot_config& slot, size_t lanes, span<const bit> body, lane_signals& read);

} // namespace gr::cooprelay::kernels::air
