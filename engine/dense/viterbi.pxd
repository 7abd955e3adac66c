cimport cython
from libc.math cimport INFINITY
from hornbeam.engine.chart cimport Chart
from hornbeam.engine.native cimport *
from hornbeam.engine.rules cimport Rules
from hornbeam.engine.sentence cimport Sentence

cdef extern from "dense/scores.h" namespace "hornbeam" nogil:
    cdef cppclass Scores:
        void clear()
        int add_row(int) except +
        int join(const int*, const int*, int, int, int) except +
        bint raise_to(int, int, float, int)
        float get(int)
        void set(int, float)
        size_t size()

cdef struct Rows:
    int first       # where its row for each length is listed; NONE if it has none
    int shortest, longest

@cython.final
cdef class Viterbi:
    cdef Rules rules
    cdef Sentence sentence
    cdef Scores scores
    cdef vector[float] logs
    cdef vector[Rows] tables
    cdef vector[int] rows, begun, found, risen, touched
    cdef vector[char] is_risen
    cdef int first_slot
    cdef readonly int64_t steps
    cdef readonly bint is_pruned

    @cython.locals(length=int)
    cpdef double fill(self, Sentence sentence, double beam) except? 1
    cdef inline int row(self, int owner, int length) noexcept nogil
    cdef int set_row(self, int owner, int length, int row) except -1 nogil
    cdef int scan(self) except -1 nogil
    @cython.locals(at=size_t, first=int, last=int)
    cdef int combine(self, int length) except -1 nogil
    cdef int add_item(self, int slot, int length, int row) except -1 nogil
    @cython.locals(done=size_t)
    cdef int close(self, int length, double beam) except -1 nogil
    @cython.locals(start=int, best=double)
    cdef int prune(self, int length, double beam) except -1 nogil
    cdef double score(self, int owner, int start, int end) noexcept
    @cython.locals(owner=int, start=int, end=int, loss=double, node=int)
    cpdef object near_best(self, Chart chart, double margin)
    @cython.locals(split=int, total=double, ways=list)
    cdef list ways_into(self, int slot, int start, int end, double least)
    cdef list rules_of(self, int owner, int start, int end, double least)
    cpdef size_t stored(self)
