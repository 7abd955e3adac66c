cimport cython
from hornbeam.engine.forest.agenda cimport ChartParser
from hornbeam.engine.encoding.lookahead cimport Lookahead
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.left_corners cimport LeftCorners
from hornbeam.engine.encoding.items cimport Items

cdef class LeftCorner(ChartParser):
    cdef Lookahead lookahead
    cdef LeftCorners corners
    cdef Bits predicted, nullable_corner_mothers
    cdef Lists nullable_corner_rules
    cdef vector[int] passed
    cdef size_t row, width

    cdef int open_position(self) except -1 nogil
    @cython.locals(count=int, at=int, is_first=bint, here=size_t)
    cdef int on_item(self, int node) except -1 nogil
    cdef int on_constituent(self, int node) except -1 nogil
    cdef int predict(self, int symbol) except -1 nogil
    cdef int begin_nullable_corner_rules(self, int mother) except -1 nogil
    cdef int complete(self, int node) except -1 nogil
    @cython.locals(count=int, at=int, first=int, last=int, predicted=size_t, viable=uint64_t)
    cdef int project(self, int node) except -1 nogil
    cdef size_t bytes(self) noexcept nogil
