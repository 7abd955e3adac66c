cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.encoding.cached_tables cimport CachedTable

@cython.final
cdef class Lookahead:
    cdef Items rules
    cdef Bits bits
    cdef vector[int64_t] rows
    cdef vector[int] todo, begun, nullable, corner_of
    cdef int follows_at, viable_at, corners_at, width

    cdef size_t row(self, int word) except? 0 nogil
    @cython.locals(symbol=int, slot=int)
    cdef int fill(self, size_t row, int word) except -1 nogil
    cdef inline bint add_viable(self, size_t row, int slot) noexcept nogil
    cdef int add_to_first(self, size_t row, int symbol) except -1 nogil
    cdef int add_to_follow(self, size_t row, int symbol) except -1 nogil
    cdef int trim(self) except -1 nogil

    cdef inline bint in_first(self, size_t row, int symbol) noexcept nogil:
        return self.bits.has(row, symbol)

    cdef inline bint in_follow(self, size_t row, int symbol) noexcept nogil:
        return self.bits.has(row, self.follows_at + symbol)

    cdef inline bint viable(self, size_t row, int slot) noexcept nogil:
        return self.bits.has(row, self.viable_at + slot)

    cdef inline uint64_t viable_corners(self, size_t row, int first, int last) noexcept nogil:
        return self.bits.run(row, self.corners_at + first, last - first)
