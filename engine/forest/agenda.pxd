cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.strategy cimport Strategy

cdef class ChartParser(Strategy):
    cdef vector[int] nullable_corner_roots, agenda
    cdef Lists waiting, empty_constituents, arriving
    cdef readonly int position
    cdef bint revisits_positions

    @cython.locals(position=int)
    cdef int run(self) except -1 nogil
    @cython.locals(node=int)
    cdef int clear(self) except -1 nogil
    cdef size_t places(self) noexcept nogil
    cdef int open_position(self) except -1 nogil
    @cython.locals(done=size_t)
    cdef int close(self) except -1 nogil
    cdef int on_item(self, int node) except -1 nogil
    cdef int on_constituent(self, int node) except -1 nogil
    cdef int begin(self, int root) except -1 nogil
    cdef int wait(self, int node, Edge edge, int place) except -1 nogil
    cdef int call(self, int node, int slot) except -1 nogil
    cdef int meet(self, int kind, int left, int right, int slot) except -1 nogil
    cdef int offer(self, int node, int place) except -1 nogil
    cdef int complete(self, int node) except -1 nogil
    @cython.locals(fresh=int)
    cdef int combine(self, int left, int item, int right, int slot, int start) except -1 nogil
    cdef size_t bytes(self) noexcept nogil

    cdef inline int item_of(self, int node) noexcept nogil:
        return item_label(self.chart.nodes[node].label)
