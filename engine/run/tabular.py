"""Runs one of the strategies in engine/strategies, with the grammar's goals and islands."""

from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Goal
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.agenda import ChartParser
from hornbeam.engine.forest.strategy import Strategy
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict, OutOfTime, Unsupported
from hornbeam.engine.run.result import Parses, Work
from hornbeam.engine.run.runner import Runner


class CompiledRunner(Runner):
    """For the strategies that work from the words up, or on a chart."""

    def __init__(self, setup: Setup, algorithm: type[Strategy], calls_islands: bool) -> None:
        """To call an island, its items must have the bindings of the daughters to their left."""
        self._algorithm = algorithm
        self._extra = Work()
        self._prolog = setup.lazy_prolog()
        self._top_down: Runner | None = None
        Runner.__init__(self, setup, Plan(setup.grammar, setup.start), algorithm.merges)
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
        if self._code is None:
            forest = self.strategy.parse(sentence, first)
        else:
            self._code.begin()
            self._extra = Work()
            try:
                forest = self.strategy.parse(sentence, first)
            finally:
                self._code.end()
            if self._code.doubt is not None:
                self._resolve(self._code.doubt, sentence)
        if forest is None:
            return 0, None
        return None if first else forest.count(self.rules.clock), Parses(forest, timeout)

    def _resolve(self, doubt: NoVerdict, sentence: Sentence) -> None:
        """A goal has thrown. That is an error only if a top-down parser would have come to it."""
        from hornbeam.engine.run.adaptive import AdaptiveRunner

        if sentence.details is not None:
            raise doubt
        self._top_down = self._top_down or AdaptiveRunner(self.setup)
        result = self._top_down.parse(sentence.tokens, self.rules.clock.remaining())
        self._extra = result.work
        if result.stopped_by is OutOfTime:
            raise OutOfTime.after(self.rules.clock.limit or 0)
        if result.stopped_by is not None:
            raise GoalThrew(result.message) if result.stopped_by is GoalThrew else doubt

    def work(self) -> Work:
        strategy = self.strategy
        steps = strategy.steps + (0 if self._code is None else self._code.inferences + self._extra.steps)
        # As Work(...), but without a call of Python code.
        return tuple.__new__(Work, (steps, strategy.stored(), self.rules.clock.elapsed(), strategy.rebuilt))


def _refusal(plan: Plan, calls_islands: bool, used: dict[Any, int]) -> str:
    """Why an algorithm cannot run this grammar's islands, if it cannot."""
    indicator, islands = plan.grammar.indicator, plan.islands
    if plan.start_key in islands:
        return plan.refusal_of_start()
    for key in () if calls_islands else islands:
        if key in used:
            return f"{indicator(key)} {islands[key]}, so it must be called top-down; try earley or auto"
    return ""
