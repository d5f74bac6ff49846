// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/binder.h"
#include "kernels/air/fields.h"
#include "kernels/air/schedule.h"
#include "kernels/air/word_codec.h"
#include "kernels/packet/layout.h"

namespace gr::cooprelay::bindings {

namespace {

struct sizes {
};

const binder size_bindings(tier::foundation, [](py::module_& blocks, py::module_& /*kernels*/) {
    using namespace kernels::air;
    const py::class_<sizes> bound(blocks, "_sizes", "The C++ constants that Python needs too.");
    for (const auto& [name, value] : std::initializer_list<std::pair<const char*, size_t>>{
             { "max_lanes", max_lanes },
             { "max_trial_rounds", max_trial_rounds },
             { "frame_numbers", frame_numbers },
             { "max_antennas", max_antennas },
             { "max_message_values", max_message_values },
             { "max_nodes", header::max_nodes },
             { "max_controls", (1 << count_bits) - 1 },
             { "max_air_lanes", max_air_lanes },
             { "subcarriers", plain_subcarriers },
             { "samples_per_symbol", oversampling },
             { "turnaround_margin", burst_padding + least_lookahead },
             { "tone_grid", tone_grid },
             { "pilot_spacing", pilot_spacing },
             { "segment_payload", segment_payload },
             { "segment_lanes", max_segment_lanes },
             { "smallest_packet_bits", kernels::smallest_packet_bits },
             { "header_bits", header::bits },
             { "count_bits", count_bits },
             { "check_bits", word_codec::steps(0) },
         }) {
        bound.attr(name) = value;
    }
});

} // namespace

} // namespace gr::cooprelay::bindings
