cimport cython
from hornbeam.dsl.terms cimport Struct, Var, compound, deref
from hornbeam.engine.clock cimport Clock
from hornbeam.engine.code.program cimport Entry, Predicate
from hornbeam.engine.code.unify cimport Trail, built

@cython.final
cdef class Frame:
    cdef object goal, place
    cdef Py_ssize_t barrier
    cdef Frame next

@cython.final
cdef class Choice:
    cdef Frame frame
    cdef Py_ssize_t mark, tried
    cdef object alternatives

@cython.final
cdef class Machine:
    cdef readonly Trail trail
    cdef readonly Clock clock
    cdef readonly object definitions, place
    cdef readonly long long inferences, last_inference
    cdef double last_second
    cdef list choices
    cdef Py_ssize_t most_blocks

    cdef bint run(self, Frame frame) except -1
    @cython.locals(args=tuple, name=str)
    cdef Frame step(self, Frame frame)
    cdef Frame control(self, Frame frame, str name, tuple args)
    @cython.locals(choice=Choice)
    cdef Choice leave_choice(self, Frame frame, object alternatives)
    @cython.locals(entry=Entry, values=list, following=Frame, height=Py_ssize_t, mark=Py_ssize_t)
    cdef Frame try_clauses(self, Frame frame, list entries, Py_ssize_t at)
    cdef Frame conclude(self, Frame frame, object outcome)
    @cython.locals(choice=Choice)
    cdef Frame backtrack(self)
    cdef Frame recover(self, Frame frame, object thrown)

@cython.locals(frame=Frame)
cdef Frame _frame(object goal, Py_ssize_t barrier, Frame following, object place)
cdef inline Frame _detached(Frame frame)
