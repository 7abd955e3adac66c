cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.strategy cimport Strategy

cdef class StackParser(Strategy):
    cdef vector[int] daughters, built, route
    cdef vector[Pair] partial, extended
    cdef vector[int] lengths

    @cython.locals(at=int, end=int, remaining=int, is_goal=bint)
    cdef int assemble(self, int last, int start) except -1 nogil
    cdef int extend(self, Pair partial, int daughter, int slot, bint is_last, Range span) except -1 nogil
    cdef int complete_rules(self, int item, int left, int right, Range span) except -1 nogil
