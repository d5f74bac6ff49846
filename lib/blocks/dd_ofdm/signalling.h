// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The relay's state as the control values of its burst.

#include "kernels/dd_ofdm/virtual_channel.h"
#include "kernels/require.h"

#include <gnuradio/cooprelay/slot.h>

namespace gr::cooprelay::dd_ofdm {

//! With a flat first hop. Each further tap adds its delay, and its real and imaginary part.
constexpr size_t relay_controls = 5;
constexpr size_t controls_per_tap = 3;

inline void write_state(const kernels::dd_ofdm::relay_state& state, size_t lane, burst& sent)
{
    size_t index = 0;
    const auto write = [&](std::initializer_list<float> values) {
        for (const float value : values) {
            sent.control[index++ * sent.at.lanes + lane] = value;
        }
    };
    write({ state.first_hop.real(), state.first_hop.imag() });
    write({ state.loop.real(), state.loop.imag(), state.noise });
    for (size_t tap = 0; tap < state.further_taps; ++tap) {
        const auto& [delay, gain] = state.further[tap];
        write({ static_cast<float>(delay), gain.real(), gain.imag() });
    }
}

inline bool is_a_state(size_t controls)
{
    const size_t further = controls - relay_controls;
    return controls >= relay_controls && further % controls_per_tap == 0 &&
           further / controls_per_tap < dd_ofdm_config::max_signalled_taps;
}

//! \p value gives each of the relay's control values by its index.
template <typename Value>
kernels::dd_ofdm::relay_state read_state(size_t controls, const Value& value)
{
    kernels::dd_ofdm::relay_state state{ { value(0), value(1) }, { value(2), value(3) }, value(4) };
    for (size_t at = relay_controls; at < controls; at += controls_per_tap) {
        const float delay = std::abs(value(at)) < 1e6F ? value(at) : 0;
        state.further[state.further_taps++] = { static_cast<int>(delay),
                                                { value(at + 1), value(at + 2) } };
    }
    return state;
}

//! Refuse a reception that paths_of() could not read.
inline void check_paths(const reception& heard, size_t length, size_t subcarriers)
{
    heard.expect(1, length, subcarriers);
    const sender* relay = heard.from(dd_ofdm_config::relay);
    if (relay && !relay->active.empty()) {
        require(is_a_state(relay->controls()),
                "the relay's burst must carry five control values, and three for each further tap");
    }
}

inline kernels::dd_ofdm::paths paths_of(const reception& heard, size_t lane)
{
    kernels::dd_ofdm::paths paths;
    paths.noise = heard.noise;
    if (const sender* source = heard.from(dd_ofdm_config::source);
        source && source->is_active(lane)) {
        paths.direct = source->response(lane);
    }
    if (const sender* relay = heard.from(dd_ofdm_config::relay); relay && relay->is_active(lane)) {
        const auto value = [&](size_t index) { return relay->control_value(index, lane); };
        paths.second_hop = relay->response(lane);
        paths.relay = read_state(relay->controls(), value);
    }
    return paths;
}

} // namespace gr::cooprelay::dd_ofdm
