cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.dotted_rules cimport DottedRules

@cython.final
cdef class CachedTable:
    cdef Archive archive
    cdef readonly bint is_found, is_wanted
    cdef str name
