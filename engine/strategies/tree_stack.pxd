cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.lr.unpacked cimport UnpackedParser

cdef class TreeStack(UnpackedParser):
    cdef int shift(self, int top, int word, int state) except -1 nogil
