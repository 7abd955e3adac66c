cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, deref

cdef bint _is_symbol(Py_UCS4 char) except -1
cdef bint _is_in_words(Py_UCS4 char) except -1
cdef bint _would_fuse(Py_UCS4 last, Py_UCS4 first) except -1

cdef class Writer:
    cdef object _operators, _names, _check
    cdef bint _spaced, _quoted
    cdef public str _comma
    cdef dict _atoms

    @cython.locals(parts=list, text=str, last=str)
    cdef void _step(self, list jobs, list done) except *
    cdef object _atom(self, object atom)
    cdef list _compound(self, Struct term, int priority)
    cdef list _expand(self, object term, int priority)
    cdef void _add_arguments(self, list jobs, object terms) except *
    cdef list _canonical(self, Struct term)
    # The writer of write_term/2 overrides these two.
    cpdef list _special(self, Struct term)
    cpdef list _with_operator(self, Struct term, int priority)
    cdef list _operand(self, object term, int priority)
    cdef int _priority(self, object term) except -1
    cdef bint _is_operator(self, object name) except -1
    cdef str _infix(self, str name, int priority, bint before_bracket)
