cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Rules
from hornbeam.engine.forest.agenda cimport ChartParser

# A constituent can only finish `item`, by `slot`. That leads on by the leap `next`, and in the end to `top`.
cdef struct Leap:
    int item, slot, next
    int top, top_start

cdef class Earley(ChartParser):
    cdef IntMap predicted, leap_ids
    cdef vector[Leap] leaps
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
    cdef int leap_from(self, int start, int category) except -2 nogil
    cdef int add_only_use(self, int start, int category) except -1 nogil
    cdef int fill_in(self) except -1 nogil
    @cython.locals(fresh=int)
    cdef int retrace(self, int node, int at) except -1 nogil
    cdef size_t bytes(self) noexcept nogil
