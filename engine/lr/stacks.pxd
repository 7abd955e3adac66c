cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.reductions cimport StackParser
from hornbeam.engine.lr.automaton cimport Automaton, State

# A vertex of the graph-structured stack: an LR state at the position `level`.
cdef struct Vertex:
    int state, level
    int edges       # the newest edge down from it
    int previous    # the top that was reduced to make it
    int original    # itself, unless it is a copy
    bint has_acted

# From `top` down to `below`, over a node of the chart. `next` is the next older edge from `top`.
cdef struct StackEdge:
    int top, below, node, next

cdef class GraphParser(StackParser):
    cdef readonly Automaton automaton
    cdef vector[Vertex] vertices
    cdef vector[StackEdge] edges
    cdef vector[int] tops, shifting
    cdef IntMap top_of_state
    cdef readonly int position
    cdef int first_edge, reducing

    cdef int run(self) except -1 nogil
    cdef int reduce_level(self) except -1 nogil
    cdef int shift(self, int top, int word, int state) except -1 nogil
    cdef int push(self, int below, int node, int state) except -1 nogil
    cdef int shift_level(self) except -1 nogil
    @cython.locals(vertex=int)
    cdef int add_top(self, int state) except -1 nogil
    cdef int shared_top(self, int state) except -1 nogil
    cdef int add_edge(self, int top, int below, int node) except -1 nogil
    cdef int go_to(self, int below, int node) except -1 nogil
    cdef int reduce_empty_rules(self, int top) except -1 nogil
    cdef int reduce_paths(self, int top, int through) except -1 nogil
    cdef int follow(self, int vertex, int slot, int through) except -1 nogil
    cpdef Vertex vertex_at(self, int vertex) noexcept
    cpdef list edges_since(self, int first)
    cpdef list stack_at(self, int top)
    cpdef int64_t stored(self) noexcept
    cdef size_t bytes(self) noexcept nogil

    cdef inline State state_of(self, int vertex) noexcept nogil:
        return self.automaton.states[self.vertices[vertex].state]

    # The vertex must not be the bottom of a stack.
    cdef inline StackEdge newest_edge(self, int vertex) noexcept nogil:
        return self.edges[self.vertices[vertex].edges]
