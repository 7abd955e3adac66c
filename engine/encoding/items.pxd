cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.dotted_rules cimport DottedRules

@cython.final
cdef class Items(DottedRules):
    cdef vector[Item] items
    cdef IntMap item_ids, memo
    cdef bint refused_cycle

    cpdef int advance(self, int item, int category, int slot) except -2 nogil
    @cython.locals(result=int, fits=bint)
    cpdef int enter(self, int root, int goal) except -2 nogil
    cdef inline int recalled(self, int result) noexcept nogil
    cpdef int wanted(self, int item, int slot) except -1 nogil
    cdef int item(self, int slot, int known) except -2 nogil
    cpdef list built_by(self, int item)
    cpdef int slot_of(self, int item) except -1
    cpdef size_t bytes(self) noexcept nogil

    # The ways on from an item, in `edges`.
    cdef inline Range edges_of(self, int item) noexcept nogil:
        return self.slots[self.items[item].slot].edges

    # The rules that an item completes, in `ends`.
    cdef inline Range ends_of(self, int item) noexcept nogil:
        return self.slots[self.items[item].slot].ends

    # What an item builds by one of its `ends`. A plain rule has it in the End, any other in the Item.
    cdef inline int category_built(self, int item, int end) noexcept nogil:
        return max(self.ends[end].category, self.items[item].category)
