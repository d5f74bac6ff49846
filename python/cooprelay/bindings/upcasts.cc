// SPDX-License-Identifier: GPL-3.0-or-later

// To call a method of gr::basic_block on one of our blocks, pybind11 tries the classes that derive
// from it, in the order in which they were bound. With hundreds of stock blocks ahead of ours, that
// takes half a millisecond for each end of each connection. So ours are moved to the front.

#include "bindings/binder.h"

#include <gnuradio/sync_block.h>

#include <algorithm>
#include <cstring>

namespace gr::cooprelay::bindings {

namespace {

const binder upcasts_bindings(tier::scheme, [](py::module_& /*blocks*/, py::module_& /*kernels*/) {
    for (const auto* base : { &typeid(basic_block), &typeid(block), &typeid(sync_block) }) {
        auto& derived = py::detail::get_type_info(*base, true)->implicit_casts;
        std::stable_partition(derived.begin(), derived.end(), [](const auto& entry) {
            return std::strstr(entry.first->name(), "cooprelay") != nullptr;
        });
    }
});

} // namespace

} // namespace gr::cooprelay::bindings
