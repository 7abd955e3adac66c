cdef extern from "tree_nodes.h" namespace "hornbeam" nogil:
    cdef struct TreeNode:
        int label, start, end, after
