cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.term_table cimport TermTable

@cython.final
cdef class Unifier(TermTable):
    cdef vector[Ref] bindings
    cdef vector[Ref] todo
    cdef vector[Ref] unvisited
    cdef vector[int] copies
    cdef int visits_left
    cdef bint needed_cycle, approximates_cycles
    cdef vector[Ref] cycles

    cdef int derive(self, Step step, int known, int category) except -2 nogil
    @cython.locals(at=int, _=int)
    cdef int unroll_cycles(self) except -1 nogil
    cdef inline int count_visit(self) except -1 nogil
    cdef inline Ref resolved(self, int term, int offset) noexcept nogil
    cdef int unify(self, Ref left, Ref right) except -1 nogil
    cdef inline int unify_roots(self, Ref left, Ref right) except -1 nogil
    cdef int occurs(self, int variable, Ref within) except -1 nogil
    @cython.locals(count=int)
    cdef int instance(self, Ref term) except -1 nogil
