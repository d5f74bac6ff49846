// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/level_meter.h"

#include <gnuradio/cooprelay/span.h>
#include <vector>

namespace gr::cooprelay::kernels::air {

/*!
 * The recent samples of all antennas by their position in time, and their DC offset.
 *
 * A carrier offset would move DC onto a subcarrier, so it has to go first. It is the mean of short
 * stretches weighted by 1/variance, in which the silence between slots outweighs the bursts.
 */
class sample_buffer
{
public:
    //! Its levels are those of about \p metered samples.
    sample_buffer(size_t antennas, size_t metered);

    const levels& heard() const { return d_meter.latest(); }

    //! The position after the newest sample.
    std::int64_t end() const { return d_begin + static_cast<std::int64_t>(size()); }

    //! Append \p count samples of each antenna, from index \p first of its input.
    void append(span<const void* const> inputs, size_t first, size_t count);
    //! The next sample is at \p position, and those before it are gone.
    void restart(std::int64_t position);
    //! Nothing before \p position will be asked for.
    void forget_before(std::int64_t position);

    /*!
     * Fill [antenna][length] from \p position on, without DC.
     * \returns false if any sample is missing or not finite. Those are 0.
     */
    bool copy(std::int64_t position, span<sample> out) const;

private:
    struct antenna {
        std::vector<float> parts; //!< real and imaginary in turn, as floats are appended faster
        std::complex<double> weighted_sum = 0;
        double weight = 0;
    };

    size_t size() const { return d_antennas[0].parts.size() / 2; }
    //! \returns the stretch's variance.
    static double measure_offset(span<const float> parts, antenna& into, bool& clips);

    std::vector<antenna> d_antennas;
    level_meter d_meter;
    std::int64_t d_begin = 0;
    std::int64_t d_measured = 0; //!< the position up to which DC has been measured
};

} // namespace gr::cooprelay::kernels::air
