cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, deref
from hornbeam.engine.solver.machine.declarations cimport *

cdef struct Visit:
    uint64_t term
    size_t done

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
    @cython.locals(root=uint64_t, cell=uint64_t, todo=list, struct=Struct, at=Py_ssize_t)
    cdef uint64_t put(self, object term, dict cells) except 0
    cdef uint64_t put_constant(self, object term) except 0
    @cython.locals(done=list, known=dict, functor=uint64_t, arity=Py_ssize_t, tag=int, first=Py_ssize_t)
    cdef object get(self, uint64_t cell, size_t max_size, dict variables, object suffix)
    @cython.locals(kind=int, content=bytes)
    cdef object get_constant(self, uint64_t cell, object suffix)
