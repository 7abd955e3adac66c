"""The runners of one parser, and the one loop that follows a route through them."""

import time
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.prefixes import for_prefixes
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.records import replace
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native import verdicts
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.run import routing
from hornbeam.engine.run.deferred import DeferredTrees
from hornbeam.engine.run.facts import GrammarFacts, Tables
from hornbeam.engine.run.partial import PartialParses
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.routing import Attempt, Engine, InputFacts, Setback
from hornbeam.engine.run.runner import Request, Runner
from hornbeam.engine.solver.builtins.errors import NeedsProlog

_OF_CHART: dict[type, Setback] = {
    verdicts.OverBudget: Setback.CHART_IS_SLOW,
    verdicts.Unsupported: Setback.CHART_DECLINES,
    verdicts.Unbounded: Setback.CHART_DECLINES,
}
_OF_MACHINE: dict[type, Setback] = {
    verdicts.OverBudget: Setback.MACHINE_GIVES_UP,
    verdicts.LimitReached: Setback.MACHINE_GIVES_UP,
    verdicts.CyclicTerm: Setback.CYCLIC_TERM,
    verdicts.Unsupported: Setback.CUT_IN_TABLE,
    NeedsProlog: Setback.LACKS_BUILT_IN,
}
# Looking up a member of an enum is slow.
_MACHINE = Engine.MACHINE


class OwnStrategy(NamedTuple):
    """How to run the strategy that the user has named. It `is_top_down` if it can run any start symbol."""

    make_runner: "Callable[[Runners], Runner] | None"
    is_on_machine: bool
    is_top_down: bool


AUTO = OwnStrategy(None, is_on_machine=False, is_top_down=True)


class Runners:
    """Each runner is prepared when a route first comes to it. Quiet runners give second opinions."""

    def __init__(self, setup: Setup, own: OwnStrategy = AUTO, is_quiet: bool = False) -> None:
        self.setup, self._own, self._is_quiet, self._lock = setup, own, is_quiet, new_lock()
        self.facts = GrammarFacts(setup, own.is_on_machine, own.is_top_down)
        self._runners: dict[Engine, Runner] = {}
        # For partial parses, by whether they take the rest of the input top-down.
        self._for_prefixes: dict[bool, Runners] = {}
        # Routing is pure, and takes as long as a short parse.
        self._first_attempt = lru_cache(256)(partial(_first_attempt, self.facts))
        # It only makes tokens of a text, and so needs no rule.
        self.vocabulary = Vocabulary(Items(setup.plan.top_down, True), setup.tokens.kind)

    def __getitem__(self, engine: Engine) -> Runner:
        if (runner := self._runners.get(engine)) is None:
            with self._lock:
                runner = self._runners[engine] = self._runners.get(engine) or self._make(engine)
        return runner

    def _make(self, engine: Engine) -> Runner:
        """Each engine's modules are imported only now, which saves start-up time."""
        match engine:
            case Engine.OWN:
                assert self._own.make_runner is not None
                return self._own.make_runner(self)
            case Engine.LEFT_CORNER | Engine.EARLEY:
                from hornbeam.engine.run.tabular import chart_runner

                names = ("earley", "Earley") if engine is Engine.EARLEY else ("left_corner", "LeftCorner")
                return chart_runner(self.setup, *names, True, self.second_opinion)
            case Engine.MACHINE:
                from hornbeam.engine.run.top_down import TopDownRunner

                return TopDownRunner(self.setup, None, self._is_quiet)
            case Engine.PLAIN_MACHINE:
                from hornbeam.engine.run.top_down import TopDownRunner
                from hornbeam.engine.solver.search.tree_log import TreeLogger
                from hornbeam.engine.strategies import descent_memo

                settings = replace(
                    descent_memo.settings(plan := self.setup.plan.top_down), observer=TreeLogger(plan)
                )
                return TopDownRunner(self.setup, lambda _: settings, self._is_quiet, first=True)
            case Engine.VITERBI:
                from hornbeam.engine.run.dense import DenseRunner

                return DenseRunner(self.setup, self._with_forest)
            case Engine.LATENT:
                from hornbeam.engine.run.latent import LatentRunner

                return LatentRunner(self.setup)
        from hornbeam.engine.run.handover import Handover

        return Handover(self.setup, self[Engine.OWN if self.facts.is_on_machine else Engine.MACHINE])

    def prepare(self) -> None:
        """Prepare the runner that a short input would begin with, so that the first parse is as quick as the rest."""
        self[self._first_attempt(1, False, False).engine]

    @property
    def reached(self) -> int:
        """A position that the machine has come to, if it is running. Another thread may ask."""
        return max((getattr(runner, "reached", 0) for runner in list(self._runners.values())), default=0)

    def parse(self, input: Input, timeout: float | None, first: bool) -> Result:
        tokens, request = input.tokens, Request(input, first, timeout)
        last = self._first_attempt(len(tokens), input.is_uncertain, first)
        result = self._attempt(last, request, timeout)
        if result.stop is not None:
            later = islice(routing.route(self.facts, _facts_of(input), first, routing.BUDGETS), 1, None)
            result, last = self._go_on(result, last, later, request)
        if result.parses is not None and (last.finds_all or last.engine is _MACHINE):
            facts, budgets = _facts_of(input), routing.BUDGETS
            route = routing.route_for_trees(self.facts, facts, first, last.engine, result.count, budgets)
            if route is not None:
                again = Request(input, first, timeout)
                has_trees = routing.has_own_trees(self.facts, last.engine, result.count)
                result.parses = DeferredTrees(result.parses, lambda: self.follow(route, again)[0], has_trees)
            if first:
                result.forget_count()
        return result

    def parse_prefixes(self, input: Input, timeout: float | None, first: bool) -> Result:
        """A partial parse is a whole parse of a grammar with a few more rules."""
        is_top_down = routing.route_for_prefixes(self.facts, _facts_of(input), routing.BUDGETS)
        if is_top_down is None:
            return self.parse(input, timeout, first)
        if is_top_down not in self._for_prefixes:
            grammar, start = for_prefixes(self.setup.grammar, self.setup.start, is_top_down)
            setup = replace(self.setup, grammar=grammar, start=start)
            self._for_prefixes[is_top_down] = Runners(setup, self._own)
        result = self._for_prefixes[is_top_down].parse(input, timeout, first)
        result.parses = result.parses and PartialParses(result.parses, self.setup)
        return result

    def second_opinion(
        self, input: Input, timeout: float | None, first: bool, is_brief: bool = False
    ) -> Result:
        """Parse quietly on the machine, to check or to explain another engine's result. No effect happens again."""
        quiet, budgets = self._quiet, routing.BUDGETS
        rounds = range(budgets.rounds_before_chart if is_brief else budgets.rounds + 1)
        route = routing.machine_route(quiet.facts, rounds, budgets)
        allowed = (each for each in route if each.engine is Engine.MACHINE or self._is_repeatable)
        return quiet.follow(allowed, Request(input, first, timeout))[0]

    @property
    def _is_repeatable(self) -> bool:
        """Whether SWI-Prolog, which keeps no journal, can parse a sentence again without a second effect."""
        plan = self.setup.plan
        return not self.facts.has_effects or plan.start_predicate not in plan.effects.with_lasting_effect

    @cached_property
    def _quiet(self) -> "Runners":
        return Runners(self.setup, is_quiet=True)

    def _with_forest(self, input: Input, timeout: float | None) -> Result:
        return self.follow(iter([routing.LEFT_CORNER]), Request(input, False, timeout))[0]

    def follow(self, route: Iterator[Attempt], request: Request) -> tuple[Result, Attempt]:
        """Make the attempts until one gives a result that no other can better. Return that, and its attempt."""
        result = self._attempt(attempt := next(route), request, request.timeout)
        return self._go_on(result, attempt, route, request)

    def _go_on(
        self, result: Result, attempt: Attempt, route: Iterator[Attempt], request: Request
    ) -> tuple[Result, Attempt]:
        """Follow the rest of a route, after its first attempt has given a result."""
        # The attempts that have ended for another reason than their budget, and would only do so again.
        exhausted: set[tuple[Engine, Tables]] = set()
        telling, had_given_up = result, False
        while setback := _setback(attempt, result.stop):
            had_given_up |= setback is Setback.MACHINE_GIVES_UP
            if type(result.stop) is not verdicts.OverBudget:
                exhausted.add((attempt.engine, attempt.tables))
            due = (a for a in route if setback & a.after and (a.engine, a.tables) not in exhausted)
            if (following := next(due, None)) is None:
                break
            attempt, earlier, request.stop = following, result, result.stop
            left = request.timeout and max(request.timeout - (time.perf_counter() - request.started), 1e-3)
            result = self._attempt(attempt, request, left).after(earlier, _name(attempt, earlier))
            # That a last resort has declined says less than why it was needed.
            if type(telling.stop) is verdicts.OverBudget or not _has_declined(attempt, result.stop):
                telling = result
        if result.stop is None:
            experience = routing.learn(self.facts.experience, attempt, had_given_up)
            if experience != self.facts.experience:
                self.facts.experience = experience
                self._first_attempt.cache_clear()
        elif type(telling.stop) is verdicts.OutOfTime:
            result.stop_with(verdicts.OutOfTime.after(request.timeout or 0))
        elif telling.stop is not None:
            result.stop_with(telling.stop)
        return result, attempt

    def _attempt(self, attempt: Attempt, request: Request, seconds: float | None) -> Result:
        if attempt.finds_all:
            request = Request(request.input, False, request.timeout)
        runner = self._runners.get(attempt.engine) or self[attempt.engine]
        return runner.run(request, attempt, seconds)


def _first_attempt(grammar: GrammarFacts, length: int, is_uncertain: bool, first: bool) -> Attempt:
    input = InputFacts(length, is_uncertain, length <= limits.SENTENCE_WORDS)
    return next(routing.route(grammar, input, first, routing.BUDGETS))


def _facts_of(input: Input) -> InputFacts:
    tokens: Any = input.tokens
    return InputFacts(len(tokens), input.is_uncertain, len(tokens) <= limits.SENTENCE_WORDS)


def _name(attempt: Attempt, earlier: Result) -> str:
    return f"{attempt.name} for {earlier.stop}" if attempt.engine is Engine.SWI_PROLOG else attempt.name


def _has_declined(attempt: Attempt, stop: Exception | None) -> bool:
    return type(stop) is verdicts.Loops or _setback(attempt, stop) is Setback.CHART_DECLINES


def _setback(attempt: Attempt, stop: Exception | None) -> Setback:
    setbacks = _OF_CHART if attempt.engine in (Engine.LEFT_CORNER, Engine.EARLEY) else _OF_MACHINE
    return next((setbacks[kind] for kind in type(stop).__mro__ if kind in setbacks), Setback.NONE)
