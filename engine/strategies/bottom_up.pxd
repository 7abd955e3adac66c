cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.agenda cimport ChartParser

cdef class BottomUp(ChartParser):
    cdef vector[int] roots_without_corner
    cdef IntMap invoked

    cdef int open_position(self) except -1 nogil
    cdef int on_item(self, int node) except -1 nogil
    cdef int on_constituent(self, int node) except -1 nogil
    cdef int invoke(self, int node) except -1 nogil
