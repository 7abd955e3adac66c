cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, constant_key, deref
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.native.declarations cimport *

cdef class TermTable:
    cdef readonly Clock clock
    cdef vector[Compound] terms
    cdef vector[int] args
    cdef IntMap index
    cdef dict functor_ids
    cdef list functors
    cdef vector[int] built
    cdef int max_term_size

    cdef int functor(self, object key, object meaning) except -1
    @cython.locals(digest=uint64_t, size=int64_t, at=size_t, first=size_t, width=int, probe=int, fresh=int)
    cdef int join(self, int functor, int arity) except -1 nogil
    cdef bint has_args(self, int term, int functor, size_t first) noexcept nogil
    cdef int width(self, int term) noexcept nogil
    @cython.locals(todo=list)
    cpdef int encode(self, object term, dict numbers=*) except -1
    @cython.locals(part=int, at=int, todo=list, made=dict)
    cpdef object decode(self, int term)
    cdef size_t bytes(self) noexcept nogil
