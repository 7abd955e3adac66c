cimport cython
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence

# A frame of Tarjan's search: a node, its next link to follow, and its place on the stack.
cdef struct Visit:
    int node, link, height

@cython.final
cdef class Chart:
    cdef Items rules
    cdef readonly Sentence sentence
    cdef vector[Node] nodes
    cdef vector[Link] links
    cdef IntMap index, category_counts, link_set
    cdef ColumnIndex recent
    cdef int column
    cdef vector[Visit] path
    cdef vector[int] low, number, stack
    cdef int max_per_span

    cpdef int reset(self, Sentence sentence) except -1
    cdef int open_column(self, int end) noexcept nogil
    cdef int root(self) noexcept nogil
    cpdef int add_node(self, int label, int start, int end) except -1 nogil
    cpdef int add_link(self, int node, int left, int right, int production) except -1 nogil
    cpdef int add_sequence(self, int node, list daughters, int production) except -1
    cpdef int add_word(self, object word) except -1
    cpdef Node node_at(self, int node) noexcept
    cpdef tuple size(self)
    cdef int check_growth(self, int node) except -1 nogil
    @cython.locals(forest=Forest)
    cpdef Forest extract(self, int root)
    @cython.locals(part=int)
    cdef int number_nodes(self, int root, Forest forest) except -1 nogil
    cdef inline int unvisited(self, int node, int part) noexcept nogil
    cdef inline int open(self, int node) except -1 nogil
    @cython.locals(at=size_t, first=int, looped=bint)
    cdef inline int close(self, int height, Forest forest) except -1 nogil
    cdef inline int renumbered(self, int node) noexcept nogil
    cdef size_t bytes(self) noexcept nogil

    # The node with this label and span. A new one has no links.
    cdef inline int node(self, int label, int start, int end) except -1 nogil:
        cdef int fresh = self.nodes.size()
        cdef int node
        if end == self.column:
            node = self.recent.setdefault(label, start, fresh)
        else:
            node = self.index.setdefault(label, start, end, fresh)
        if node == fresh:
            self.nodes.push_back(Node(label, start, end, NONE))
        return node

    cdef inline int link(self, int node, int left, int right, int production) except -1 nogil:
        self.links.push_back(Link(left, right, production, self.nodes[node].links))
        self.nodes[node].links = self.links.size() - 1
        return 0
