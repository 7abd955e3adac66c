cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.reductions cimport StackParser

# A stack is its top entry. `source` is the entry that this one was made from by a unit rule.
cdef struct StackEntry:
    int node, below, source

cdef class ShiftReduce(StackParser):
    cdef vector[StackEntry] entries
    cdef vector[Pair] untried
    cdef Lists by_last_daughter
    cdef size_t peak_entries
    cdef object empty_rule

    @cython.locals(first=size_t, at=size_t, position=int)
    cdef int run(self) except -1 nogil
    cdef int shift(self, int top, int position) except -1 nogil
    @cython.locals(is_whole=bint)
    cdef int reduce(self, int top, int last) except -1 nogil
    cdef int check_for_loop(self, int source, int node) except -1 nogil
    cpdef list stack_at(self, int top)
    cpdef int64_t stored(self) noexcept
    cdef size_t bytes(self) noexcept nogil
