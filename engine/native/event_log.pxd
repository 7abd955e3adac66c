cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector
from hornbeam.engine.native.tree_nodes cimport TreeNode

cdef extern from "event_log.h" namespace "hornbeam" nogil:
    cdef enum:
        ENTER_RULE, EXIT_RULE, ENTER_GOAL, EXIT_GOAL, USE_SOLUTION, ENTER_AROUND, EMPTY_RULE, TOKEN_RULE, OFF_INPUT
    cdef enum:
        TREE_MADE, TREE_OFF_INPUT, TREE_TOO_LARGE
    const int position_bits
    uint64_t packed_event(int, uint64_t)

    cdef cppclass Derivations:
        bint has_cycle
        uint64_t count()
        int make_tree(uint64_t, int, int, size_t, vector[TreeNode]&) except +

@cython.final
cdef class EventLog:
    cdef Derivations derivations
