"""One machine for one grammar: it compiles what a query needs, runs it, and turns every mishap into a verdict."""

import os
import sys
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk import cache
from hornbeam.dsl.disk.plain import plain_term
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Predicate,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    is_a,
    list_parts,
    nonterminal_of,
    variables,
)
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import LimitReached, NoVerdict, OverBudget, WantsInput
from hornbeam.engine.solver.builtins.errors import NeedsProlog, Thrown
from hornbeam.engine.solver.compiler.image import Image
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import (
    Collect,
    DatabaseSnapshot,
    Demand,
    KeptTerm,
    Machine,
    Outcome,
    Stopped,
)
from hornbeam.engine.solver.search.code import Code, Entry, Replaced, closure_request
from hornbeam.engine.solver.search.foreign import Foreign
from hornbeam.engine.solver.search.inputs import NO_INPUT, TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.linker import Linker, guarded_goal
from hornbeam.engine.solver.search.outcomes import verdict

if TYPE_CHECKING:
    from hornbeam.engine.solver.compiler.procedures import Context
    from hornbeam.engine.solver.compiler.program import Host, Program
    from hornbeam.engine.solver.search.calls import Calls

_NO_LIMIT = (1 << 64) - 1
# In place of an outcome: the code that the run began with has been replaced.
_BEGINS_AGAIN = -1
# To try a test on all characters.
_STEPS_FOR_CHARACTERS, _SECONDS_FOR_CHARACTERS = 200_000, 1.0


class Query(NamedTuple):
    """A call of a compiled procedure. `input_at` binds some of its variables to positions in the input."""

    procedure: Entry
    args: tuple[Term, ...]
    # What each solution is an instance of.
    wanted: Term
    input: TokenList = NO_INPUT
    input_at: dict[Var, int] = {}  # noqa: RUF012
    # Probes take no notes before this position, which the run is known to reach.
    frontier: int = 0


class Budget(NamedTuple):
    """A run may take so many steps, and so many more for each token that it has reached."""

    steps: int = 0
    per_token: int = 0


class State(NamedTuple):
    """All that a run depends on besides its query. From the same state it goes the same way."""

    database: DatabaseSnapshot
    seed: int
    journal: Journal


class Counts(NamedTuple):
    """What a run has found, and what it has cost."""

    solutions: int = 0
    steps: int = 0
    stack_cells: int = 0
    table_records: int = 0
    rebuilt: int = 0
    # A position in the input that it has reached.
    furthest: int = 0


class Solver:
    """Runs one query at a time. What goals assert lasts from one to the next."""

    def __init__(self, plan: Plan, clock: Clock) -> None:
        self.plan, self.clock, self.lock = plan, clock, new_lock()
        self.machine = Machine()
        self.foreign = Foreign(plan.grammar, self.machine, clock)
        self._calls: Calls | None = None
        if plan.grammar.functions:
            from hornbeam.engine.solver.search import calls

            self._calls = calls.Calls(plan.grammar.functions, self.machine, clock)
        self._linker, self._compiler = (
            Linker(plan.grammar, self.machine),
            _Compiler(plan, self.foreign, clock),
        )
        self._codes: dict[tuple[Settings, bool], Code] = {}
        self._definitions = count()
        weakref.finalize(self, _finish, self._codes, self._linker, self.foreign, weakref.ref(self))
        # Whether compiling was interrupted, as by Ctrl-C. Such a solver must be replaced by its `successor`.
        self.is_damaged = False
        self._loaded: TokenList | None = None
        self.is_muted = False
        self._max_bytes: int | None = None
        self._seed = int.from_bytes(os.urandom(8))
        # Of the last run, also if it was cut short.
        self.counts = Counts()
        # All the time that has gone into compiling.
        self.compile_seconds = 0.0
        for key in plan.grammar.dynamic:
            if nonterminal_of(key) not in plan.grammar.rules_for:
                self._linker.store(key)
        for name, value in plan.grammar.globals.items():
            self.run(self.goal_query(Settings(), Struct("nb_setval", name, value), NIL))

    def successor(self) -> "Solver":
        """Make a new solver that has only this one's database and random numbers."""
        solver = Solver(self.plan, self.clock)
        if self.plan.start_predicate in self.plan.effects.changing_state:
            solver.run(solver.goal_query(Settings(), self.state_as_goal(), NIL))
        solver._seed, solver.is_muted, solver.foreign.journal = (
            self._seed,
            self.is_muted,
            self.foreign.journal,
        )
        solver.foreign.elsewhere = self.foreign.elsewhere
        return solver

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        started, was_damaged, self.is_damaged = time.perf_counter(), self.is_damaged, True
        try:
            with collector_paused():
                yield
        except (NoVerdict, Stopped, RecursionError, Replaced):
            self.is_damaged = was_damaged
            raise
        finally:
            self.compile_seconds += time.perf_counter() - started
        self.is_damaged = was_damaged

    def _code(self, settings: Settings, is_cached: bool = True) -> Code:
        if (code := self._codes.get((settings, is_cached))) is None:
            plan, name = self.plan, None
            if is_cached and plan.grammar.digest and (key := settings.cache_key()):
                name = cache.digest("code", plan.grammar.digest, plain_term(plan.start), key)
            with self._compiling():
                code = Code(self._linker, partial(self._compiler.program, settings), name)
            self._codes[settings, is_cached] = code
        return code

    def _entry(self, code: Code, request: tuple[object, ...]) -> Entry:
        if request not in code.numbers:
            with self._compiling():
                code.number(request)
        return Entry(code, request)

    def procedure(
        self,
        settings: Settings,
        args: tuple[Term, ...],
        goal: Term,
        context: "Context",
        place: Place | None = None,
        is_only: bool = False,
    ) -> Entry:
        """Define a procedure whose one clause runs a goal. If it `is_only` query, it is compiled now."""
        code, request = self._code(settings, is_cached=False), ("definition", next(self._definitions))
        with self._compiling():
            procedure = (program := code.program()).query(args, goal, context, place, is_only)
            if is_only:
                program.prepare(procedure)
            code.image.entries[request] = program.number(procedure)
        return self._entry(code, request)

    def parse_query(self, settings: Settings, first: bool, words: TokenList) -> Query:
        """Return the query that parses all the words from the start term."""
        start, before, code = self.plan.start, Var(), self._code(settings)
        entry = self._entry(code, ("start", bool(first) and code.image.needs_contexts))
        return Query(entry, (*variables(start), before), start, words, {before: 0})

    def has_table(self, query: Query) -> bool:
        return query.procedure.code.image.has_table

    def tabled_predicates(self) -> list[tuple[Predicate, Demand]]:
        """By the machine's numbers for them."""
        return list(self._linker.tabled)

    def goal_query(self, settings: Settings, goal: Term, wanted: Term) -> Query:
        """For a goal that is run only once. Its variables are shared with `wanted`."""
        entry = self._entry(self._code(settings), closure_request(("call", 1), Demand.ORDERED))
        return Query(entry, (guarded_goal(goal),), wanted)

    def run(
        self,
        query: Query,
        collect: Collect = Collect.KEEP_FIRST,
        max_solutions: int | None = None,
        budget: Budget = Budget(),  # noqa: B008
        logs_arguments: bool = False,
        max_bytes: int | None = None,
    ) -> int:
        """Returns the number of solutions. Raises NoVerdict. OverBudget, NeedsProlog and WantsInput undo it."""
        machine, before = self.machine, self.state()
        self._max_bytes = max_bytes
        self._configure(query, collect, max_solutions, budget, logs_arguments)
        self._seed += 1
        try:
            while (outcome := self._attempt(query, before)) == _BEGINS_AGAIN or (
                outcome == Outcome.AREA_FULL and machine.enlarge()
            ):
                machine.restore(before.database)
                self._loaded = None
            if outcome == Outcome.OVER_BUDGET:
                raise OverBudget
            if outcome != Outcome.FINISHED:
                raise self._verdict(outcome)
        except (OverBudget, NeedsProlog, WantsInput):
            machine.restore(before.database)
            self.foreign.begin_run(before.seed)
            raise
        except RecursionError:
            raise LimitReached("a goal is nested too deeply") from None
        finally:
            self.counts = Counts(*machine.counts, machine.furthest)
            if not self.is_muted and (printed := self.foreign.printed()):
                sys.stderr.write(printed)
        return self.counts.solutions

    def solutions(
        self, query: Query, max_solutions: int | None = None, max_bytes: int | None = None
    ) -> list[Term]:
        """A copy of `wanted` for each."""
        self.run(query, Collect.COPY_ALL, max_solutions, max_bytes=max_bytes)
        return [self.term_of(kept) for kept in self.machine.take_copies()]

    def take_first(self) -> KeptTerm:
        self._loaded = None
        with self.guarded():
            return self.machine.take_first()

    def term_of(self, kept: KeptTerm, input: TokenList = NO_INPUT) -> Term:
        with self.guarded():
            return kept.term(input.suffix)

    def release(self) -> None:
        """Give back what a large run has needed."""
        self._loaded = self.foreign.input = None
        self.machine.release_large_areas()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """For what is done to the machine between runs."""
        try:
            yield
        except Stopped as stop:
            raise self._verdict(stop.args[0]) from None

    # State

    def state(self) -> State:
        if self._calls:
            self.plan.grammar.functions.refuse_reentry()
        return State(self.machine.snapshot(), self._seed, self.foreign.journal)

    @contextmanager
    def replaying(self, earlier: State) -> Iterator[None]:
        """A run within this goes as it went from an earlier state, prints nothing, and changes nothing."""
        now, was_muted, self.is_muted = self.state(), self.is_muted, True
        self.machine.restore(earlier.database)
        self._seed, self.foreign.journal = earlier.seed, earlier.journal.closed()
        try:
            yield
        finally:
            self.machine.restore(now.database)
            self._seed, self.foreign.journal, self.is_muted = now.seed, now.journal, was_muted

    def state_as_goal(self) -> Term:
        """A goal that gives another Prolog the database that this one has now."""
        goals = []
        with self.guarded():
            parts = list_parts(self.machine.database())[0]
        for part in parts:
            if is_a(part, CONS, 2):
                head, *clauses = list_parts(part)[0]
                each = Struct("arg", Var(), Struct("clauses", *clauses), clause := Var())
                goals.append(Struct("retractall", head))
                goals += (
                    [Struct("\\+", chain(",", [each, Struct("assertz", clause), "fail"]))] if clauses else []
                )
            else:
                goals.append(Struct("nb_setval", *args_of(part)))
        return chain(",", goals)

    # One run

    def _configure(
        self, query: Query, collect: Collect, max_solutions: int | None, budget: Budget, logs_arguments: bool
    ) -> None:
        max_steps = limits.SOLVER_INFERENCES + limits.SOLVER_INFERENCES_PER_WORD * len(query.input)
        bounds = {
            "solutions": max_solutions or _NO_LIMIT,
            "steps": max_steps if self.clock.limit is None else _NO_LIMIT,
            "bytes": self._max_bytes or limits.MEMORY_BYTES,
            "term_size": limits.TERM_SIZE,
            "calls_per_token": limits.CALLS_PER_WORD,
            "budget": budget.steps,
            "budget_per_token": budget.per_token,
            "frontier": query.frontier,
            "deadline": self.clock.deadline,
        }
        self.machine.configure(bounds, collect, logs_arguments)

    def _attempt(self, query: Query, state: State) -> int:
        machine, clock, calls = self.machine, self.clock, self._calls
        run = partial(calls.serve, self.foreign.journal) if calls else machine.run
        if calls:
            calls.seconds = 0.0
        # One step can take long, if its terms are large.
        last_second = clock.elapsed() + limits.SOLVER_SECONDS + len(query.input) / 10_000
        self.foreign.begin_run(state.seed)
        self.foreign.input = query.input.source
        try:
            if self._loaded is not query.input:
                query.input.load(machine)
                self._loaded = query.input
            code, request = query.procedure
            if (number := code.numbers.get(request)) is None:
                number = self._entry(code, request).code.numbers[request]
            machine.start(
                number, Struct("", *query.args), query.wanted, query.input_at, self.has_table(query)
            )
            while Outcome.FINISHED < (outcome := run()) < Outcome.THREW:
                clock.check()
                if clock.limit is None and clock.elapsed() > last_second + (calls.seconds if calls else 0):
                    raise LimitReached.endless(f"{limits.SOLVER_SECONDS} s")
                if outcome == Outcome.WANTS_SOLUTIONS and not self._reply():
                    return Outcome.THREW
                if outcome in (Outcome.WANTS_PROCEDURE, Outcome.WANTS_CLOSURE):
                    self._compile(outcome, code)
        except Replaced:
            return _BEGINS_AGAIN
        except Stopped as stop:
            return int(stop.args[0])
        return outcome

    def _reply(self) -> bool:
        """False if the goal has thrown what nothing catches."""
        try:
            self.machine.reply(self.foreign.solutions(self.machine.wanted_goal()))
        except Thrown as thrown:
            return self.machine.reply_by_throwing(thrown.ball)
        return True

    def _compile(self, outcome: int, code: Code) -> None:
        machine, linker = self.machine, self._linker
        with self._compiling():
            if outcome == Outcome.WANTS_PROCEDURE:
                code.load(linker.procedures[machine.wanted_number])
            else:
                request = closure_request(machine.wanted_key, *linker.contexts[machine.wanted_context])
                machine.add_closure(code.closure(request))

    def _verdict(self, outcome: int) -> NoVerdict:
        places = list(dict.fromkeys(self._linker.places(self.machine.backtrace())))
        tabled = [key for key, _ in self._linker.tabled]
        return verdict(outcome, self.machine, self.plan, places, tabled, bool(self._max_bytes))


class _Compiler:
    """Makes the programs of one machine. The compiler is imported only for the first of them."""

    def __init__(self, plan: Plan, foreign: Foreign, clock: Clock) -> None:
        self._plan, self._foreign, self._clock = plan, foreign, clock
        self._host: Host | None = None

    def program(self, settings: Settings, image: Image) -> "Program":
        from hornbeam.engine.solver.compiler.program import Host, Program
        from hornbeam.engine.solver.search.character_tests import CharacterTests

        if self._host is None:
            self._host = Host(self._foreign, CharacterTests(partial(_each_solution, self._plan)), self._clock)
        return Program(self._plan, settings, self._host, image)


def _each_solution(plan: Plan) -> Callable[[Term, Var], list[Term]]:
    """Make a second solver for the compiler, as the first may be in the middle of a run."""
    from hornbeam.engine.solver.compiler.procedures import Context

    solver = Solver(plan, Clock())

    def solutions(goal: Term, wanted: Var) -> list[Term]:
        nonlocal solver
        solver = solver.successor() if solver.is_damaged else solver
        solver.clock.restart(_SECONDS_FOR_CHARACTERS)
        query = Query(
            solver.procedure(Settings(), (wanted,), goal, Context(Demand.ORDERED)), (wanted,), wanted
        )
        solver.run(query, Collect.COPY_ALL, budget=Budget(_STEPS_FOR_CHARACTERS))
        return [kept.term() for kept in solver.machine.take_copies()]

    return solutions


def _finish(
    codes: dict[tuple[Settings, bool], Code], linker: Linker, foreign: Foreign, solver: Callable[[], object]
) -> None:
    """Save what the runs have compiled. This happens when a solver goes, or else when the process ends."""
    for code in list(codes.values()):
        code.save()
    # The compiler's objects refer to each other. They must not keep the machine until the collector runs.
    if solver() is None:
        vars(linker).clear()
        vars(foreign).clear()
