cimport cython
from hornbeam.dsl.model.terms cimport compound
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.solver.search.journal cimport Journal

@cython.final
cdef class Calls:
    cdef object _machine, _callers
    cdef Clock _clock
    cdef dict _functions
    cdef list _variables
    cdef public double seconds

    @cython.locals(entry=tuple, args=tuple, question=tuple, started=double, pause=double)
    cpdef object serve(self, Journal journal)
    @cython.locals(instances=list)
    cdef object _solutions(self, tuple entry, tuple args)
    cdef object _instance(self, tuple entry, object solution)

cdef object _as_term(str name, tuple instances)
@cython.locals(parts=list)
cdef tuple _question(tuple args, object functor)
