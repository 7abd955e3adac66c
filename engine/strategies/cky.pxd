cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.forest.agenda cimport ChartParser

cdef class Cky(ChartParser):
    cdef vector[int] column
    cdef int start

    @cython.locals(end=int, start=int)
    cdef int run(self) except -1 nogil
    @cython.locals(at=size_t)
    cdef size_t places(self) noexcept nogil
    cdef int fill_cell(self) except -1 nogil
    cdef int on_item(self, int node) except -1 nogil
    cdef int on_constituent(self, int node) except -1 nogil

cdef int _cell(int64_t start, int64_t end) noexcept nogil
