cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.lr.unpacked cimport UnpackedParser

cdef class StackList(UnpackedParser):
    cdef vector[int] spine

    cdef int shift(self, int top, int word, int state) except -1 nogil
    cdef int push(self, int below, int node, int state) except -1 nogil
    @cython.locals(at=int)
    cdef int own_stack(self, int top, int below) except -1 nogil
