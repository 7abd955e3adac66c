"""Parses drafts on the machine, quietly, and says how far each has come."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.terms import Nonterminal, Struct, Term, Var
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.verdicts import (
    SYNTAX_ERROR,
    GoalThrew,
    LimitReached,
    NoVerdict,
    OverBudget,
    Unsupported,
)
from hornbeam.engine.recovery.drafts import Terms
from hornbeam.engine.run import routing
from hornbeam.engine.run.replays import Search
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.routing import Attempt, Engine
from hornbeam.engine.run.runner import Found, Request, Runner
from hornbeam.engine.run.runners import Runners
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.search.inputs import NO_INPUT, TokenList
from hornbeam.engine.solver.search.journal import Journal
from hornbeam.engine.solver.search.probes import Probes, within_levels
from hornbeam.engine.solver.search.solver import Budget, Query, Solver

# The nonterminals that were being read, each with the position at which it began. The innermost comes first.
Path = list[tuple[Nonterminal, int]]


class Stop(NamedTuple):
    """The furthest token that a parse has refused. `paths` gives a path for each rule that has looked at it."""

    position: int
    # This gives the terminals that were looked for.
    expected: Callable[[], list[Term]]
    paths: Callable[[], list[Path]]
    # What a goal has thrown, unless that is a syntax error.
    thrown: GoalThrew | None


class Effects(NamedTuple):
    """What a run has printed, and a goal that makes the database as the run has left it."""

    printed: str
    database: Term


@dataclass
class _Probing:
    """Asks for a Stop in place of a parse. It stays None if the input parses."""

    frontier: int
    is_detailed: bool
    found: Stop | None = None


@dataclass
class _Keeping:
    """Asks for the effects of a parse too."""

    effects: Effects | None = None


class _Routine(NamedTuple):
    """How the last trial has come to a verdict."""

    solver: Solver
    query: Query
    budget: Budget


class _TrialRunner(TopDownRunner):
    """Each run is undone. All runs share the input's journal, so none repeats a call of a Python predicate."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, None, is_quiet=True, first=True)
        character = None if not setup.chars else int if setup.reads_codes else str
        self._probes = Probes(self.plan.grammar, character)
        self.task: _Probing | _Keeping | None = None
        self._routine: _Routine | None = None

    @cached_property
    def _keys(self) -> list[Nonterminal]:
        return [rule.key for rule in self.plan.grammar.rules]

    def token_list(self, input: Input) -> TokenList | None:
        if type(input.tokens) is Terms:
            return TokenList(input.tokens, source=input)
        return super().token_list(input)

    def repeat(self, input: Input, task: _Probing, timeout: float | None) -> bool:
        """Run a trial as the last one ran, since routing takes longer than a short parse. Say if that has worked."""
        if (routine := self._routine) is None or routine.solver is not self.solver or self.solver.is_damaged:
            return False
        # A run that is cut off leaves no routine.
        self._routine, (solver, query, budget) = None, routine
        try:
            words = self.token_list(input)
            assert words is not None
            solver.clock.restart(timeout)
            task.found = self._probe(
                solver, query._replace(input=words, frontier=task.frontier), task, budget
            )
        except (NoVerdict, OverBudget, NeedsProlog, MemoryError):
            return False
        self._routine = routine
        return True

    def search(self, request: Request, attempt: Attempt) -> Found:
        if request.shared is None:
            journal = Journal(request.input.journal, calls_functions=True)
            request.shared = self.token_list(request.input), journal
        return super().search(request, attempt)

    def _search_rewritten(self, words: TokenList, request: Request, attempt: Attempt) -> Found | None:
        if not isinstance(self.task, _Probing):
            return None if self.task else super()._search_rewritten(words, request, attempt)
        if attempt.leading_round is None or not attempt.steps or (known := self._rewriting) is None:
            return None
        search = Search(self.solver, replace(self.settings, tabled=known.tabled, rewrites=True), True, words)
        growth = routing.BUDGETS.growth
        try:
            self._try(search, self.task, Budget(attempt.steps * growth, attempt.steps_per_token * growth))
        except (OverBudget, LimitReached, Unsupported):
            return None
        return 0, None

    def search_words(self, search: Search, request: Request, attempt: Attempt) -> Found:
        if isinstance(self.task, _Probing):
            self._try(search, self.task, Budget(attempt.steps, attempt.steps_per_token))
            return 0, None
        found = super().search_words(search, request, attempt)
        if isinstance(self.task, _Keeping):
            self.task.effects = Effects(search.solver.foreign.printed(), search.solver.state_as_goal())
        return found

    def _try(self, search: Search, task: _Probing, budget: Budget) -> None:
        query = search.query(self._probes)._replace(frontier=task.frontier)
        task.found = self._probe(search.solver, query, task, budget)
        self._routine = _Routine(search.solver, query._replace(input=NO_INPUT), budget)

    def _probe(self, solver: Solver, query: Query, task: _Probing, budget: Budget) -> Stop | None:
        thrown = None
        try:
            if solver.run(query, max_solutions=1, budget=budget):
                return None
        except GoalThrew as stop:
            thrown = stop
        machine, keys = solver.machine, self._keys
        latest, activation = machine.latest_probe
        position = latest if thrown else machine.frontier
        thrown = None if thrown is None or thrown.kind == SYNTAX_ERROR else thrown
        if not task.is_detailed:
            return Stop(position, list, list, thrown)
        with solver.guarded():
            noted = machine.take_expectations() if position == machine.frontier else []

        def expected() -> list[Term]:
            with solver.guarded():
                terms = [within_levels(kept.term(lambda _: Var())) for kept, _ in noted]
            return [term.args[0] for term in terms if type(term) is Struct and term.name == "token"]

        activations = {by for _, by in noted}
        activations |= {activation} if position == latest else set()
        chains = list(map(machine.activations_from, sorted(activations)))

        def paths() -> list[Path]:
            return [
                [(keys[number], start) for number, start, is_second in chain if start >= 0 and not is_second]
                for chain in chains
            ]

        return Stop(position, expected, paths, thrown)


class Trials(Runners):
    """Runs a grammar from dsl/analysis/skipping.py. The machine alone can tell which phrases were being read.

    Only one thread may use it at a time.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup, is_quiet=True)
        self._is_pure = not (self.facts.has_effects or setup.grammar.functions)

    def _make(self, engine: Engine) -> Runner:
        return _TrialRunner(self.setup) if engine is Engine.MACHINE else super()._make(engine)

    @cached_property
    def _runner(self) -> _TrialRunner:
        runner = self[Engine.MACHINE]
        assert isinstance(runner, _TrialRunner)
        return runner

    @property
    def solver(self) -> Solver:
        return self._runner.solver

    def stop(self, input: Input, frontier: int, is_detailed: bool, timeout: float | None) -> Stop | None:
        """Return None if the input parses. No stop is placed before the `frontier`. Raises NoVerdict."""
        task = _Probing(frontier, is_detailed)
        if self._is_pure and self._runner.repeat(input, task, timeout):
            return task.found
        if (stop := self._run(input, timeout, task).stop) is not None:
            raise stop
        return task.found

    def read(self, input: Input, timeout: float | None) -> Result:
        return self._run(input, timeout, None)

    def read_with_effects(self, input: Input, timeout: float | None) -> tuple[Result, Effects | None]:
        return self._run(input, timeout, task := _Keeping()), task.effects

    def _run(self, input: Input, timeout: float | None, task: _Probing | _Keeping | None) -> Result:
        request, self._runner.task = Request(input, True, timeout), task
        attempts = routing.machine_route(self.facts, range(routing.BUDGETS.rounds + 1), routing.BUDGETS)
        result = self.follow((each for each in attempts if each.engine is Engine.MACHINE), request)[0]
        if type(result.stop) is NeedsProlog:
            result.stop_with(
                Unsupported(f"{result.stop} needs SWI-Prolog, which cannot recover from a fault")
            )
        result.source, result.file = request.input, request.input.file
        return result


def restore(solver: Solver, database: Term) -> None:
    """Run a goal from `Solver.state_as_goal`."""
    with solver.lock:
        solver.clock.restart(None)
        solver.run(solver.goal_query(Settings(), database, "true"))
