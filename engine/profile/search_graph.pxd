cimport cython
from libc.string cimport memcpy
from hornbeam.engine.native.declarations cimport *

cdef extern from "../solver/machine/visits.h" namespace "wam":
    cdef enum:
        CALL "wam::CALL_PORT"
        GENERATE "wam::GENERATE_PORT"
        RULE "wam::RULE_PORT"
        EXIT "wam::EXIT_PORT"
        SOLUTION "wam::SOLUTION_PORT"
        RESUME "wam::RESUME_PORT"
        TAKE "wam::TAKE_PORT"
        REDO "wam::REDO_PORT"
        SUSPEND "wam::SUSPEND_PORT"
        PARSE "wam::PARSE_PORT"

    cdef struct Visit:
        int port, parent, call, number, position, steps

cdef struct Entry:
    int nonterminal
    bint is_lazy        # it finds each solution only when that is asked for
    bint is_repeat      # an earlier entry has the same call
    bint is_recursive

# One run of an entry's clauses. It is in `stage`, having found so many solutions.
cdef struct Run:
    int entry, stage, last_solution

# `run` is the first that came to it. Its visits are a list, from `last_visit` back.
cdef struct Stage:
    int entry, run, last_visit, requests

# What is worked out about a visit. A call or a redo may request a stage.
cdef struct Point:
    int run, rule, requested, previous_in_stage
    int taken, asked    # of a call: the solutions that it has had, and how many it had when it last asked for more

@cython.final
cdef class SearchGraph:
    cdef vector[Visit] visits
    cdef vector[Entry] entries
    cdef vector[Run] runs
    cdef vector[Stage] stages
    cdef vector[Point] points
    cdef vector[int] order, ends
    cdef IntMap stage_numbers
    cdef int length
    cdef readonly bint has_dropped_repetitions

    cdef int stage_of(self, int entry, int number) except -1
    cdef int entry_of(self, int call) noexcept
    @cython.locals(visit=Visit, point=Point, run=int, stage=int)
    cdef int place(self, int at) except -1
    @cython.locals(at=int, stage=int, requested=int, done=size_t)
    cdef int sort_stages(self) except -1
    @cython.locals(at=int, visit=Visit, entry=Entry, ways=list, derivations=list)
    cdef list ways_within_runs(self, set tabled)
    @cython.locals(at=int, stage=int, entry=int, ways=list, runs=list, requested=int)
    cdef list frequencies(self, set tabled)
    @cython.locals(at=int, other=int)
    cdef vector[char] live_visits(self) except *
