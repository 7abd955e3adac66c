# The C++ types that all kernels share.

from libc.stdint cimport UINT64_MAX, int64_t, uint64_t
from libcpp.string cimport string
from libcpp.vector cimport vector

cdef extern from "containers.h" namespace "hornbeam" nogil:
    cdef cppclass IntMap:
        int get(int, int, int)
        int put(int, int, int, int) except +
        int setdefault(int, int, int, int) except +
        bint add(int, int, int) except +
        void clear() except +
        size_t size()
        size_t bytes()

    cdef cppclass ColumnIndex:
        void next_column()
        void next_sentence() except +
        int get(int, int)
        int setdefault(int, int, int) except +
        size_t bytes()

    cdef struct Cell:
        int first, second, next

    cdef cppclass Lists:
        bint add(int, int, int, int) except +
        int head(int, int)
        Cell cell(int)
        void reshape(size_t, size_t) except +
        void clear() except +
        size_t size()
        size_t bytes()

    cdef cppclass Bits:
        size_t add_row(size_t) except +
        bint has(size_t, int)
        bint add(size_t, int)
        uint64_t merge(size_t, uint64_t)
        uint64_t word(size_t)
        uint64_t run(size_t, int, int)
        void clear()
        size_t bytes()

    cdef cppclass Archive:
        string data
        void start_reading()
        void carry[T](T&) except +

    int lowest_bit(uint64_t)
    uint64_t digest_with(uint64_t, int)
    double now()
    uint64_t capped_sum(uint64_t, uint64_t)
    uint64_t capped_product(uint64_t, uint64_t)

cdef enum:
    NONE = -1

# The kinds of symbol. ANY_WORD is a terminal with a variable in it.
cdef enum:
    NONTERMINAL, WORD, ANY_WORD, GOAL, ISLAND

# What may come next, besides a terminal.
cdef enum:
    END_OF_INPUT = -1
    ANYTHING = -2

# The kinds of step.
cdef enum:
    PREDICT, SCAN, COMPLETE, PROJECT, SOLVE, LEAP, SHIFT, REDUCE, EXTEND

cdef struct Range:
    int first, last

cdef struct Pair:
    int first, second

cdef struct Compound:
    int functor, arity
    int args        # where its arguments begin
    int width       # one more than its highest variable; 0 if it is ground
    int size

# A term whose variables are counted from `offset`.
cdef struct Ref:
    int term, offset

cdef struct Symbol:
    int kind
    bint nullable
    bint cyclic     # it has arguments and may be built from itself
    Range roots     # the slots where its rules begin
    Range corners   # the rules that begin with it

cdef struct Category:
    int symbol, term

# A place in a rule, after `symbol`.
cdef struct Slot:
    int parent, symbol, mother, depth
    Range edges
    Range ends
    int step        # NONE in a plain rule, which needs no unification

# How to get over one daughter of a rule with `width` variables: see TermStore.derive.
cdef struct Step:
    int width, before, daughter, after

cdef struct Edge:
    int symbol, slot

cdef struct End:
    int production
    int category    # NONE if it depends on the daughters

cdef struct Corner:
    int mother, slot

cdef struct Item:
    int slot
    int known       # the values of the variables that are still needed
    int category    # what a complete item has built

# A node's label is a category, or item_label(item).
cdef struct Node:
    int label, start, end
    int links       # the newest link in a chart; the first in a forest

# One way to build a node: `left` has the daughters but the last, which is `right`.
cdef struct Link:
    int left, right, production, next

cdef inline int item_label(int item) noexcept nogil:
    # Its own inverse.
    return -2 - item
