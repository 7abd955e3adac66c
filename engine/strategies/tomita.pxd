cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.lr.stacks cimport GraphParser

cdef class Tomita(GraphParser):
    cdef IntMap edge_set
    cdef bint has_empty_edge

    @cython.locals(tops_done=size_t, edges_done=size_t, at=size_t)
    cdef int reduce_level(self) except -1 nogil
    cdef int shift(self, int top, int word, int state) except -1 nogil
    cdef int push(self, int below, int node, int state) except -1 nogil
