// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/air/lanes.h"
#include "kernels/air/fields.h"

#include <algorithm>

namespace gr::cooprelay::kernels::air {

namespace {

bool is_exact(const slot_config& slot) { return slot.length == 0; }
size_t set_bits(const slot_config& slot) { return control_bits(slot.controls, is_exact(slot)); }
bool shares(const slot_config& slot) { return slot.shares_controls && slot.controls > 0; }

//! A mixed body has a flag per lane for whether it is active, then any for whether it has the
//! shared values, then one set of values or one per lane.
size_t flag_bits(const slot_config& slot, size_t lanes) { return shares(slot) ? 2 * lanes : lanes; }
size_t sets(const slot_config& slot, size_t lanes) { return shares(slot) ? 1 : lanes; }

} // namespace

size_t mixed_body_bits(const slot_config& slot, size_t lanes)
{
    return lanes > 1 ? flag_bits(slot, lanes) + sets(slot, lanes) * set_bits(slot) : 0;
}

void pack_lanes(const slot_config& slot,
                span<const bit> active,
                const lane_rows<const float>& controls,
                std::vector<bit>& body)
{
    const size_t lanes = active.size();
    std::vector<std::vector<float>> values(lanes, std::vector<float>(controls.rows()));
    std::vector<size_t> with_values;
    for (size_t lane = 0; lane < lanes; ++lane) {
        for (size_t index = 0; active[lane] && index < controls.rows(); ++index) {
            values[lane][index] = controls[index][lane];
        }
        if (std::any_of(values[lane].begin(), values[lane].end(), [](float v) { return v != 0; })) {
            with_values.push_back(lane);
        }
    }
    const auto& typical = values[with_values.empty() ? 0 : with_values[with_values.size() / 2]];
    const bool are_alike =
        static_cast<size_t>(std::count(values.begin(), values.end(), typical)) == lanes ||
        (with_values.size() == lanes && (shares(slot) || lanes == 1));
    const bool is_uniform = are_alike && std::count(active.begin(), active.end(), 0) == 0;
    if (is_uniform || slot.controls == 0) { // which refuses values that the slot has no room for
        body.resize(controls.empty() ? 0 : set_bits(slot));
        if (!controls.empty()) {
            pack_controls(typical, is_exact(slot), body);
        }
    }
    if (is_uniform) {
        return;
    }

    body.assign(mixed_body_bits(slot, lanes), 0);
    std::transform(active.begin(), active.end(), body.begin(), [](bit flag) { return flag != 0; });
    if (shares(slot)) {
        for (const size_t lane : with_values) {
            body[lanes + lane] = 1;
        }
    }
    const span<bit> rest = span<bit>(body).subspan(flag_bits(slot, lanes));
    for (size_t set = 0; slot.controls > 0 && set < sets(slot, lanes); ++set) {
        pack_controls(
            shares(slot) ? typical : values[set], is_exact(slot), rest.row(set, set_bits(slot)));
    }
}

bool unpack_lanes(const slot_config& slot, size_t lanes, span<const bit> body, lane_signals& read)
{
    const bool is_mixed = body.size() > set_bits(slot);
    read.active.assign(lanes, 1);
    read.controls.clear();
    if (is_mixed) {
        std::copy_n(body.begin(), lanes, read.active.begin());
    }
    const span<const bit> rest = body.subspan(is_mixed ? flag_bits(slot, lanes) : 0);
    std::vector<float> values;
    for (size_t lane = 0; !rest.empty() && lane < lanes; ++lane) {
        const size_t set = is_mixed && !shares(slot) ? lane : 0;
        if (set == lane &&
            !unpack_controls(rest.row(set, set_bits(slot)), is_exact(slot), values)) {
            return false;
        }
        if (lane > 0 && read.controls.size() != values.size() * lanes) {
            return false;
        }
        read.controls.resize(values.size() * lanes);
        const bool has_values = !is_mixed || !shares(slot) || body[lanes + lane];
        for (size_t index = 0; has_values && index < values.size(); ++index) {
            read.controls[index * lanes + lane] = values[index];
        }
    }
    return true;
}

} // namespace gr::cooprelay::kernels::air
