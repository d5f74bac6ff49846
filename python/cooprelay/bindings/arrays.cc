// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings/arrays.h"
#include "kernels/bits.h"

#include <algorithm>

namespace gr::cooprelay::bindings {

py::array numbers_in(py::handle values, bool may_be_complex)
{
    const py::object as_array = py::module_::import("numpy").attr("asarray");
    py::array found = as_array(values);
    if (found.dtype().kind() == 'O') {
        found = as_array(found.attr("tolist")());
    }
    const char kind = found.dtype().kind();
    if (std::string_view("biufc").find(kind) == std::string_view::npos) {
        throw py::type_error(py::str("an array of numbers is needed, not {!r:.60}").format(values));
    }
    if (kind != 'c' || may_be_complex) {
        return found;
    }
    if (py::bool_(found.attr("imag").attr("any")())) {
        throw py::value_error("real values are needed, but these are complex. Demap symbols to "
                              "LLRs first, or take their real part");
    }
    return found.attr("real");
}

array<bit> bits_in(py::handle values, const char* what)
{
    if (py::isinstance<py::array_t<bit>>(values)) {
        array<bit> bits(py::reinterpret_borrow<py::object>(values));
        require_bits(view(bits), what);
        return bits;
    }
    const py::array numbers = numbers_in(values, false);
    if (numbers.dtype().kind() == 'b') {
        return bits_in(numbers.attr("view")("u1"), what);
    }
    const py::array is_one = numbers.attr("__eq__")(1);
    const py::object is_bit = is_one | numbers.attr("__eq__")(0);
    if (!py::bool_(is_bit.attr("all")())) {
        const auto index = is_bit.attr("argmin")().cast<size_t>();
        refuse_as_bit(what, numbers.attr("item")(index).cast<double>(), index);
    }
    return { is_one.attr("view")("u1") };
}

void refuse_hard_bits(const py::array& numbers)
{
    if (numbers.itemsize() == 1 && numbers.dtype().kind() != 'i') {
        throw py::value_error(
            "soft values are needed, but these are bools or bytes. Turn bits into "
            "LLRs with 1 - 2.0 * bits");
    }
}

void require_same_batch(const py::array& first, const py::array& second)
{
    const auto batch_axes = [](const py::array& values) {
        std::vector<py::ssize_t> axes(values.shape(), values.shape() + values.ndim());
        axes.resize(std::max<size_t>(axes.size(), 1) - 1);
        axes.erase(std::remove(axes.begin(), axes.end(), 1), axes.end());
        return axes;
    };
    const auto ours = batch_axes(first);
    const auto theirs = batch_axes(second);
    if (!ours.empty() && !theirs.empty() && ours != theirs) {
        throw py::value_error(py::str("arrays of the shapes {} and {} do not hold the same frames")
                                  .format(first.attr("shape"), second.attr("shape")));
    }
}

} // namespace gr::cooprelay::bindings
