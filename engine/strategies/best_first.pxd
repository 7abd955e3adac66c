cimport cython
from hornbeam.engine.lr.unpacked cimport UnpackedParser
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items

cdef class BestFirst(UnpackedParser):
    cdef vector[int] ranks, untried, cell
    cdef int max_reductions
    cdef bint has_pruned

    @cython.locals(at=int)
    cdef int run(self) except -1 nogil
    @cython.locals(place=int)
    cdef int fill_cell(self, int top) except -1 nogil
    cdef int on_cycle(self, int node) except -1 nogil
    cdef int shift_from(self, int top) except -1 nogil
