cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.dotted_rules cimport Slots

@cython.final
cdef class Rules(Slots):
    cdef vector[Item] items
    cdef IntMap item_ids, memo

    cpdef int advance(self, int item, int category, int slot) except -2 nogil
    @cython.locals(result=int, fits=bint)
    cpdef int enter(self, int root, int goal) except -2 nogil
    cpdef int wanted(self, int item, int slot) except -1 nogil
    cdef int item(self, int slot, int known) except -2 nogil
    cpdef list built_by(self, int item)
    cpdef int slot_of(self, int item) except -1
    cpdef size_t bytes(self) noexcept nogil
