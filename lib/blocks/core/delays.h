// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/core/metadata.h"
#include "kernels/require.h"

#include <algorithm>
#include <gnuradio/cooprelay/limits.h>

namespace gr::cooprelay {

/*!
 * For each lane of a `decided` PDU, the rounds since its frame was offered to the source, or -1 if
 * the lane holds no frame. It is empty if all frames are this round's.
 */
inline shared_array<float> read_delays(const dictionary& metadata, size_t lanes)
{
    auto delays = read_array<float>(metadata, keys::delays);
    const span<const float> values = delays;
    const auto is_valid = [](float delay) { return delay >= -1 && delay < frame_numbers; };
    require(values.empty() ||
                (values.size() == lanes && std::all_of(values.begin(), values.end(), is_valid)),
            "'delays' must hold one value from -1 to 1023 for each lane");
    return delays;
}

} // namespace gr::cooprelay
