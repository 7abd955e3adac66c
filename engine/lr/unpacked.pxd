cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.lr.stacks cimport GraphParser

cdef class UnpackedParser(GraphParser):
    cdef vector[char] is_cyclic

    @cython.locals(done=size_t)
    cdef int reduce_level(self) except -1 nogil
    cdef int push(self, int below, int node, int state) except -1 nogil
    cdef int repeats_stack(self, int below, int node) except -1 nogil
    cdef int on_cycle(self, int node) except -1 nogil
    cdef int check_for_growth(self, int below, int state) except -1 nogil
    cpdef int64_t stored(self) noexcept
