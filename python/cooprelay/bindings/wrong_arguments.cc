// SPDX-License-Identifier: GPL-3.0-or-later

// pybind11 has no hook for arguments that do not fit. But every function that it binds is a
// built-in function with the same entry point, its dispatcher, and reviewed_call() is put in front
// of that. The functions stay the same objects, so their signatures and docstrings stay too.

#include "bindings/wrong_arguments.h"

namespace gr::cooprelay::bindings {

namespace {

struct reviewed_functions {
    PyCFunction dispatcher = nullptr;
    //! Each function, its class or module, and its name, by the record that the dispatcher is
    //! given.
    py::dict by_record;
};

reviewed_functions& reviewed()
{
    static auto* const all = new reviewed_functions; // never freed, because Python ends first
    return *all;
}

template <typename To, typename From>
To as_entry_point(From function)
{
    return reinterpret_cast<To>(reinterpret_cast<void (*)()>(function));
}

PyObject* second_try(py::handle record, py::handle args, py::handle keywords)
{
    py::error_already_set refusal;
    if (refusal.trace()) { // the function did run, and Python code that it called has raised this
        refusal.restore();
        return nullptr;
    }
    const py::tuple called = reviewed().by_record[record];
    const py::object review =
        py::module_::import("gnuradio.cooprelay.base.arguments").attr("review");
    const py::object outcome =
        review(refusal.value(), *called, args, keywords ? keywords : py::handle(Py_None));
    if (PyExceptionInstance_Check(outcome.ptr())) {
        PyErr_SetObject(py::type::handle_of(outcome).ptr(), outcome.ptr());
        return nullptr;
    }
    return outcome().release().ptr();
}

PyObject* reviewed_call(PyObject* record, PyObject* args, PyObject* keywords)
{
    PyObject* const result =
        as_entry_point<PyCFunctionWithKeywords>(reviewed().dispatcher)(record, args, keywords);
    if (result != nullptr || (PyErr_ExceptionMatches(PyExc_TypeError) == 0 &&
                              PyErr_ExceptionMatches(PyExc_AttributeError) == 0)) {
        return result;
    }
    try {
        return second_try(record, args, keywords);
    } catch (py::error_already_set& error) {
        error.restore();
        return nullptr;
    }
}

void review_members(py::handle owner)
{
    for (const auto& [name, member] : py::dict(owner.attr("__dict__"))) {
        if (PyType_Check(member.ptr())) {
            review_members(member);
            continue;
        }
        // A field is assigned by its setter, and a method wraps its function.
        const py::object method = py::getattr(member, "fset", member);
        const py::object function = py::getattr(method, "__func__", method);
        if (!PyCFunction_Check(function.ptr())) {
            continue;
        }
        auto* const built_in = reinterpret_cast<PyCFunctionObject*>(function.ptr());
        if (built_in->m_ml->ml_meth == reviewed().dispatcher &&
            built_in->m_ml->ml_flags == (METH_VARARGS | METH_KEYWORDS)) {
            reviewed().by_record[built_in->m_self] = py::make_tuple(function, owner, name);
            built_in->m_ml->ml_meth = as_entry_point<PyCFunction>(&reviewed_call);
        }
    }
}

} // namespace

void review_refused_calls(const py::module_& module)
{
    reviewed().dispatcher = PyCFunction_GetFunction(py::cpp_function([] {}).ptr());
    review_members(module);
}

} // namespace gr::cooprelay::bindings
