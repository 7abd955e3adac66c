// Makes the arguments of a value from the stack of its finished parts.
#pragma once
#include <Python.h>

// Moves the end of a list into a tuple, without a change to any count of references.
inline PyObject* popped_tuple(PyObject* list, Py_ssize_t first) {
    Py_ssize_t size = PyList_GET_SIZE(list) - first;
    PyObject* tuple = PyTuple_New(size);
    if (!tuple) return nullptr;
    for (Py_ssize_t at = 0; at < size; ++at) PyTuple_SET_ITEM(tuple, at, PyList_GET_ITEM(list, first + at));
    Py_SET_SIZE(list, first);
    return tuple;
}
