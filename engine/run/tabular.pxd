cimport cython
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.run.runner cimport Runner
from hornbeam.engine.input.sentence cimport Sentence
from hornbeam.engine.forest.strategy cimport Strategy

cdef class CompiledRunner(Runner):
    cdef readonly Strategy strategy
    cdef object _algorithm, _extra, _refusal, _code, _prolog, _top_down

    @cython.locals(forest=Forest)
    cpdef tuple search(self, Sentence sentence, object timeout, bint first)
    cpdef object work(self)
