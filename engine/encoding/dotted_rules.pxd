cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.symbols cimport Symbols
from hornbeam.engine.encoding.cached_tables cimport CachedTable

cdef class DottedRules(Symbols):
    cdef readonly bint merged, is_plain
    cdef vector[Slot] slots
    cdef vector[Edge] edges
    cdef vector[End] ends
    cdef vector[Corner] corners
    cdef vector[int] roots
    # The slots that each symbol leads into, and those where each nonterminal's rules end.
    cdef Lists entered, finished

    cdef int transfer(self, CachedTable cached) except -1
    cdef int add_slot(self, int parent, int symbol, int mother, int step) except -1
    @cython.locals(slot=int, step=int, mother=int, symbol=int, number=int, child=int)
    cdef list add_productions(self, list mothers, list sequences, set nullable)
    @cython.locals(slot=int, symbol=int, mother=int, parent=int)
    cdef int link_slots(self, list ends) except -1
    cdef bint has_nullable_corner(self, int root) noexcept nogil
    cdef int past_goals(self, int slot) noexcept nogil
    cdef int before_goals(self, int slot) noexcept nogil
    cpdef Slot slot_at(self, int slot) noexcept
    cpdef int production_at(self, int slot) except -1
    cpdef list edges_from(self, int slot)
    cpdef list productions_ending(self, int slot)

    # Whether the dot is at the end of some rule.
    cdef inline bint ends_rule(self, int slot) noexcept nogil:
        return self.slots[slot].ends.last != 0

    # Whether the daughter before the dot is a goal. The slot must not be a root.
    cdef inline bint follows_goal(self, int slot) noexcept nogil:
        return self.symbols[self.slots[slot].symbol].kind == GOAL

    # Whether only goals come before the daughter that leads into a slot, which must not be a root.
    cdef inline bint follows_left_corner(self, int slot) noexcept nogil:
        return self.slots[self.before_goals(self.slots[slot].parent)].depth == 0

    # The way on from a slot that has one. It is the only way unless rules are merged.
    cdef inline Edge first_edge(self, int slot) noexcept nogil:
        return self.edges[self.slots[slot].edges.first]

    # The daughter that the dot passes along one of `edges`.
    cdef inline Symbol edge_symbol(self, int edge) noexcept nogil:
        return self.symbols[self.edges[edge].symbol]

cdef Range _grown(Range so_far, int size) noexcept
cdef vector[int] _in_order(vector[Range]& pairs) except *
