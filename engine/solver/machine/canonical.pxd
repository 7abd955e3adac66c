cimport cython
from hornbeam.engine.solver.machine.declarations cimport *
from hornbeam.engine.solver.machine.machine cimport KeptTerm

@cython.locals(functor=uint64_t, text=bytes)
cpdef bytes canonical(KeptTerm term)
