cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence, Vocabulary

cdef class Runner:
    cdef readonly object setup, plan
    cdef readonly Items rules
    cdef readonly Vocabulary vocabulary
    cdef public bint stops_at_first, reads_lattices
    cdef object name
    cdef bint merged
    cdef int64_t budget
    cdef readonly size_t max_bytes

    cpdef tuple search(self, Sentence sentence, object timeout, bint first)
    cpdef object work(self)
    @cython.locals(tokens=list, sentence=Sentence)
    cpdef object parse(self, object words, object timeout, bint first=*, int64_t budget=*)
