cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items

# Block number `at` of a row of bits.
cdef struct BitBlock:
    int at
    uint64_t bits

@cython.final
cdef class LeftCorners:
    cdef Items rules
    cdef vector[Range] sets
    cdef vector[BitBlock] blocks
    cdef vector[Range] direct
    cdef vector[int] daughters, todo
    cdef Bits scratch

    cdef int closure(self, int symbol) except -1 nogil
    @cython.locals(lowest=int, highest=int, at=int)
    cdef int compute(self, int symbol) except -1 nogil
