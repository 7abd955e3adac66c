cimport cython
from libcpp.vector cimport vector
from hornbeam.engine.native.tree_nodes cimport TreeNode

cdef class Tree:
    cdef public str label
    cdef readonly list children
    cdef public object logprob
    cdef bint has_span
    cdef public bint has_characters
    cdef Py_ssize_t start, end

@cython.locals(tree=Tree, mother=Tree, at=int, position=int, path=list, ends=list)
cdef Tree tree_of_nodes(vector[TreeNode]& nodes, list labels, list words, object input, object vocabulary)
