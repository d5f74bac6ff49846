// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/modulator.h"

#include <gnuradio/cooprelay/air/blocks.h>
#include <gnuradio/cooprelay/shared_array.h>

#include <deque>

namespace gr::cooprelay {

//! What one node sends in one segment, and when.
struct planned_burst {
    kernels::air::header head;
    std::vector<bit> body;
    shared_array<sample> slot_samples; //!< [antenna][lane][length] of all segments, or empty
    kernels::air::timebase time;
    long double origin = 0; //!< the device's time at position 0, in seconds
};

/*!
 * Writes a node's bursts to its streams, in the order of their positions.
 *
 * A segment is modulated only as its turn comes, so a slot's first need not wait for the others. A
 * radio gets all those of a slot as one burst behind a lead-in, as it switches on anew for each.
 */
class burst_queue
{
public:
    //! \p continuous fills the time between bursts with zeros.
    burst_queue(const kernels::air::schedule& plan, int node, bool continuous);

    //! \returns false if its time has passed.
    bool add(planned_burst planned);
    //! The receiver has come so far. Bursts that a stalled sink has not taken would pile up.
    void hear_until(std::int64_t position);
    //! Forget all bursts. The next sample is at \p position.
    void restart(std::int64_t position);

    /*!
     * Write up to \p room samples, but no silence beyond \p horizon. \returns how many.
     * \p tags gets those of the bursts that began, with offsets into \p outputs.
     */
    std::int64_t write(gr_vector_void_star& outputs,
                       std::int64_t room,
                       std::int64_t horizon,
                       std::vector<tag_t>& tags);

    //! `bursts`, `late` and `limited`.
    const air_transmitter_status& counts() const { return d_counts; }

private:
    struct entry {
        planned_burst planned;
        kernels::air::extent where;
    };

    kernels::air::burst_content content_of(const planned_burst& planned) const;
    void drop_before(std::int64_t position);
    //! Begin a radio's burst with the first segment that waits.
    void switch_on(std::int64_t offset, std::vector<tag_t>& tags);
    void add_tags(kernels::air::extent burst, std::int64_t offset, std::vector<tag_t>& tags) const;
    //! Modulate the first that waits.
    void begin_segment();

    const kernels::air::schedule& d_plan;
    const size_t d_antennas;
    const bool d_continuous;
    kernels::air::modulator d_modulator;
    std::deque<entry> d_waiting;   //!< by position
    volk::vector<sample> d_signal; //!< [antenna][sample] of the burst that is being written
    size_t d_unwritten = 0;        //!< of each antenna's
    std::int64_t d_position = 0;   //!< of the next sample that is written
    std::int64_t d_heard = 0;      //!< the receiver's position, if this feeds a radio
    std::int64_t d_burst_end = 0;  //!< of the radio's burst that is being written
    air_transmitter_status d_counts;
};

} // namespace gr::cooprelay
