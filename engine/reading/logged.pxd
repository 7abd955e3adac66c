cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector
from hornbeam.engine.native.event_log cimport EventLog
from hornbeam.engine.native.tree_nodes cimport TreeNode
from hornbeam.engine.reading.tree cimport Tree, tree_of_nodes

@cython.locals(outcome=int)
cpdef Tree logged_tree(EventLog log, uint64_t rank, list labels, object input, object vocabulary)
