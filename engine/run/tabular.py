"""Runs one of the strategies in engine/strategies, with the grammar's goals and islands."""

import math
from typing import Any

from hornbeam.dsl.analysis.character_classes import divide_into_classes
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Goal
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.agenda import ChartParser
from hornbeam.engine.forest.strategy import Strategy
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import (
    CyclicTerm,
    GoalThrew,
    NoVerdict,
    OutOfTime,
    OverBudget,
    Unsupported,
)
from hornbeam.engine.run.result import Parses, Result, Work
from hornbeam.engine.run.runner import Runner

# The work that a chart may spend on showing that no parse rests on a cyclic term.
_MIN_CHECK_STEPS = 20_000
_CHECK_STEPS_A_STEP = 50


class CompiledRunner(Runner):
    """For the strategies that work from the words up, or on a chart."""

    def __init__(self, setup: Setup, algorithm: type[Strategy], calls_islands: bool) -> None:
        """To call an island, its items must have the bindings of the daughters to their left."""
        self._algorithm = algorithm
        self._extra_steps = 0
        self._prolog = setup.lazy_prolog()
        self._top_down: Runner | None = None
        self._approximating: Runner | None = None
        plan = Plan(setup.grammar, setup.start)
        # A partial parse has a start term with arguments, and a rule that takes any character.
        if setup.grammar.is_specification and type(setup.start) is str:
            divide_into_classes(plan)
        Runner.__init__(self, setup, plan, algorithm.merges)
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

    def search(self, sentence: Sentence, timeout: float | None, first: bool) -> tuple[Any, Parses | None]:
        if self._refusal:
            raise Unsupported(self._refusal)
        self.strategy.budget = self.budget
        self.rules.refused_cycle = False
        self._extra_steps = 0
        if self._code is None:
            forest = self.strategy.parse(sentence, first)
        else:
            self._code.begin()
            try:
                forest = self.strategy.parse(sentence, first)
            finally:
                self._code.end()
            if self._code.doubt is not None:
                self._resolve(self._code.doubt, sentence)
        count = 0 if forest is None else None if first else forest.count(self.rules.clock)
        in_code = self._code is not None and self._code.made_cycle
        # More parses would change neither a first parse nor an infinite count.
        if (self.rules.refused_cycle or in_code) and count not in (None, math.inf):
            self._check_cycles(count, sentence, first, in_code)
        return count, None if forest is None else Parses(forest, timeout)

    def _resolve(self, doubt: NoVerdict, sentence: Sentence) -> None:
        """A goal has thrown. That is an error only if a top-down parser would have come to it."""
        if sentence.details is not None:
            raise doubt
        result = self._parse_again(self._top_down_runner(), sentence, False)
        if result.stopped_by is not None:
            raise GoalThrew(result.message) if result.stopped_by is GoalThrew else doubt

    def _check_cycles(self, count: Any, sentence: Sentence, first: bool, in_code: bool) -> None:
        """A unification was refused that Prolog allows. The count stands if a parser that allows it finds no more.

        A chart that approximates cyclic terms takes any left recursion and any input, but may find too many parses,
        and cannot see into a goal. The top-down machine is exact where it has a verdict.
        """
        if self.rules.term_table.approximates_cycles:
            raise CyclicTerm
        if not in_code and self._confirms(self._approximating_runner(), count, sentence, first):
            return
        if sentence.details is None and self._confirms(self._top_down_runner(), count, sentence, first):
            return
        raise CyclicTerm("a parse may rest on a cyclic term, which is outside the language")

    def _confirms(self, runner: Runner, count: Any, sentence: Sentence, first: bool) -> bool:
        budget = _MIN_CHECK_STEPS + _CHECK_STEPS_A_STEP * self.strategy.steps
        try:
            return bool(self._parse_again(runner, sentence, first, budget).count == count)
        except OverBudget as overrun:
            self._extra_steps += overrun.args[0].steps
            return False

    def _parse_again(self, runner: Runner, sentence: Sentence, first: bool, budget: int = 0) -> Result:
        result = runner.parse(sentence.tokens, self.rules.clock.remaining(), first, budget)
        self._extra_steps += result.work.steps
        if result.stopped_by is OutOfTime:
            raise OutOfTime.after(self.rules.clock.limit or 0)
        return result

    def _top_down_runner(self) -> Runner:
        from hornbeam.engine.run.adaptive import AdaptiveRunner

        self._top_down = self._top_down or AdaptiveRunner(self.setup)
        return self._top_down

    def _approximating_runner(self) -> Runner:
        from hornbeam.engine.strategies.left_corner import LeftCorner

        self._approximating = self._approximating or _Approximating(self.setup, LeftCorner, True)
        return self._approximating

    def work(self) -> Work:
        strategy = self.strategy
        steps = strategy.steps + self._extra_steps + (0 if self._code is None else self._code.inferences)
        # As Work(...), but without a call of Python code.
        return tuple.__new__(Work, (steps, strategy.stored(), self.rules.clock.elapsed(), strategy.rebuilt))


class _Approximating(CompiledRunner):
    """Finds every parse that rests on a cyclic term, beside the others, and perhaps some that are none."""

    def prepare(self) -> None:
        CompiledRunner.prepare(self)
        self.rules.term_table.approximates_cycles = True


def _refusal(plan: Plan, calls_islands: bool, used: dict[Any, int]) -> str:
    """Why an algorithm cannot run this grammar's islands, if it cannot."""
    indicator, islands = plan.grammar.indicator, plan.islands
    if plan.start_key in islands:
        return plan.refusal_of_start()
    for key in () if calls_islands else islands:
        if key in used:
            return f"{indicator(key)} {islands[key]}, so it must be called top-down; try earley or auto"
    return ""
