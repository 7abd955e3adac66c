cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Rules

cdef struct Piece:
    int at
    uint64_t bits

@cython.final
cdef class LeftCorners:
    cdef Rules rules
    cdef vector[Range] sets
    cdef vector[Piece] pieces
    cdef vector[Range] direct
    cdef vector[int] daughters, todo
    cdef Bits scratch

    cdef int closure(self, int symbol) except -1 nogil
    @cython.locals(lowest=int, highest=int, at=int)
    cdef int compute(self, int symbol) except -1 nogil
