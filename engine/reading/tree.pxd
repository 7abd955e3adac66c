cimport cython
from libc.stdint cimport uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector
from hornbeam.engine.native.tree_nodes cimport TreeNode

# What a walk meets.
cdef enum:
    FINISHED, OPEN, CLOSE, LEAF

# Whether a walk stops at the nodes with some label.
cdef enum:
    UNDECIDED, STOP, PASS

cdef enum:
    NO_INDEX = -1

# A tree that a walk is inside. `node` is NO_INDEX if the daughters come from a list. If the tree is an object,
# `at` and `position` say where the walk goes on after it; otherwise `at` is NO_INDEX.
cdef struct Frame:
    int node, at, position

cdef class Tree

@cython.final
cdef class FlatTree:
    cdef vector[TreeNode] nodes
    cdef list labels, words
    cdef object tokens, vocabulary, input, answer, find_answer
    cdef int root, first_token
    cdef bint has_characters, is_text, has_token_rules
    cdef unordered_map[int, void*] live
    cdef dict kept
    cdef vector[char] is_kept

    @cython.locals(tree=Tree)
    cdef Tree tree_at(self, int index)
    cdef object word_at(self, int position)
    @cython.locals(at=int, position=int, found=list)
    cdef list daughters(self, int index)

cdef class Tree:
    cdef str _label
    cdef list _children
    cdef object _logprob
    cdef FlatTree flat
    cdef int index
    cdef bint has_span, _has_characters
    cdef Py_ssize_t start, end

    cdef int keep(self) except -1
    @cython.locals(at=int)
    cdef bint is_flat(self) noexcept
    cdef bint is_unchanged(self) except -1
    cdef list daughters(self)
    @cython.locals(walk=Walk, label=str, first_alike=str)
    cdef list matches(self, str name, bint only_first)

@cython.final
cdef class Walk:
    cdef vector[Frame] frames
    cdef list path
    cdef FlatTree flat, decided_for
    cdef Tree first, tree
    cdef int at, position, node
    cdef object word
    cdef dict wanted
    cdef str lowered
    cdef vector[char] decisions

    @cython.locals(children=list, at=int, node=int)
    cdef int step(self) except -1
    cdef int enter(self, Tree tree) except -1
    cdef int leave(self) except -1
    @cython.locals(at=int, label=int, has_kept=bint, text=str, flat=FlatTree)
    cdef int next_stop(self, int limit) except -1
    cdef str label(self)
    cdef Tree current(self)

@cython.locals(walk=Walk)
cdef Walk _walk_of(Tree tree)
@cython.locals(flat=FlatTree)
cdef FlatTree flat_tree(vector[TreeNode]& nodes, list labels, list words, object tokens, bint has_characters)
@cython.locals(flat=FlatTree)
cdef Tree tree_of_nodes(vector[TreeNode]& nodes, list labels, list words, object input, object vocabulary)
@cython.locals(
    old=FlatTree, flat=FlatTree, node=TreeNode, at=int, last=int, position=int, limit=int, length=int, first_name=int,
    classes=bytes, rules=cython.p_int, labels=list, tree=Tree,
)
cdef Tree _with_token_rules(Tree root, object input)
@cython.locals(walk=Walk, values=list, first=Py_ssize_t, size=Py_ssize_t)
cdef object _transformed(Tree tree, dict functions)
@cython.locals(labels=set)
cdef dict _by_label(Tree tree, dict functions)
@cython.locals(flat=FlatTree, at=int, first=int, last=int, labels=dict, words=list)
cdef tuple _packed(Tree tree)
@cython.locals(walk=Walk, other_walk=Walk)
cdef bint _are_equal(Tree tree, Tree other) except -1
@cython.locals(walk=Walk, digest=uint64_t, part=Py_ssize_t)
cdef Py_ssize_t _hash(Tree tree) except -1
@cython.locals(walk=Walk, parts=list, chunks=list)
cdef str _bracketed(Tree tree)
cdef str _as_leaf(object word)
