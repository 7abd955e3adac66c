cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.symbols cimport Symbols

cdef class Slots(Symbols):
    cdef readonly bint merged, is_plain
    cdef vector[Slot] slots
    cdef vector[Edge] edges
    cdef vector[End] ends
    cdef vector[Corner] corners
    cdef vector[int] roots
    # The slots that each symbol leads into, and those where each nonterminal's rules end.
    cdef Lists entered, finished

    cdef int add_slot(self, int parent, int symbol, int mother, int step) except -1
    @cython.locals(slot=int, step=int, mother=int, symbol=int, number=int, child=int)
    cdef list add_productions(self, list sequences, set nullable)
    @cython.locals(slot=int, symbol=int, mother=int)
    cdef int link_slots(self, list ends) except -1
    cdef bint is_quiet(self, int root) noexcept nogil
    cdef int past_goals(self, int slot) noexcept nogil
    cdef int before_goals(self, int slot) noexcept nogil
    cpdef Slot slot_at(self, int slot) noexcept
    cpdef int production_at(self, int slot) except -1
    cpdef list edges_from(self, int slot)
    cpdef list productions_ending(self, int slot)

cdef Range _grown(Range so_far, int size) noexcept
