// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What the BCJR decoder hands to its code for each instruction set.

#include "kernels/fec/bcjr.h"

namespace gr::cooprelay::kernels {

//! Steps between two checkpoints of the forward metrics, and between normalisations.
constexpr size_t bcjr_window = 16;

struct bcjr_job {
    soft_ports<group_row> ports;
    size_t info_bits;
    size_t steps;
    const std::int32_t* positions; //!< see coded_positions()
    const butterfly_kinds* kinds;
    group_row* scratch; //!< scratch_rows() of them
};

//! Room for every bit's LLR, two sets of backward metrics, one window and the checkpoints.
inline size_t scratch_rows(const trellis_code& code)
{
    const size_t metric_sets = 2 + (bcjr_window + 1) + (code.steps() / bcjr_window + 1);
    return code.steps() * (code.polynomials.size() + 1) + (metric_sets << code.memory());
}

} // namespace gr::cooprelay::kernels
