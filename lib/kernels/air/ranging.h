// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/air/fields.h"
#include "kernels/air/schedule.h"

namespace gr::cooprelay::kernels::air {

/*!
 * Finds how early one node must send, to make up for its radio's delay.
 *
 * Let e be a node's transmit plus receive delay, less its advance. It hears its own leakage late by
 * e. Without that, two nodes hear each other late by e₁ + e₂ in sum, wherever their grids lie. They
 * measure in one round of a cycle and report in the next. See docs/air.md.
 */
class ranging
{
public:
    ranging(const schedule& plan, int node);

    double advance() const { return d_advance; }
    bool knows_advance() const { return d_trust != delay_trust::none; }
    //! Whether a payload should wait for the advance, since a stray one would drown the others'.
    bool withholds_payload() const;
    //! NaN until it has heard its own leakage.
    double own_delay() const { return d_own_delay; }

    //! Samples by which the worst round trip was still off when it last settled.
    double disagreement() const { return d_disagreement; }

    //! Whether a note is large enough to make room for one.
    bool has_reports() const
    {
        return note_bits(d_plan.config().note_bytes) >= timing_report::bits;
    }
    //! The second round of a cycle, in which a report takes the place of a note.
    static bool ends_cycle(std::uint64_t round) { return round % 2 == 1; }
    //! Whether it wants others to report in this cycle.
    bool asks() const;
    bool takes_part() const { return asks() || d_was_asked; }
    timing_report report(std::uint64_t round) const;

    void hear_itself(double lateness);
    //! A burst in a slot for notes, with the report that it held.
    void hear(int sender, double lateness, const std::optional<timing_report>& theirs);
    //! The grid has jumped, so that the cycle's measurements no longer fit together.
    void spoil_cycle();
    void close_round(std::uint64_t round);

private:
    struct neighbour {
        double lateness = NAN;
        double round_trip = NAN; //!< e₁ + e₂
        delay_trust trust = delay_trust::none;
        bool asks = false;
    };

    //! This node's share of the round trips' errors, if any speaks for a change.
    std::optional<double> correction() const;
    void set_advance(double samples);

    const schedule& d_plan;
    const int d_node;
    double d_advance;
    double d_own_delay = NAN;
    double d_disagreement = 0;
    delay_trust d_trust;
    bool d_was_asked = false;
    bool d_is_settled = false;
    bool d_is_spoilt = false;
    std::uint64_t d_unsettled_cycles = 0;
    std::vector<neighbour> d_neighbours; //!< in this cycle, by node
};

} // namespace gr::cooprelay::kernels::air
