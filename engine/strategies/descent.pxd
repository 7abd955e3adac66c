cimport cython
from hornbeam.engine.native cimport *
from hornbeam.engine.rules cimport Rules
from hornbeam.engine.strategy cimport Strategy

cdef struct Frame:
    int item, guide, matched, start
    int caller, goal, depth
    bint must_end

cdef struct Choice:
    int frame, position, goal
    Range untried
    int frames_kept

cdef class Descent(Strategy):
    cdef vector[Frame] frames
    cdef vector[Choice] choices
    cdef size_t deepest
    cdef int most_calls

    @cython.locals(is_code=bint)
    cdef int run(self) except -1 nogil
    cdef inline Edge next_of(self, Frame frame) noexcept nogil
    @cython.locals(goal=int)
    cdef int call(self, Frame frame, int position) except -1 nogil
    cdef int check_for_loop(self, int caller, int goal, int position) except -1 nogil
    cdef str describe_loop(self, int caller, int ancestor)
    @cython.locals(depth=int, must_end=bint)
    cdef int try_rule(self, Choice choice, int root) except -1 nogil
    cdef int exit(self, int caller, int daughter, int position) except -1 nogil
    cpdef Frame frame_at(self, int frame) noexcept
    cpdef int64_t stored(self) noexcept
    cdef size_t bytes(self) noexcept nogil
