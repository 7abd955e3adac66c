cimport cython
from libc.math cimport INFINITY
from hornbeam.engine.forest.chart cimport Chart
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.input.sentence cimport Sentence

cdef extern from "table.h" namespace "hornbeam" nogil:
    # An edge of the trie of rules: see table.h.
    cdef struct Branch:
        int symbol, slot, mother, first, last
        float weight

    cdef cppclass ScoreTable:
        Lists finished
        void set_symbols(int, int) except +
        void add_branch(Branch, int) except +
        void begin(const vector[int]&, float, int) except +
        void fill(int) except +
        void finish()
        void retrace(int, int, int, int) except +
        float symbol_score(int, int, int)
        float prefix_score(int, int, int)
        int64_t steps()
        size_t bytes()

@cython.final
cdef class Viterbi:
    cdef Items rules
    cdef Sentence sentence
    cdef ScoreTable table
    cdef vector[float] logs
    cdef int first_slot
    cdef size_t max_bytes
    cdef readonly bint is_pruned

    @cython.locals(start=int)
    cpdef double fill(self, Sentence sentence, double beam, int threads) except? 1
    cdef double score(self, int owner, int start, int end) noexcept
    @cython.locals(owner=int, start=int, end=int, loss=double, node=int)
    cpdef object near_best(self, Chart chart, double margin)
    @cython.locals(split=int, total=double, ways=list)
    cdef list ways_into(self, int slot, int start, int end, double min_score)
    cdef list rules_of(self, int owner, int start, int end, double min_score)
    cpdef size_t stored(self)
