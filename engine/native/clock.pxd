cimport cython
from cpython.exc cimport PyErr_CheckSignals
from hornbeam.engine.native.declarations cimport *

@cython.final
cdef class Clock:
    cdef readonly object limit
    cdef readonly double deadline
    cdef double started, next_signal_check
    cdef int ticks

    cpdef int restart(self, object limit) except -1
    cpdef double elapsed(self) noexcept
    cpdef int check(self) except -1 nogil
    cdef int tick(self) except -1 nogil
