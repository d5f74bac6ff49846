// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "blocks/air/slot_grid.h"
#include "kernels/air/ranging.h"

#include <gnuradio/cooprelay/shared_array.h>

namespace gr::cooprelay {

//! Measures for `ranging`: how late the node's own bursts and others' come, even far off the grid.
class range_finder
{
public:
    range_finder(const kernels::air::schedule& plan,
                 int node,
                 const kernels::air::sample_buffer& buffer,
                 kernels::air::burst_search& search,
                 slot_grid& grid);

    const kernels::air::ranging& state() const { return d_ranging; }

    //! At the end of the grid's segment, in which the bursts \p on_time were heard.
    void close_segment(span<kernels::air::heard_turn*> on_time);
    //! The grid has jumped, or samples were lost.
    void spoil_cycle() { d_ranging.spoil_cycle(); }
    //! The body of a report for a segment of the grid's round. Empty if none is due.
    shared_array<bit> report(const kernels::air::segment_layout& segment) const;

private:
    bool is_for_reports(const kernels::air::segment_layout& segment) const;
    //! The burst of this turn, within half a hop of the search.
    std::optional<kernels::air::found_burst> find(const kernels::air::turn_layout& turn);
    double lateness_of(const kernels::air::found_burst& found) const;
    void hear(const kernels::air::turn_layout& turn, span<kernels::air::heard_turn*> on_time);
    void take(const kernels::air::heard_turn& burst, double lateness);

    const kernels::air::schedule& d_plan;
    const int d_node;
    const kernels::air::sample_buffer& d_buffer;
    kernels::air::burst_search& d_search;
    slot_grid& d_grid;
    kernels::air::ranging d_ranging;
    kernels::air::turn_reader d_reader;
    kernels::air::heard_turn d_stray;
    volk::vector<sample> d_window;
    std::uint64_t d_acquisitions = 0;
    //! A round and slot whose bursts were planned with an earlier grid or advance.
    std::optional<std::pair<std::uint64_t, int>> d_stale_slot;
};

} // namespace gr::cooprelay
