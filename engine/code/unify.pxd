cimport cython
from hornbeam.dsl.terms cimport Struct, Var, compound, deref

@cython.final
cdef class Hole:
    cdef int number

@cython.final
cdef class Shape:
    cdef str name
    cdef tuple args

@cython.final
cdef class Trail:
    cdef list bound

    cpdef Py_ssize_t mark(self)
    @cython.locals(variable=Var)
    cpdef int undo(self, Py_ssize_t mark) except -1
    cdef bint bind(self, Var variable, object term) except -1
    @cython.locals(a=Struct, b=Struct, todo=list, at=Py_ssize_t)
    cpdef bint unify(self, object left, object right) except -1
    @cython.locals(shape=Shape, struct=Struct, at=Py_ssize_t)
    cdef bint match(self, object template, object term, list values) except -1

@cython.locals(struct=Struct, todo=list, seen=set)
cdef bint _occurs(Var variable, Struct within) except -1
@cython.locals(shape=Shape, hole=Hole, last=object)
cpdef object template_of(object term, dict holes)
@cython.locals(shape=Shape, spine=list)
cpdef object built(object template, list values)
