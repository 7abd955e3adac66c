cimport cython
from libc.math cimport INFINITY, exp, log1p
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *

@cython.final
cdef class Inside:
    cdef Forest forest
    cdef Clock clock
    cdef vector[double] logs, sums

    @cython.locals(node=int, done=int)
    cdef int walk(self) except -1
    @cython.locals(total=double, term=double)
    cdef int add_up(self, int node) except -1
    cpdef double of(self, int node) noexcept
    cpdef double through(self, int at) noexcept
    cpdef list links(self, int node)
