cimport cython
from hornbeam.engine.native.clock cimport Clock
from hornbeam.engine.forest.forest cimport Forest
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.reading.ranking cimport KBest, Ranking, Backpointer
from hornbeam.engine.reading.tree cimport Tree

# A derivation that is still to be made into a tree. The node NONE ends a rule, whose number is then the rank.
cdef struct Task:
    int node
    uint64_t rank

@cython.locals(labels=list, path=list, siblings=list, word_texts=dict, backpointer=Backpointer, tree=Tree, island=Py_ssize_t, is_noted=bint,
               has_characters=bint, has_classes=bint,
               position=Py_ssize_t, tokens=list, pushbacks=list, open_trees=list)
cpdef Tree tree_at(Ranking order, uint64_t rank, list parts)
cdef str _as_typed(Forest forest, str word, object token)
cdef object _word_text(Forest forest, int category)
cdef bint _is_labelled(Forest forest, int node) except -1
