"""How often backtracking would pass each point of a search that was run with a table.

The table runs the clauses of a call once, and backtracking runs them for every caller. A caller that cuts needs only
their beginning. So a run is divided into stages, each of which ends with a solution, and

    a stage is run         once for each time that a call asks for it
    a point is passed      as often as its stage is run, times the ways of coming there within its run
    the ways multiply      by the derivations of each packed solution that is taken on the way

All these are products and sums over a graph without cycles. They take linear time, however large they are. A
left-recursive call, which backtracking could not finish, is taken to be tabled.
"""

from collections import Counter
from dataclasses import dataclass, field

import cython
from cython.cimports.hornbeam.engine.native.declarations import NONE, IntMap, Lists, vector
from cython.cimports.hornbeam.engine.profile.search_graph import (
    CALL,
    GENERATE,
    PARSE,
    REDO,
    RULE,
    SOLUTION,
    SUSPEND,
    TAKE,
    Entry,
    Point,
    Run,
    Stage,
    Visit,
)
from cython.cimports.libc.string import memcpy


@dataclass
class Figures:
    """Of plain backtracking. Nonterminals and rules go by their numbers."""

    steps: int = 0
    calls: Counter[int] = field(default_factory=Counter)
    distinct: Counter[int] = field(default_factory=Counter)
    solutions: Counter[int] = field(default_factory=Counter)
    wasted: Counter[int] = field(default_factory=Counter)
    wasted_in_rule: Counter[int] = field(default_factory=Counter)
    left_recursive: set[int] = field(default_factory=set)
    # Those that have several solutions for one call.
    nondeterministic: set[int] = field(default_factory=set)
    # By token, how often it is read.
    reads: list[int] = field(default_factory=list)


class SearchGraph:
    """The log of one run. Visit 0 is the query, whose run and stage are 0 too, and have no entry."""

    visits: vector[Visit]
    entries: vector[Entry]
    runs: vector[Run]
    stages: vector[Stage]
    points: vector[Point]
    # The stages, each after all that ask for it.
    order: vector[int]
    # By solution, the position at which it ends.
    ends: vector[int]
    stage_numbers: IntMap
    # Whether a cut has hidden solutions from the log that backtracking would have given again.
    has_dropped_repetitions: bool

    @cython.locals(visits=bytes, at=cython.int)
    def __init__(self, visits: bytes, entries: list[tuple[int, bool, int]], length: int) -> None:
        """An entry is given as its nonterminal, whether it is lazy, and a hash of its call."""
        self.length = length
        self.visits.resize(len(visits) // cython.sizeof(Visit))
        memcpy(self.visits.data(), cython.cast(cython.p_char, visits), len(visits))
        seen: set[tuple[int, int]] = set()
        for nonterminal, is_lazy, call in entries:
            self.entries.push_back(Entry(nonterminal, is_lazy, (nonterminal, call) in seen, False))
            seen.add((nonterminal, call))
        for at in range(self.visits.size()):
            if self.visits[at].port == SUSPEND:
                self.entries[self.entry_of(self.visits[at].parent)].is_recursive = True
        for at in range(self.visits.size()):
            self.place(at)
        self.sort_stages()

    @property
    def size(self) -> int:
        return self.visits.size()

    def entry_of(self, call: int) -> int:
        return NONE if call == NONE else self.visits[call].number

    def stage_of(self, entry: int, number: int) -> int:
        stage = self.stage_numbers.setdefault(entry, number, 0, self.stages.size())
        if stage == self.stages.size():
            self.stages.push_back(Stage(entry, NONE, NONE, 0))
        return stage

    def place(self, at: int) -> int:
        """Find a visit's run, stage, rule and position, and what it asks for."""
        visit, point = self.visits[at], Point(NONE, NONE, NONE, NONE, 0, 0)
        if visit.port == GENERATE:
            point.run = self.runs.size()
            self.runs.push_back(Run(self.entry_of(visit.parent), 0, NONE))
        else:
            point.run = self.points[visit.parent].run
            point.rule = visit.number if visit.port == RULE else self.points[visit.parent].rule
        run = point.run
        stage = self.stage_of(self.runs[run].entry, self.runs[run].stage)
        if visit.port == CALL:
            point.requested = self.stage_of(visit.number, 0)
        elif visit.port == TAKE:
            self.points[visit.parent].taken += 1
            self.visits[at].position = self.ends[visit.number]
        elif visit.port == REDO and self.entries[self.entry_of(visit.parent)].is_lazy:
            if self.points[visit.parent].taken > self.points[visit.parent].asked:
                self.points[visit.parent].asked = self.points[visit.parent].taken
                point.requested = self.stage_of(self.entry_of(visit.parent), self.points[visit.parent].taken)
        elif visit.port == SOLUTION:
            if visit.number == self.ends.size():
                self.ends.push_back(self.visits[visit.parent].position)
            if self.entries[self.runs[run].entry].is_lazy:
                if visit.number > self.runs[run].last_solution:
                    self.runs[run] = Run(self.runs[run].entry, self.runs[run].stage + 1, visit.number)
                elif not self.entries[self.runs[run].entry].is_recursive:
                    self.has_dropped_repetitions = True
        if visit.port in (GENERATE, RULE, REDO) and at:
            self.visits[at].position = self.visits[visit.parent].position
        if self.stages[stage].run == NONE:
            self.stages[stage].run = run
        # A later run goes over the same stages again, to come to a new one.
        if self.stages[stage].run == run:
            point.previous_in_stage, self.stages[stage].last_visit = self.stages[stage].last_visit, at
            if point.requested != NONE and self.entries[self.stages[point.requested].entry].is_recursive:
                point.requested = NONE
            if point.requested != NONE:
                self.stages[point.requested].requests += 1
        else:
            point.previous_in_stage = at
        self.points.push_back(point)
        return 0

    def sort_stages(self) -> int:
        for stage in range(self.stages.size()):
            if not self.stages[stage].requests:
                self.order.push_back(stage)
        done = 0
        while done < self.order.size():
            at = self.stages[self.order[done]].last_visit
            while at != NONE:
                requested = self.points[at].requested
                if requested != NONE:
                    self.stages[requested].requests -= 1
                    if not self.stages[requested].requests:
                        self.order.push_back(requested)
                at = self.points[at].previous_in_stage
            done += 1
        return 0

    def ways_within_runs(self, tabled: set[int]) -> list[int]:
        """By visit. A call that is not lazy has all its solutions before any is taken."""
        ways, derivations = [1] * self.visits.size(), [0] * self.ends.size()
        for at in range(self.visits.size()):
            visit = self.visits[at]
            if visit.port != GENERATE:
                ways[at] = ways[visit.parent]
            if visit.port == SOLUTION and self.points[at].previous_in_stage != at:
                derivations[visit.number] += ways[at]
            elif visit.port == TAKE:
                entry = self.entries[self.entry_of(visit.parent)]
                if not (entry.is_lazy or entry.is_recursive or entry.nonterminal in tabled):
                    ways[at] *= derivations[visit.number]
        return ways

    def frequencies(self, tabled: set[int]) -> list[int]:
        """By visit, how often a search with these nonterminals tabled would come there."""
        ways, runs, found = self.ways_within_runs(tabled), [0] * self.stages.size(), [0] * self.visits.size()
        for stage in self.order:
            entry, times = self.stages[stage].entry, runs[stage]
            if entry == NONE or self.entries[entry].is_recursive:
                times = 1
            elif self.entries[entry].nonterminal in tabled:
                times = min(times, 1)
            at = self.stages[stage].last_visit
            while at != NONE:
                found[at], requested = times * ways[at], self.points[at].requested
                if requested != NONE:
                    runs[requested] += found[at]
                at = self.points[at].previous_in_stage
        return found

    @cython.locals(at=cython.int, visit=Visit)
    def cost(self, tabled: set[int], per_lookup: int, per_record: int) -> int:
        """The steps of such a search, and what it pays for each use of its table and each addition to it."""
        frequencies, total = self.frequencies(tabled), 0
        for at in range(self.visits.size()):
            visit, times = self.visits[at], frequencies[at]
            steps = visit.steps + (visit.port == CALL)
            if tabled and at and visit.port in (CALL, TAKE, GENERATE, SOLUTION):
                call = at if visit.port == CALL else visit.call if visit.port == SOLUTION else visit.parent
                if self.entries[self.entry_of(call)].nonterminal in tabled:
                    steps += per_lookup if visit.port in (CALL, TAKE) else per_record
            total += times * steps
        return total

    @cython.locals(at=cython.int, visit=Visit, entry=cython.int, start=cython.int)
    def figures(self) -> Figures:
        found, frequencies, changes = Figures(), self.frequencies(set()), [0] * (self.length + 1)
        is_called = cython.declare(vector[cython.char])
        is_called.resize(self.entries.size())
        for at in range(self.visits.size()):
            visit, times = self.visits[at], frequencies[at]
            if not times:
                continue
            entry, wasted = self.entry_of(visit.call), 0
            if visit.steps:
                found.steps += times * visit.steps
                wasted = (
                    times if entry != NONE and self.entries[entry].is_repeat else times - 1
                ) * visit.steps
            if wasted and entry != NONE:
                found.wasted[self.entries[entry].nonterminal] += wasted
            if visit.port == CALL:
                callee = self.entries[visit.number].nonterminal
                is_new = not (is_called[visit.number] or self.entries[visit.number].is_repeat)
                is_called[visit.number] = True
                found.steps += times
                found.calls[callee] += times
                found.distinct[callee] += is_new
                found.wasted[callee] += times - is_new
                wasted += times - is_new
                if self.entries[visit.number].is_recursive:
                    found.left_recursive.add(callee)
            elif visit.port == TAKE:
                callee = self.entries[self.entry_of(visit.parent)].nonterminal
                found.solutions[callee] += times
                if self.points[visit.parent].taken > 1 or times > frequencies[visit.parent]:
                    found.nondeterministic.add(callee)
            if wasted and self.points[at].rule != NONE:
                found.wasted_in_rule[self.points[at].rule] += wasted
            start = self.visits[visit.parent].position if at else 0
            if visit.port != TAKE and NONE < start < visit.position:
                changes[start] += times
                changes[visit.position] -= times
        reads = 0
        for change in changes[:-1]:
            reads += change
            found.reads.append(reads)
        return found

    def live_visits(self) -> "vector[cython.char]":
        """Whether each is on the way to a parse."""
        finders, todo = cython.declare(Lists), cython.declare(vector[int])
        is_live = cython.declare(vector[cython.char])
        is_live.resize(self.visits.size())
        finders.reshape(self.ends.size(), 1)
        for at in range(self.visits.size()):
            if self.visits[at].port == SOLUTION:
                finders.add(self.visits[at].number, 0, at, 0)
            elif self.visits[at].port == PARSE:
                todo.push_back(at)
        is_taken = cython.declare(vector[cython.char])
        is_taken.resize(self.ends.size())
        while not todo.empty():
            at = todo.back()
            todo.pop_back()
            while not is_live[at] and self.visits[at].port != GENERATE:
                is_live[at] = True
                if self.visits[at].port == TAKE and not is_taken[self.visits[at].number]:
                    is_taken[self.visits[at].number] = True
                    other = finders.head(self.visits[at].number, 0)
                    while other != NONE:
                        todo.push_back(finders.cell(other).first)
                        other = finders.cell(other).next
                at = self.visits[at].parent
        return is_live

    @cython.locals(at=cython.int, run=cython.int)
    def successes(self) -> tuple[Counter[int], set[int]]:
        """By rule, how often it has succeeded. And the rules after which a parse has used another solution."""
        is_live, counts, followed = self.live_visits(), Counter[int](), set[int]()
        has_later = cython.declare(vector[cython.char])
        has_later.resize(self.runs.size())
        for at in range(self.visits.size() - 1, 0, -1):
            if self.visits[at].port == SOLUTION:
                run = self.points[at].run
                counts[self.points[at].rule] += self.points[at].previous_in_stage != at
                if has_later[run]:
                    followed.add(self.points[at].rule)
                has_later[run] |= is_live[at]
        return counts, followed
