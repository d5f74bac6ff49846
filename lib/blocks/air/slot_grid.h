// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/burst_search.h"

namespace gr::cooprelay {

//! Which segment of which round comes next for one node, when it does, and whose word that is on.
class slot_grid
{
public:
    slot_grid(const kernels::air::schedule& plan, int node);

    bool is_locked() const { return d_locked; }
    //! Whether it takes its time from other nodes' bursts.
    bool follows() const { return !d_is_master && !d_plan.config().shared_time; }
    //! A follower that has not heard the master for a while also reads segments meant for others,
    bool overhears() const { return follows() && d_age >= overhearing_age; }
    //! and after a while longer, searches the whole stream.
    bool searches() const
    {
        return follows() && (!d_locked || d_age >= searching_age || d_round < d_trusted_round);
    }

    std::uint64_t round() const { return d_round; }
    int segment() const { return d_segment; }
    const kernels::air::segment_layout& layout() const { return d_plan.segments()[d_segment]; }
    int age() const { return d_age; }
    kernels::air::timebase time() const { return d_clock.now(); }
    double frequency_variance() const { return d_is_master ? 0 : d_clock.frequency_variance(); }
    //! The first position of this segment, and the one after its last.
    std::int64_t begin() const;
    std::int64_t end() const;

    //! Start at \p position, which is the device time \p seconds. A follower starts unlocked.
    void restart(std::int64_t position, long double seconds);
    //! Forget the grid. The next restart() counts rounds from \p first_round.
    void reset(std::uint64_t first_round);
    //! \returns true if the grid is now at another segment.
    bool adopt(const kernels::air::found_burst& found);
    //! Correct the grid by the burst of this segment whose sender is closest to the master.
    void follow(span<kernels::air::heard_turn*> bursts);
    //! The node's advance has grown. A master listens later instead, so as not to lose its
    //! followers.
    void allow_for_advance(double samples);
    //! On to the next segment. A follower lets go if nobody has renewed its time for too long.
    void advance();
    //! Leave out the rounds that end before \p position. \returns whether there were any.
    bool skip_to(std::int64_t position);

    //! How often it has taken a new grid from a burst.
    std::uint64_t acquisitions() const { return d_acquisitions; }

private:
    //! Tuned: lower ages find the master again sooner, but cost CPU time in every short fade.
    static constexpr int overhearing_age = 3, searching_age = 5;

    //! The age of a sender's time, on the scale of this node's own.
    int age_of(int sender, int in_header) const
    {
        return in_header + d_plan.age_offset(sender) - d_age_offset;
    }

    //! From the start of this segment to that of another, in the master's samples.
    double distance_to(std::int64_t rounds_later, int segment) const;
    void move(std::int64_t rounds_later, int segment);

    const kernels::air::schedule& d_plan;
    const bool d_is_master;
    const int d_age_offset;
    kernels::air::clock_tracker d_clock;
    bool d_locked = false;
    std::uint64_t d_first_round;
    std::uint64_t d_round;
    std::uint64_t d_trusted_round = 0; //!< the first in which a new lock needs no search
    int d_segment = 0;
    int d_age = 0;
    std::uint64_t d_acquisitions = 0;
};

} // namespace gr::cooprelay
