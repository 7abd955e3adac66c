cimport cython
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.run.runner cimport Runner
from hornbeam.engine.input.sentence cimport Sentence
from hornbeam.engine.forest.strategy cimport Strategy

cdef class CompiledRunner(Runner):
    cdef readonly Strategy strategy
    cdef object _algorithm, _refusal, _code, _prolog, _top_down, _approximating
    cdef long long _extra_steps

    @cython.locals(forest=Forest, in_code=bint)
    cpdef tuple search(self, Sentence sentence, object timeout, bint first)
    cpdef object work(self)

cdef class _Approximating(CompiledRunner):
    pass
