"""One machine for one grammar: it compiles what a query needs, runs it, and turns every mishap into a verdict."""

import os
import sys
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NamedTuple

from hornbeam.dsl.analysis.backbone import Backbone
from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Functor,
    Struct,
    Term,
    Var,
    chain,
    is_a,
    list_parts,
    variant_key,
)
from hornbeam.dsl.model.writer import write
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import (
    CyclicTerm,
    GoalThrew,
    LimitReached,
    Loops,
    NoVerdict,
    OverBudget,
    Unbounded,
    cut_in_recursion,
)
from hornbeam.engine.solver.builtins.errors import NeedsProlog, Thrown
from hornbeam.engine.solver.compiler.assembly import Assembler
from hornbeam.engine.solver.compiler.procedures import CharacterTest, Context, Procedure
from hornbeam.engine.solver.compiler.program import Host, Program, Settings
from hornbeam.engine.solver.compiler.sources import with_calls
from hornbeam.engine.solver.machine.machine import (
    ATOM_TAG,
    Collect,
    DatabaseSnapshot,
    Demand,
    KeptTerm,
    Machine,
    Outcome,
    Stopped,
)
from hornbeam.engine.solver.search.foreign import Foreign
from hornbeam.engine.solver.search.inputs import NO_INPUT, Input

_NO_LIMIT = (1 << 64) - 1
# To try a test on all characters.
_STEPS_FOR_CHARACTERS, _SECONDS_FOR_CHARACTERS = 200_000, 1.0


class Query(NamedTuple):
    """A call of a compiled procedure. `input_at` binds some of its variables to positions in the input."""

    procedure: Procedure
    args: tuple[Term, ...]
    # What each solution is an instance of.
    wanted: Term
    input: Input = NO_INPUT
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
        self.plan, self.clock = plan, clock
        self.machine = Machine()
        self.foreign = Foreign(plan.grammar, self.machine, clock)
        self._host = Host(Assembler(self.machine), self.foreign, self._store, self._try_characters, clock)
        self._programs: dict[Settings, Program] = {}
        self._character_tests: dict[Hashable, CharacterTest | None] = {}
        self._stored: set[Functor] = set()
        self._loaded: Input | None = None
        self.is_muted = False
        self._max_bytes: int | None = None
        self._seed = int.from_bytes(os.urandom(8))
        # Of the last run, also if it was cut short.
        self.counts = Counts()
        # All the time that has gone into compiling.
        self.compile_seconds = 0.0
        for key in plan.grammar.dynamic:
            if (key[0], key[1] - 2) not in plan.grammar.rules_for:
                self._store(key)
        for name, value in plan.grammar.globals.items():
            self.run(self.goal_query(Settings(), Struct("nb_setval", name, value), NIL))

    def program(self, settings: Settings) -> Program:
        if settings not in self._programs:
            self._programs[settings] = Program(self.plan, settings, self._host)
        return self._programs[settings]

    def prepare(self, procedure: Procedure) -> None:
        """Compile what a query calls by name. Whatever goes wrong here is reported by the run that comes to it."""
        started = time.perf_counter()
        with suppress(LimitReached, Stopped, RecursionError):
            self._host.owners[procedure].prepare(procedure)
        self.compile_seconds += time.perf_counter() - started

    def has_table(self, query: Query) -> bool:
        return self._host.owners[query.procedure].has_table

    def tabled_predicates(self) -> list[tuple[Functor, Demand]]:
        """By the machine's numbers for them."""
        return list(zip(self._host.tabled_keys, self._host.tabled_demands, strict=True))

    def goal_query(self, settings: Settings, goal: Term, wanted: Term) -> Query:
        """For a goal that is run only once. Its variables are shared with `wanted`."""
        closure = self.program(settings).closure(("call", 1), Context())
        return Query(closure, (with_calls(goal),), wanted)

    def run(
        self,
        query: Query,
        collect: Collect = Collect.KEEP_FIRST,
        max_solutions: int | None = None,
        budget: Budget = Budget(),  # noqa: B008
        logs_arguments: bool = False,
        max_bytes: int | None = None,
    ) -> int:
        """Returns the number of solutions. Raises NoVerdict; or OverBudget or NeedsProlog, undoing its effects."""
        machine, before = self.machine, self.state()
        self._max_bytes = max_bytes
        self._configure(query, collect, max_solutions, budget, logs_arguments)
        self._seed += 1
        try:
            while (outcome := self._attempt(query, before)) == Outcome.AREA_FULL and machine.enlarge():
                machine.restore(before.database)
                self._loaded = None
            if outcome == Outcome.OVER_BUDGET:
                raise OverBudget
            if outcome != Outcome.FINISHED:
                raise self._verdict(outcome)
        except (OverBudget, NeedsProlog):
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

    def term_of(self, kept: KeptTerm, input: Input = NO_INPUT) -> Term:
        with self.guarded():
            return kept.term(input.suffix)

    def release(self) -> None:
        """Give back what a large run has needed."""
        self._loaded = None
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
        return State(self.machine.snapshot(), self._seed)

    @contextmanager
    def replaying(self, earlier: State) -> Iterator[None]:
        """A run within this goes as it went from an earlier state, prints nothing, and changes nothing."""
        now, was_muted, self.is_muted = self.state(), self.is_muted, True
        self.machine.restore(earlier.database)
        self._seed = earlier.seed
        try:
            yield
        finally:
            self.machine.restore(now.database)
            self._seed, self.is_muted = now.seed, was_muted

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
                goals.append(Struct("nb_setval", *part.args))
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
        machine, clock = self.machine, self.clock
        # One step can take long, if its terms are large.
        last_second = clock.elapsed() + limits.SOLVER_SECONDS + len(query.input) / 10_000
        self.foreign.begin_run(state.seed)
        try:
            if self._loaded is not query.input:
                query.input.load(machine)
                self._loaded = query.input
            number = self._host.assembler.number(query.procedure)
            machine.start(
                number, Struct("", *query.args), query.wanted, query.input_at, self.has_table(query)
            )
            while Outcome.FINISHED < (outcome := machine.run()) < Outcome.THREW:
                clock.check()
                if clock.limit is None and clock.elapsed() > last_second:
                    raise LimitReached.endless(f"{limits.SOLVER_SECONDS} s")
                if outcome == Outcome.WANTS_SOLUTIONS and not self._reply():
                    return Outcome.THREW
                if outcome in (Outcome.WANTS_PROCEDURE, Outcome.WANTS_CLOSURE):
                    self._compile(outcome)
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

    def _compile(self, outcome: int) -> None:
        machine, host, started = self.machine, self._host, time.perf_counter()
        if outcome == Outcome.WANTS_PROCEDURE:
            procedure = host.assembler.procedures[machine.wanted_number]
            host.owners[procedure].compile(procedure)
        else:
            program, context = host.closure_contexts[machine.wanted_context]
            machine.add_closure(host.assembler.number(program.closure(machine.wanted_key, context)))
        self.compile_seconds += time.perf_counter() - started

    def _verdict(self, outcome: int) -> NoVerdict:
        """Why a run has not finished."""
        places = list(dict.fromkeys(self._host.assembler.places(self.machine.backtrace())))
        own = [str(place) for place in places if not place.is_built_in] or list(map(str, places))
        where = f" ({', called from '.join(own[:2])})" if own else ""
        match outcome:
            case Outcome.THREW:
                ball = self.machine.ball()
                return GoalThrew(write(ball.args[0] if is_a(ball, "error", 2) else ball)[:200] + where, ball)
            case Outcome.LOOPS:
                return Loops(self._recursion(self.machine.wanted_key))
            case Outcome.DESCENDS_FOREVER:
                key = self.machine.wanted_nonterminal(self._host.tabled_keys)
                calls = f"{limits.CALLS_PER_WORD:,} calls within one another have consumed no word"
                return Unbounded(f"{calls}: {self._recursion(key)}")
            case Outcome.PRUNES_TABLE:
                rules = [rule for rule in self.plan.grammar.rules if rule.place in places[:1]]
                return cut_in_recursion(outline(rules[0]) if rules else where.strip(" ()"))
            case Outcome.OUT_OF_STEPS:
                return LimitReached.endless(f"{limits.SOLVER_INFERENCES:,} inferences")
            case Outcome.CYCLIC_TERM:
                return CyclicTerm()
            case Outcome.TERM_TOO_LARGE:
                return LimitReached(f"a term has more than {limits.TERM_SIZE:,} parts{where}")
        if self._max_bytes:
            return LimitReached(f"a goal has no end of solutions, or needs too much memory{where}")
        return LimitReached(f"{LimitReached.memory(limits.MEMORY_BYTES)}; does a recursion never end?{where}")

    def _recursion(self, predicate: Functor) -> str:
        backbone: Backbone = self.plan.everything.backbone
        key = (predicate[0], predicate[1] - 2)
        if key in backbone.left_recursive:
            return ", ".join(map(outline, backbone.left_recursion(key)))
        return self.plan.grammar.indicator(key)

    # What the compiler asks for

    def _store(self, key: Functor) -> None:
        if key not in self._stored:
            self._stored.add(key)
            clauses = ((c.head, with_calls(c.body)) for c in self.plan.grammar.clauses.get(key, ()))
            self.machine.add_relation(key, clauses, is_dynamic=key in self.plan.grammar.dynamic)

    @cached_property
    def _second_solver(self) -> "Solver":
        """This one may be in the middle of a run."""
        return Solver(self.plan, Clock())

    def _try_characters(self, goal: Term, token: Var, tag: int) -> CharacterTest | None:
        if (key := (variant_key(goal), tag)) not in self._character_tests:
            solver, number = self._second_solver, Var()
            characters = Struct("characters", *(map(chr, range(256)) if tag == ATOM_TAG else range(256)))
            each = Struct(",", Struct("arg", number, characters, token), Struct("call", goal))
            procedure = solver.program(Settings()).query((number,), each, Context(Demand.ORDERED))
            solver.clock.restart(_SECONDS_FOR_CHARACTERS)
            try:
                solver.run(
                    Query(procedure, (number,), number),
                    Collect.COPY_ALL,
                    budget=Budget(_STEPS_FOR_CHARACTERS),
                )
            except (NoVerdict, OverBudget, NeedsProlog):
                self._character_tests[key] = None
            else:
                found = Counter(kept.term() - 1 for kept in solver.machine.take_copies())
                passes = sum(1 << code for code, count in found.items() if count == 1)
                self._character_tests[key] = CharacterTest(passes, sum(1 << code for code in found))
        return self._character_tests[key]
