cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.forest.agenda cimport ChartParser

cdef class Empties(ChartParser):
    cdef vector[int] found

    cdef int64_t derive(self, int position) except -1 nogil
    cdef int on_item(self, int node) except -1 nogil
    cdef int on_constituent(self, int node) except -1 nogil
