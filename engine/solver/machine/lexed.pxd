cimport cython
from hornbeam.dsl.model.terms cimport compound
from hornbeam.engine.solver.machine.declarations cimport *
from hornbeam.engine.solver.machine.machine cimport Machine

cdef extern from "binding.h":
    cdef cppclass Run "wam::Machine":
        uint64_t query

# The first solution of the run that has just ended. It is still on the heap.
cdef inline uint64_t answer_of(Host* host) noexcept:
    return (<Run*>host).query

# What a part of a token is. Its `value` is an index into the names, the strings or the constants, or else a cell.
cdef enum:
    NAME_PART, COMPOUND_PART, STRING_PART, CONSTANT_PART, CELL_PART

cdef struct Part:
    uint32_t kind, arity
    uint64_t value

@cython.final
cdef class LexedTokens:
    cdef vector[Part] parts
    cdef vector[size_t] firsts
    cdef vector[string] strings
    cdef vector[int64_t] starts, ends, stretches
    cdef vector[uint32_t] numbers
    cdef readonly bint has_stray
    cdef list names, constants, terms
    cdef readonly object bounds, layout

    @cython.locals(at=size_t, done=list, part=Part, content=bytes)
    cdef object term_at(self, size_t position)
    @cython.locals(
        atoms=vector[uint64_t], place=CellAddress, token=uint64_t, cell=uint64_t,
        position=size_t, at=size_t, part=Part, argument=int,
    )
    cpdef load(self, Machine machine)
    @cython.locals(position=size_t, part=Part)
    cpdef bytes classified(self, object number_of)
    @cython.locals(items=uint64_t, cell=uint64_t, start=int64_t, tag=int, atom=uint32_t, arity=uint32_t, at=uint32_t)
    cpdef int64_t take(self, Machine machine, object text, int64_t end, size_t max_parts) except -1

cdef object _as_array(vector[int64_t]& numbers)
