cimport cython

cdef class Tree:
    cdef public str label
    cdef readonly list children
    cdef public object logprob
    cdef bint has_span
    cdef public bint has_characters
    cdef Py_ssize_t start, end
