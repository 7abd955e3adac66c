cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *

# A derivation of a node: a link, and a derivation of each of its two parts by rank.
cdef struct Backpointer:
    int link
    uint64_t left, right

cdef class Ranking:
    cdef Forest forest
    cdef Clock clock

    cpdef bint has(self, uint64_t rank) except -1
    @cython.locals(left=uint64_t, right=uint64_t)
    cdef Backpointer backpointer(self, int node, uint64_t rank) except *

cdef class KBest(Ranking):
    cdef list rule_costs
    cdef vector[double] best
    cdef vector[int] best_link
    cdef dict found, candidates
    cdef set exhausted

    @cython.locals(node=int, done=int, rounds=int, changed=bint)
    cdef int find_best(self) except -1
    @cython.locals(changed=bint)
    cdef bint relax(self, int node) except -1
    cdef inline double rule_cost(self, int link) noexcept
    cpdef bint has(self, uint64_t rank) except -1
    cdef Backpointer backpointer(self, int node, uint64_t rank) except *
    cdef list derivations(self, int node)
    cpdef double cost(self, int node, uint64_t rank) except? -1
    @cython.locals(at=int, left=uint64_t, right=uint64_t)
    cdef int extend(self, int node) except -2

cdef class Chosen(Ranking):
    cdef vector[Backpointer] choices
    cdef Ranking rest

    cdef uint64_t add(self, int link, uint64_t left, uint64_t right) except 0
    cdef Chosen completed(self, Ranking rest)
    cdef Backpointer backpointer(self, int node, uint64_t rank) except *
