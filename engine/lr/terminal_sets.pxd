cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items

@cython.final
cdef class TerminalSets:
    cdef vector[Range] sets
    cdef vector[int] members
    cdef IntMap index, unions

    cpdef int make(self, list terminals) except -1
    @cython.locals(digest=uint64_t, at=int, probe=int, fresh=int, size=int, same=bint)
    cdef int intern(self, int first) except -1 nogil
    @cython.locals(first=int)
    cdef int union(self, int a, int b) except -1 nogil
    cdef bint has(self, int terminals, int terminal) noexcept nogil
    cpdef list listed(self, int terminals)
    cdef size_t bytes(self) noexcept nogil
