cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.reading.ranking cimport Chosen, KBest, Ranking, Backpointer
from hornbeam.engine.native.tree_nodes cimport TreeNode
from hornbeam.engine.reading.tree cimport FlatTree, Tree, flat_tree

# A derivation that is still to be made into a tree. The node NONE ends a rule, whose number is then the rank.
cdef struct Task:
    int node
    uint64_t rank

@cython.locals(labels=list, words=list, more_labels=list, word_texts=dict, backpointer=Backpointer, flat=FlatTree, island=Py_ssize_t, is_noted=bint,
               has_root=bint, topmost=int, at=int, has_classes=bint,
               position=Py_ssize_t, tokens=list, pushbacks=list)
cpdef Tree tree_at(Ranking order, uint64_t rank, list parts)
cpdef Tree chosen_tree(Chosen choices, uint64_t choice, object timeout)
cdef Ranking _order(Forest forest, Clock clock)
cdef str _as_typed(Forest forest, str word, object token)
cdef object _word_text(Forest forest, int category)
cdef bint _is_labelled(Forest forest, int node) except -1
