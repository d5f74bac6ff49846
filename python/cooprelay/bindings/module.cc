// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/binder.h"
#include "bindings/wrong_arguments.h"

#include <map>

namespace gr::cooprelay::bindings {

namespace {

std::multimap<tier, binder::function>& binders()
{
    static std::multimap<tier, binder::function> all;
    return all;
}

} // namespace

binder::binder(tier order, function bind) { binders().emplace(order, bind); }

PYBIND11_MODULE(_native, module)
{
    py::module_::import("gnuradio.gr"); // registers the base types
    py::module_::import("gnuradio.fec");
    module.attr("pybind11_internals") = PYBIND11_INTERNALS_ID;
    py::module_ blocks = module.def_submodule("blocks", "The GNU Radio blocks.");
    py::module_ kernels = module.def_submodule("kernels", "The kernels, on NumPy arrays.");
    for (const auto& entry : binders()) {
        entry.second(blocks, kernels);
    }
    review_refused_calls(blocks);
    review_refused_calls(kernels);
}

} // namespace gr::cooprelay::bindings
