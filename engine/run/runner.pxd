cimport cython
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence, Vocabulary

@cython.final
cdef class Request:
    cdef readonly object input, timeout
    cdef readonly bint first
    cdef readonly double started
    cdef public object shared, stop

cdef class Runner:
    cdef readonly object setup, plan, lock
    cdef readonly Items rules
    cdef readonly Vocabulary vocabulary
    cdef public bint stops_at_first, reads_lattices
    cdef bint _merged, _is_unfinished
    cdef readonly size_t max_bytes

    cpdef bint must_prepare(self) except -1
    cpdef object table_bytes(self)
    cpdef tuple search(self, Request request, object attempt)
    cpdef object work(self)
    cpdef object run(self, Request request, object attempt, object seconds)
    @cython.locals(sentence=Sentence)
    cpdef Sentence encode(self, object input)
