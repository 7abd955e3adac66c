cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, deref, is_a

@cython.final
cdef class Term:
    cdef readonly str name
    cdef readonly tuple args

@cython.final
cdef class ValueBuilder:
    cdef dict functions, arities
    cdef Py_ssize_t parts_left
    cdef object variable_name

    cdef int count(self, Py_ssize_t parts) except -1
    @cython.locals(by_arity=dict, met=set)
    cdef object function_for(self, str name, Py_ssize_t arity)
    cdef object atom(self, str name)
    cdef object constant(self, object term)
    @cython.locals(term=Term)
    cdef object compound(self, str name, tuple args)
    cdef object improper_list(self, list items)
    @cython.locals(done=list, todo=list, first=Py_ssize_t)
    cpdef object of_term(self, object term)
    cdef object joined(self, object kind, object label, list parts)

cdef tuple _taken_apart(Struct term)
cdef bint _is_flat(Struct term) except -1
@cython.locals(parts=list)
cdef object _shallow_term(object value, int depth)
cpdef bint is_simple(object value, int depth) except -1
