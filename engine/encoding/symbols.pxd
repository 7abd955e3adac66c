cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.unifier cimport Unifier

cdef class Symbols:
    cdef readonly object plan, lock
    cdef readonly Clock clock
    cdef readonly Unifier term_table
    cdef readonly list meanings
    cdef readonly dict nonterminals, words
    cdef dict daughter_symbols
    cdef readonly int any_word, any_goal
    cdef readonly bint has_islands, has_wildcards
    cdef vector[Symbol] symbols
    cdef vector[Category] categories
    cdef IntMap category_ids
    cdef vector[Step] steps

    cdef int add_symbol(self, int kind, object meaning, object general) except -1
    cdef list symbols_for(self, tuple daughters)
    cdef int nonterminal_for(self, object term) except -1
    cdef int symbol_for(self, object daughter) except -1
    cdef int category(self, int symbol, int term) except -1 nogil
    cpdef int category_for(self, int symbol, object term) except -1
    cpdef int kind_of(self, int category) except -1
    cpdef int symbol_at(self, int category) except -1
    cpdef object term_of(self, int category)
    @cython.locals(first=int)
    cpdef int add_steps(self, list passages) except -1

    # The number of a category's arguments, not counting its outputs.
    cdef inline int arity_of(self, int category) noexcept nogil:
        return self.term_table.terms[self.categories[category].term].arity
