cimport cython
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.run.runner cimport Request, Runner
from hornbeam.engine.input.sentence cimport Sentence
from hornbeam.engine.forest.strategy cimport Strategy

cdef class ChartRunner(Runner):
    cdef readonly Strategy strategy
    cdef object _algorithm, _refusal, _code, _prolog, _check, _approximating
    cdef long long _check_steps

    @cython.locals(forest=Forest, sentence=Sentence, is_in_code=bint, first=bint)
    cpdef tuple search(self, Request request, object attempt)
    cpdef object work(self)

cdef class _Approximating(ChartRunner):
    pass
