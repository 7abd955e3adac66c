cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, deref
from hornbeam.dsl.model.values cimport Term as Value, ValueBuilder
from hornbeam.engine.solver.machine.declarations cimport *

# A compound term, and how many of its arguments have been visited.
cdef struct Visit:
    uint64_t term
    size_t done

# A compound term whose value is under way, and where its parts begin. For a list, `term` is the rest of it.
cdef struct ValueVisit:
    uint64_t term
    size_t first
    # How many parts that may change had been made before it.
    size_t mutable_parts
    bint is_list

cdef extern from "tuples.h":
    tuple popped_tuple(list items, size_t first)

# In place of the rest of an improper list, once its tail has been visited. No term is this cell.
cdef enum:
    PAST_TAIL = 0

# A goal or a reply with more parts than this may share many, so from then on each is converted only once.
cdef enum:
    MAX_UNSHARED_PARTS = 1 << 14

cdef enum:
    MAX_FLAT_ITEMS = 1 << 22

cdef bint _is_plain(uint64_t cell) noexcept

cdef class Machine

@cython.final
cdef class KeptTerm:
    cdef Kept kept
    cdef Machine machine

@cython.final
cdef class DatabaseSnapshot:
    cdef Snapshot snapshot

@cython.final
cdef class Machine:
    cdef Host host
    cdef list names
    cdef dict variable_cells

    cpdef uint64_t atom(self, str name) except 0
    cdef str name(self, uint32_t atom)
    @cython.locals(root=uint64_t, cell=uint64_t, todo=list, struct=Struct, at=Py_ssize_t, parts=size_t, built=dict)
    cdef uint64_t put(self, object term, dict cells) except 0
    @cython.locals(value=Value, cell=uint64_t, at=Py_ssize_t)
    cdef uint64_t put_token(self, object token, dict atoms) except 0
    cdef uint64_t put_constant(self, object term) except 0
    @cython.locals(done=list, known=dict, functor=uint64_t, arity=Py_ssize_t, tag=int, first=Py_ssize_t)
    cdef object get(self, uint64_t cell, size_t max_size, dict variables, object suffix)
    @cython.locals(
        done=list, tag=int, first=size_t, parts=list, args=tuple, name=str, dict_functor=uint64_t,
        mutable_parts=size_t, is_plain=bint,
    )
    cdef object get_value(self, uint64_t cell, size_t max_size, ValueBuilder builder)
    @cython.locals(kind=int, content=bytes)
    cdef object get_constant(self, uint64_t cell, object suffix)
