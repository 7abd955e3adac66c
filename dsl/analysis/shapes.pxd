cimport cython

@cython.final
cdef class Shape:
    cdef readonly Shape parent
    cdef readonly dict terms
    cdef public bint has_variable, is_flat

    @cython.locals(shape=Shape, parent=Shape)
    cpdef Shape root(self)
