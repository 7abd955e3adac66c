cimport cython

@cython.final
cdef class Var:
    cdef readonly str name
    cdef public object value

@cython.final
cdef class Struct:
    cdef readonly str name
    cdef readonly tuple args
    cdef readonly bint is_ground

@cython.locals(term=Struct)
cpdef Struct compound(str name, tuple args)
cdef bint _all_ground(tuple args)
cpdef object deref(object term)
cpdef bint is_a(object term, str name, Py_ssize_t arity)
cpdef object constant_key(object term)
