cimport cython

cdef class Tree:
    cdef public str label
    cdef readonly list children
    cdef public object logprob
