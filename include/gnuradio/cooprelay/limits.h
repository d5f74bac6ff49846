// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Sizes that hold on every medium. Python reads them from the bindings.

#include <cstddef>

namespace gr::cooprelay {

constexpr std::size_t max_lanes = 1 << 16;
constexpr std::size_t max_antennas = 4;
constexpr std::size_t max_trial_rounds = 1 << 20;

//! Frame numbers wrap at this. The air carries a control value exactly up to it.
constexpr std::size_t frame_numbers = 1 << 10;
//! Bounds one array over all lanes, so that a message cannot ask for all of memory.
constexpr std::size_t max_message_values = 1 << 24;
//! Plain symbols are sent on so many subcarriers: on the air, and over a link with several taps.
constexpr std::size_t plain_subcarriers = 128;

} // namespace gr::cooprelay
