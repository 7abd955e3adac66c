cimport cython
from hornbeam.engine.native cimport *
from hornbeam.engine.slots cimport Slots

@cython.final
cdef class Stored:
    cdef Archive archive
    cdef readonly bint is_found, is_wanted
    cdef str name
