// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// A trial's information bits to its config.coded_bits(), and back, with either kind of code.

#include <gnuradio/cooprelay/dd_ofdm/config.h>

#include <functional>

namespace gr::cooprelay::kernels::dd_ofdm {

//! One trial.
using encoding = std::function<void(span<const bit> info, span<bit> coded)>;
//! Any whole number of trials.
using decoding = std::function<void(span<const float> llrs, span<bit> info)>;

encoding make_encoding(const dd_ofdm_config& config);
decoding make_decoding(const dd_ofdm_config& config);

} // namespace gr::cooprelay::kernels::dd_ofdm
