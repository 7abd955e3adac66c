cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.term_table cimport TermStore

@cython.final
cdef class Unifier(TermStore):
    cdef vector[Ref] bindings
    cdef vector[Ref] todo
    cdef vector[Ref] unvisited
    cdef vector[int] copies
    cdef int fuel

    cdef int derive(self, Step step, int known, int category) except -2 nogil
    cdef inline int spend(self) except -1 nogil
    cdef inline Ref resolved(self, int term, int offset) noexcept nogil
    cdef int unify(self, Ref left, Ref right) except -1 nogil
    cdef inline int meet(self, Ref left, Ref right) except -1 nogil
    cdef int occurs(self, int variable, Ref within) except -1 nogil
    @cython.locals(count=int)
    cdef int instance(self, int term) except -1 nogil
