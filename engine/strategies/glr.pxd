cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.empties cimport Empties
from hornbeam.engine.lr.stacks cimport GraphParser
from hornbeam.engine.input.sentence cimport Sentence

# From the vertex `base`, the daughters on the stack make `item`, whose forest node is `node`.
cdef struct Ancestor:
    int base, item, node

cdef class Glr(GraphParser):
    cdef Empties empties
    cdef IntMap edge_set, tables, listed
    cdef vector[Range] ranges
    cdef vector[Ancestor] ancestors, tails

    cdef int reset(self, Sentence sentence) except -1
    @cython.locals(tops_done=size_t, edges_done=size_t)
    cdef int reduce_level(self) except -1 nogil
    cdef int shift(self, int top, int word, int state) except -1 nogil
    cdef int push(self, int below, int node, int state) except -1 nogil
    cdef int push_empties(self, int top) except -1 nogil
    cdef int reduce_edge(self, int at) except -1 nogil
    cdef int finish(self, Ancestor left, int daughter, int slot) except -1 nogil
    cdef int pass_empties(self, Ancestor left) except -1 nogil
    @cython.locals(first=int, table=int, is_goal=bint)
    cdef int ancestors_of(self, int vertex, int slot) except -1 nogil
    cdef int list_ancestor(self, int table, Ancestor left, int daughter, int slot, int end) except -1 nogil
    cpdef int64_t stored(self) noexcept
    cdef size_t bytes(self) noexcept nogil
