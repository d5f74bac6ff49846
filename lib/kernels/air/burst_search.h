// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/sample_buffer.h"
#include "kernels/air/turn_reader.h"

namespace gr::cooprelay::kernels::air {

//! A burst whose header was decoded, and the grid that follows from it.
struct found_burst {
    header head;
    double segment_start = 0;
    double frequency = 0; //!< cycles per sample
    double frequency_variance = 0;
};

/*!
 * Finds bursts at an unknown time and carrier offset.
 *
 * An offset makes the up-chirp seem early and the down-chirp late by as much, so their two peaks
 * give both. Each peak is measured against the energy under it, which no level, DC or tone can
 * fake, and only a header with a good CRC counts.
 */
class burst_search
{
public:
    burst_search(const schedule& plan, size_t receive_antennas);

    //! One search() covers the up-chirps that start in so many samples,
    std::int64_t hop() const { return d_hop; }
    //! and reads this far on either side of those.
    std::int64_t reach() const { return d_reach; }

    //! The bursts in [position, position + hop()), valid until the next call.
    span<const found_burst> search(const sample_buffer& buffer, std::int64_t position);

    //! Headers so far that named another schedule.
    std::uint64_t foreign() const { return d_foreign; }
    //! Their senders, as they number themselves.
    const std::vector<int>& foreign_nodes() const { return d_foreign_nodes; }
    //! Bursts so far that were this network's only with I and Q swapped. They are not returned.
    std::uint64_t mirrored() const { return d_mirrored; }

private:
    //! Fill d_found from d_samples. \returns whether anything looked like a chirp.
    bool scan(std::int64_t position);
    void correlate();
    //! The down-chirp's distance from the up-chirp at \p peak, or 0 if there is none.
    std::int64_t partner_distance(std::int64_t peak) const;
    void try_header(double chirp_start, double frequency, std::int64_t origin);
    bool accept(const timebase& time, std::int64_t origin);

    const schedule& d_plan;
    const size_t d_antennas;
    std::int64_t d_max_shift; //!< samples by which the largest offset moves one chirp
    std::int64_t d_hop;
    std::int64_t d_reach;
    std::vector<size_t> d_sender_antennas; //!< the counts that occur
    dft d_forward;
    dft d_inverse;
    turn_reader d_reader;
    heard_turn d_heard;
    std::vector<sample> d_filters; //!< [up, down][bin]
    volk::vector<sample> d_samples;
    volk::vector<sample> d_spectrum;
    volk::vector<sample> d_product;
    std::vector<float> d_shares; //!< [up, down][start]: the chirp's share of the energy under it
    std::vector<double> d_energy;
    std::vector<found_burst> d_found;
    std::uint64_t d_foreign = 0;
    std::vector<int> d_foreign_nodes;
    std::uint64_t d_mirrored = 0;
};

} // namespace gr::cooprelay::kernels::air
