cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.forest.agenda cimport ChartParser

# Leo's transitive item. A constituent can only finish `item`, by `slot`. That leads on by the transitive item `next`,
# and in the end to the category `top` from `top_start`.
cdef struct TransitiveItem:
    int item, slot, next
    int top, top_start

cdef class Earley(ChartParser):
    cdef IntMap predicted, transitive_ids
    cdef vector[TransitiveItem] transitive_items
    cdef vector[int] pending
    cdef Lists skipped

    cdef int run(self) except -1 nogil
    cdef int open_position(self) except -1 nogil
    cdef int on_item(self, int node) except -1 nogil
    @cython.locals(is_plain=bint)
    cdef int predict(self, int node, int goal) except -1 nogil
    @cython.locals(fresh=int)
    cdef int on_constituent(self, int node) except -1 nogil
    @cython.locals(first=int, at=int, following=int)
    cdef int transitive_item_for(self, int start, int category) except -2 nogil
    cdef int add_transitive_item(self, int start, int category) except -1 nogil
    cdef int fill_in(self) except -1 nogil
    @cython.locals(fresh=int)
    cdef int retrace(self, int node, int at) except -1 nogil
    cdef size_t bytes(self) noexcept nogil
