// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "bindings/binder.h"

namespace gr::cooprelay::bindings {

/*!
 * When pybind11 refuses the arguments of a function, method or field of \p module, let
 * base/arguments.py look at them. It turns names into choices, or says in plain words what is
 * wrong. Call this once everything is bound. A call that succeeds runs no Python for it.
 */
void review_refused_calls(const py::module_& module);

} // namespace gr::cooprelay::bindings
