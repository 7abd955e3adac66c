cimport cython
from hornbeam.dsl.terms cimport Struct, Var, constant_key, deref

@cython.final
cdef class Entry:
    cdef object head, place
    cdef tuple goals, keys
    cdef int size

@cython.final
cdef class Predicate:
    cdef readonly list entries
    cdef dict indexes

    @cython.locals(at=Py_ssize_t, best=list, found=list)
    cdef list candidates(self, tuple args)
    @cython.locals(entry=Entry)
    cdef dict index(self, Py_ssize_t position)

cdef object _index_key(object term)
