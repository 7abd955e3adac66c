cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence

@cython.final
cdef class Forest:
    cdef readonly Items rules
    cdef readonly Sentence sentence
    cdef readonly int root
    cdef readonly dict arcs
    cdef public object records
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef vector[Range] cycles
    cdef vector[uint64_t] counts
    cdef bint is_sorted

    cdef double leaf_weight(self, int node) except? 1
    cpdef list links_at(self, int node)
    cpdef tuple node_at(self, int node)
    cpdef object count(self, Clock clock)
    @cython.locals(total=uint64_t, ways=uint64_t, node=int)
    cdef int count_capped(self) except -1
    @cython.locals(node=int, exact=list)
    cdef object count_exactly(self, Clock clock)
    @cython.locals(node=int, at=int, first=int)
    cpdef int sort_links(self) except -1

    cdef inline Range links_of(self, int node) noexcept nogil:
        return Range(self.nodes[node].links, self.nodes[node + 1].links)

    cdef inline bint is_leaf(self, int node) noexcept nogil:
        return self.nodes[node].links == self.nodes[node + 1].links
