cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.reading.ranking cimport Cheapest, Order, Pick
from hornbeam.engine.reading.tree cimport Tree

cdef struct Task:
    int node
    uint64_t rank

@cython.locals(labels=list, path=list, siblings=list, spellings=dict, pick=Pick, tree=Tree, island=Py_ssize_t, is_noted=bint)
cpdef Tree tree_at(Order order, uint64_t rank, list parts)
cdef object _spelling(Forest forest, int category)
cdef bint _is_labelled(Forest forest, int node) except -1
