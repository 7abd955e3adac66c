// Turns a C++ exception into a Python one, for the calls that are made outside `run`.
#pragma once
#include <Python.h>

#include "host.h"

namespace wam {

// The class of the exception that stands for a Stop. Its argument is the outcome.
inline PyObject* stop_class = nullptr;

inline void set_stop_class(PyObject* kind) { stop_class = kind; }

inline void raise_in_python() {
    try {
        throw;
    } catch (Stop stop) {
        PyObject* outcome = PyLong_FromLong(stop.outcome);
        PyErr_SetObject(stop_class, outcome);
        Py_XDECREF(outcome);
    } catch (const std::exception&) {
        PyErr_NoMemory();
    }
}

}  // namespace wam
