// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <cstdint>
#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay::kernels::air {

//! A signal x as another clock samples it: its sample n is x(n + lag + n·drift).
struct sampling {
    static constexpr size_t taps = 16, wide_taps = 32;
    //! An output needs the input from this many samples before its position to as many after.
    static constexpr std::int64_t reach = taps / 2 + 1, wide_reach = wide_taps / 2 + 1;

    double lag = 0;
    double drift = 0;     //!< above -1. It is slow unless that is well below 0.001 in size.
    bool is_wide = false; //!< for signals that fill more of the band

    //! The last whole position up to that of sample \p n.
    std::int64_t position(std::int64_t n) const;
};

/*!
 * Give samples [first_out, first_out + out.size()) of \p clock, where in[i] is x(first_in + i).
 *
 * Up to 0.28 cycles per sample the error is below -95 dB, or if it is wide, up to 0.44 below -50
 * dB. It depends on a sample's number alone, not on how a stream is cut into calls. \p first_out is
 * 0 or more.
 */
void resample(span<const sample> in,
              std::int64_t first_in,
              const sampling& clock,
              std::int64_t first_out,
              span<sample> out);

} // namespace gr::cooprelay::kernels::air
