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

    # A pair in one of the `Lists`, and the cell after it or NONE.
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
        void serialise[T](T&) except +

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

# The kinds of step. LEO is a completion by Leo's rule; EXTEND takes one daughter within a reduction.
cdef enum:
    PREDICT, SCAN, COMPLETE, PROJECT, SOLVE, LEO, SHIFT, REDUCE, EXTEND

# The indices from `first` up to, but not including, `last`. One that is empty often has `last` 0.
cdef struct Range:
    int first, last

# Two integers. The vector that holds them says what they mean.
cdef struct Pair:
    int first, second

# A term in the term table. A constant has no arguments.
cdef struct Compound:
    int functor, arity
    int args        # where its arguments begin
    int width       # one more than its highest variable; 0 if it is ground
    int size

# A term whose variables are counted from `offset`.
cdef struct Ref:
    int term, offset

# A nonterminal, a word or a goal, without its arguments.
cdef struct Symbol:
    int kind
    bint nullable
    bint cyclic     # it has arguments and may be built from itself
    Range roots     # the slots where its rules begin
    Range corners   # the rules that begin with it

# An instance of a symbol, such as np(sg,_), with its term in the term table.
cdef struct Category:
    int symbol, term

# A dotted rule of `mother`. The dot is after `symbol`, and `depth` daughters in; `parent` has it one daughter
# earlier. A root has the dot at the start, and NONE for both.
cdef struct Slot:
    int parent, symbol, mother, depth
    Range edges     # the ways on
    Range ends      # the productions that are complete here
    int step        # NONE in a plain rule, which needs no unification

# The unification that moves the dot over one daughter of a rule with `width` variables: see Unifier.derive.
cdef struct Step:
    int width, before, daughter, after

# A move of the dot over `symbol`, into `slot`.
cdef struct Edge:
    int symbol, slot

# A production that is complete in some slot.
cdef struct End:
    int production
    int category    # NONE if it depends on the daughters

# A rule of `mother`, as its left corner sees it: `slot` has the dot just after that corner.
cdef struct Corner:
    int mother, slot

# A dotted rule with the bindings that its daughters so far have made.
cdef struct Item:
    int slot
    int known       # the values of the variables that are still needed
    int category    # what a complete item has built

# A constituent or an item over a span. Its label is a category, or item_label(item).
cdef struct Node:
    int label, start, end
    int links       # the newest link in a chart; the first in a forest

# One way to build a node: `left` has the daughters but the last, which is `right`.
cdef struct Link:
    int left, right, production, next

cdef inline int item_label(int item) noexcept nogil:
    # Its own inverse.
    return -2 - item
