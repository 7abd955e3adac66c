"""Runs one of the strategies that write a chart, with the grammar's goals and islands."""

import math
from collections.abc import Callable
from importlib import import_module
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Goal
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.agenda import ChartParser
from hornbeam.engine.forest.strategy import Strategy
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import CyclicTerm, GoalThrew, NoVerdict, OutOfTime, Unsupported
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Result, Work
from hornbeam.engine.run.routing import Attempt, Engine
from hornbeam.engine.run.runner import Found, Request, Runner

# As Runners.second_opinion.
SecondOpinion = Callable[..., Result]
# The work that a chart may spend on showing that no parse rests on a cyclic term.
_MIN_CHECK_STEPS = 20_000
_CHECK_STEPS_A_STEP = 50


def chart_runner(
    setup: Setup, module: str, name: str, calls_islands: bool, check: SecondOpinion
) -> "ChartRunner":
    """Make the runner for a subclass of Strategy in engine/strategies."""
    algorithm = getattr(import_module(f"hornbeam.engine.strategies.{module}"), name)
    return ChartRunner(setup, algorithm, calls_islands, check)


class ChartRunner(Runner):
    """To call an island, an algorithm's items must have the bindings of the daughters to their left."""

    def __init__(
        self, setup: Setup, algorithm: type[Strategy], calls_islands: bool, check: SecondOpinion
    ) -> None:
        self._algorithm, self._check, self._check_steps = algorithm, check, 0
        self._prolog = setup.lazy_prolog()
        self._approximating: Runner | None = None
        Runner.__init__(self, setup, setup.chart_plan, algorithm.merges)
        self.stops_at_first = getattr(algorithm, "stops_at_first", False)
        self.reads_lattices = issubclass(algorithm, ChartParser)
        self._refusal = _refusal(self.plan, calls_islands, self.rules.nonterminals)

    def prepare(self) -> None:
        Runner.prepare(self)
        self.strategy = self._algorithm(self.rules, self.setup.options)
        self._code: Any = None
        if self.rules.has_islands or any(type(meaning) is Goal for meaning in self.rules.meanings):
            from hornbeam.engine.run.leaves import Leaves

            self._code = self.strategy.code = Leaves(self.rules, self._prolog)

    def search(self, request: Request, attempt: Attempt) -> Found:
        sentence, first, code = self.encode(request.input), request.first or self.stops_at_first, self._code
        if self._refusal:
            raise Unsupported(self._refusal)
        self.strategy.budget, self.rules.refused_cycle, self._check_steps = attempt.steps, False, 0
        if code is None:
            forest = self.strategy.parse(sentence, first)
        else:
            code.begin(request.input)
            try:
                forest = self.strategy.parse(sentence, first)
            finally:
                code.end()
            if code.error is not None:
                self._check_error(code.error, request, sentence)
        count = 0 if forest is None else None if first else forest.count(self.rules.clock)
        is_in_code = code is not None and code.made_cycle
        # More parses would change neither a first parse nor an infinite count.
        if (self.rules.refused_cycle or is_in_code) and count not in (None, math.inf):
            self._check_cycles(count, request, sentence, is_in_code)
        return count, None if forest is None else Parses(forest, request.timeout)

    def work(self) -> Work:
        strategy = self.strategy
        steps = strategy.steps + self._check_steps + (0 if self._code is None else self._code.inferences)
        # As Work(...), but without a call of Python code.
        return tuple.__new__(Work, (steps, strategy.stored(), self.rules.clock.elapsed(), strategy.rebuilt))

    def _check_error(self, error: NoVerdict, request: Request, sentence: Sentence) -> None:
        """A goal has thrown. That is an error only if a top-down parser would have come to it."""
        if sentence.details is not None:
            raise error
        if stop := self._charged(self._check(request.input, self.rules.clock.remaining(), False)).stop:
            raise stop if type(stop) is GoalThrew else error

    def _check_cycles(self, count: Any, request: Request, sentence: Sentence, is_in_code: bool) -> None:
        """A unification was refused that Prolog allows. The count stands if a parser that allows it finds no more.

        A chart that approximates cyclic terms takes any left recursion and any input, but may find too many parses,
        and cannot see into a goal. The top-down machine is exact where it has a verdict.
        """
        if self.rules.term_table.approximates_cycles:
            raise CyclicTerm
        clock, first = self.rules.clock, request.first or self.stops_at_first
        if not is_in_code:
            steps = _MIN_CHECK_STEPS + _CHECK_STEPS_A_STEP * self.strategy.steps
            attempt = Attempt("", Engine.OWN, steps=steps)
            again = Request(request.input, first, request.timeout)
            if self._charged(self._approximator().run(again, attempt, clock.remaining())).count == count:
                return
        if sentence.details is None:
            check = self._check(request.input, clock.remaining(), first, is_brief=True)
            if self._charged(check).count == count:
                return
        raise CyclicTerm("a parse may rest on a cyclic term, which is outside the language")

    def _charged(self, check: Result) -> Result:
        self._check_steps += check.work.steps
        if type(check.stop) is OutOfTime:
            raise OutOfTime.after(self.rules.clock.limit or 0)
        return check

    def _approximator(self) -> Runner:
        from hornbeam.engine.strategies.left_corner import LeftCorner

        self._approximating = self._approximating or _Approximating(self.setup, LeftCorner, True, self._check)
        return self._approximating


class _Approximating(ChartRunner):
    """Finds every parse that rests on a cyclic term, beside the others, and perhaps some that are none."""

    def prepare(self) -> None:
        ChartRunner.prepare(self)
        self.rules.term_table.approximates_cycles = True


def _refusal(plan: Plan, calls_islands: bool, used: dict[Any, int]) -> str:
    """Say why an algorithm cannot run this grammar's islands, if it cannot."""
    if calls_islands or plan.start_key in plan.islands:
        return plan.refusal_of_start()
    for key, island in plan.islands.items():
        if key in used:
            return (
                f"{plan.grammar.indicator(key)} {island}, so it must be called top-down; try earley or auto"
            )
    return ""
