// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// NumPy arrays as spans. A kernel's frames lie along the last axis; the others are a batch.

#include "bindings/binder.h"

#include <gnuradio/cooprelay/span.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>

namespace gr::cooprelay::bindings {

//! As an argument it takes any array or list whose values T can stand for.
template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
span<const T> view(const array<T>& values)
{
    return { values.data(), static_cast<size_t>(values.size()) };
}

template <typename T>
span<T> writable(array<T>& values)
{
    return { values.mutable_data(), static_cast<size_t>(values.size()) };
}

//! \p values as an array of any numeric type. Refuses text, None and unwanted imaginary parts.
py::array numbers_in(py::handle values, bool may_be_complex);

//! Refuses every value but 0 and 1, before a cast could hide it.
array<bit> bits_in(py::handle values, const char* what);

//! Refuses bools and bytes as soft values: none is negative, so they would decode as zeros.
void refuse_hard_bits(const py::array& numbers);

//! Refuses two batches whose axes differ, such as one that is transposed. A flat array fits any.
void require_same_batch(const py::array& first, const py::array& second);

inline size_t last_axis(const py::array& values)
{
    if (values.ndim() == 0) {
        throw py::value_error("an array is needed, not a single number");
    }
    return values.shape(values.ndim() - 1);
}

//! A new array with the batch axes of \p like, and \p length values along the last.
template <typename T>
array<T> batch_like(const py::array& like, size_t length)
{
    last_axis(like);
    std::vector<py::ssize_t> shape(like.shape(), like.shape() + like.ndim());
    shape.back() = static_cast<py::ssize_t>(length);
    return array<T>(shape);
}

//! Run kernel(input span, output span) without the GIL, for frames that come out \p length long.
template <typename Out, typename In, typename Kernel>
array<Out> transform(const array<In>& in, size_t length, const Kernel& kernel)
{
    array<Out> out = batch_like<Out>(in, length);
    const span<const In> from = view(in);
    const span<Out> to = writable(out);
    {
        const py::gil_scoped_release released;
        kernel(from, to);
    }
    return out;
}

template <typename T>
array<T> to_array(const std::vector<T>& values)
{
    return array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

//! Without a copy: the array keeps the vector.
template <typename T>
array<T> to_array(std::vector<T>&& values)
{
    auto kept = std::make_unique<std::vector<T>>(std::move(values));
    const py::capsule owner(kept.get(),
                            [](void* all) { delete static_cast<std::vector<T>*>(all); });
    const std::vector<T>& all = *kept.release();
    return array<T>(static_cast<py::ssize_t>(all.size()), all.data(), owner);
}

} // namespace gr::cooprelay::bindings

//! In place of pybind11's conversion of arguments, which cuts whatever it is given to fit.
template <typename T>
struct pybind11::detail::pyobject_caster<gr::cooprelay::bindings::array<T>> {
    using type = gr::cooprelay::bindings::array<T>;
    PYBIND11_TYPE_CASTER(type, handle_type_name<type>::name);

    bool load(handle given, bool /*convert*/)
    {
        namespace bindings = gr::cooprelay::bindings;
        if constexpr (std::is_same_v<T, gr::cooprelay::bit>) {
            value = bindings::bits_in(given, "the array");
        } else if (type::check_(given)) {
            value = reinterpret_borrow<type>(given);
        } else {
            const pybind11::array numbers = bindings::numbers_in(given, is_complex<T>::value);
            if constexpr (std::is_same_v<T, float>) {
                bindings::refuse_hard_bits(numbers);
            }
            value = type(numbers);
        }
        return true;
    }

    static handle cast(const handle& from, return_value_policy /*policy*/, handle /*parent*/)
    {
        return from.inc_ref();
    }
};
