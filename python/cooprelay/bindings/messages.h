// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// The arrays of messages as NumPy's, and back.

#include "bindings/arrays.h"

#include <gnuradio/cooprelay/shared_array.h>

namespace gr::cooprelay::bindings {

//! A flat array that owns \p holder, whose values begin at \p first.
template <typename T, typename Holder>
py::array array_on(Holder holder, const T* first, size_t size)
{
    const py::capsule owner(new Holder(std::move(holder)),
                            [](void* held) { delete static_cast<Holder*>(held); });
    return py::array_t<T>(static_cast<py::ssize_t>(size), first, owner);
}

//! A flat view. It is read-only, because other nodes share the values.
template <typename T>
py::array shown(const shared_array<T>& values)
{
    py::array flat = array_on(values, values.data(), values.size());
    flat.attr("setflags")(false);
    return flat;
}

template <typename T>
shared_array<T> copied(const py::handle& values)
{
    return shared_array<T>::copy_of(view(values.cast<array<T>>()));
}

//! A PMT vector of samples, floats or bits, by the array's type.
pmt::pmt_t vector_of(const py::array& values);

} // namespace gr::cooprelay::bindings
