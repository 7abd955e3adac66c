cimport cython
from hornbeam.engine.native.declarations cimport *

@cython.final
cdef class CachedTable:
    cdef Archive archive
    cdef readonly bint is_found, is_wanted
    cdef str name
