cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items

# An item, as item_label(item), or a category, from `start` to its column.
cdef struct ColumnEntry:
    int label, start
    int clashes     # how many daughters it has taken although their arguments did not fit
    int clash       # the first of them, in `Columns.clashes`

@cython.final
cdef class Column:
    cdef vector[ColumnEntry] entries
    cdef IntMap seen
    cdef Lists waiting, empty_constituents

@cython.final
cdef class Columns:
    cdef Items rules
    cdef object goals
    cdef list columns
    cdef Column last
    cdef readonly int position
    cdef readonly list clashes
    cdef readonly int64_t steps
    cdef int tolerance
    cdef bint predicts
    cdef size_t max_entries

    cdef int open(self) except -1
    @cython.locals(done=size_t)
    cdef int close(self) except -1
    cdef int add(self, ColumnEntry entry) except -1
    @cython.locals(solution=int)
    cdef int on_item(self, int at) except -1
    @cython.locals(column=Column)
    cdef int on_constituent(self, int at) except -1
    cdef int combine(self, ColumnEntry left, ColumnEntry right, int slot) except -1
    cdef int arrive(self, ColumnEntry entry, int item) except -1
    @cython.locals(column=Column)
    cpdef list waiting_for(self, int symbol, int position)
