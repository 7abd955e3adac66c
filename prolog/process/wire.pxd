cimport cython
from hornbeam.dsl.model.terms cimport Struct, Var, compound, deref, is_a

cdef int _INTEGER, _VARIABLE, _ATOM, _STRING, _NUMBER, _LIST, _COMPOUND, _CODES

@cython.locals(integers=list, pieces=list, todo=list, items=list, variables=dict)
cpdef tuple flat(object term)
cdef bint _are_codes(list items) except -1
@cython.locals(code=cython.longlong, size=cython.longlong, tag=int, end=Py_ssize_t, done=list, integers=list,
               variables=dict, atoms=dict, piece=str, character=Py_UCS4)
cdef object _built(str row, str text)
