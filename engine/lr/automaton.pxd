cimport cython
from hornbeam.engine.native.declarations cimport *
from hornbeam.engine.encoding.items cimport Items
from hornbeam.engine.encoding.cached_tables cimport CachedTable
from hornbeam.engine.encoding.lookahead cimport Lookahead
from hornbeam.engine.lr.terminal_sets cimport TerminalSets
from hornbeam.engine.encoding.left_corners cimport LeftCorners

cdef enum:
    LR0, SLR, LALR, CLR

# A set of LR items. `kernel` is in `kernels`, the next two are in `reductions`, and `predicted` is a row of bits.
cdef struct State:
    Range kernel
    Range finishing     # the kernel items whose remaining daughters can be empty
    Range empty         # the empty rules that it predicts
    size_t predicted

# A reduce action of `state`. `item` is its place in `kernels`, or NONE for an empty rule.
cdef struct Reduction:
    int slot, item, state

@cython.final
cdef class Automaton:
    cdef readonly Items rules
    cdef readonly TerminalSets sets
    cdef int kind, word
    cdef size_t row, max_bytes
    cdef Lookahead lookahead
    cdef LeftCorners corners
    cdef vector[State] states
    cdef vector[Pair] kernels, next_kernel
    cdef vector[Reduction] reductions
    cdef vector[int] past_goals, first, todo, empty_rules
    cdef vector[char] can_finish, has_empty_tail
    cdef Lists by_left_corner
    cdef Bits predicted
    cdef IntMap transitions, kernel_trie, state_ids, expected

    @cython.locals(slot=int)
    cdef int index_slots(self) except -1
    cdef int transfer(self, CachedTable cached) except -1
    cpdef int goto(self, int state, int symbol) except -2 nogil
    cdef int find_next_kernel(self, int state, int symbol) except -1 nogil
    @cython.locals(prefix=int)
    cdef int state_for_next_kernel(self) except -1 nogil
    @cython.locals(state=State, number=int, at=int)
    cdef int add_state(self) except -1 nogil
    cdef int spread_lookaheads(self, int state) except -1 nogil
    cdef int expect(self, int state, int slot, int terminals) except -1 nogil
    @cython.locals(state=int, symbol=int, at=int, changed=bint)
    cdef int merge_lookaheads(self) except -1
    @cython.locals(mother=int, at=int, slot=int)
    cpdef list symbols_from(self, int state)
    cdef int look_at(self, int word) except -1 nogil
    cdef bint may_follow(self, int symbol) noexcept nogil
    cdef bint allows(self, int reduction) noexcept nogil
    cdef int lookahead_of(self, int reduction) noexcept nogil
    cdef int slot_to_reduce(self, int reduction) noexcept nogil
    cpdef int size(self) noexcept
    cpdef list kernel_of(self, int state)
    cpdef list predicted_by(self, int state)
    cpdef list reductions_of(self, int state)
    cpdef list followers(self, int symbol, list terminals)
    cdef size_t bytes(self) noexcept nogil
