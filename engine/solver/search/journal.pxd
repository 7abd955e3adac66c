cimport cython

@cython.final
cdef class Journal:
    cdef dict _answers, _settled, _asked
    cdef readonly bint calls_functions
    cdef bint _is_closed

    @cython.locals(journal=Journal)
    cpdef Journal closed(self)
    @cython.locals(answers=list, turn=Py_ssize_t)
    cdef object recall(self, object question)
    @cython.locals(answers=list)
    cdef object latest(self, object question)
    @cython.locals(answers=list)
    cdef record(self, object question, object answer)
