"""`auto`: the fastest strategy that can run a grammar."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from hornbeam.api.registry import runner_for
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import Goal
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.lattice import Lattice, is_uncertain
from hornbeam.engine.native.verdicts import CyclicTerm, LimitReached, OverBudget, Unbounded, Unsupported
from hornbeam.engine.run.deferred import DeferredTrees
from hornbeam.engine.run.result import Result, Work
from hornbeam.engine.run.runner import Runner

if TYPE_CHECKING:
    from hornbeam.engine.run.latent import LatentRunner

# On a long input, left-corner gets so many steps a word. Where it needs more, the likely cause is
# right recursion that one word of lookahead cannot see the end of, and Earley's with Leo's rule is linear.
_LONG_INPUT = 1000
_STEPS_A_WORD = 200
# In characters, for a specification's grammar.
_LONG_TEXT = 50_000
# A chart of more would come near the memory limit.
_MAX_TOKENS_FOR_FOREST = 1_200_000
# A grammar with more rules than this, and no island, is one that a chart serves better.
MAX_RULES_FOR_MACHINE = 2000

Tokens = list[Any] | str
AnyRunner: TypeAlias = "Runner | Auto | LatentRunner"


def auto_for(setup: Setup) -> AnyRunner:
    if setup.grammar.learned.latent_cycles is None or setup.start != setup.grammar.start or setup.chars:
        return Auto(setup)
    # Only this needs NumPy, which is slow to import.
    from hornbeam.engine.run.latent import LatentRunner

    return LatentRunner(setup)


class Auto:
    """The top-down machine for characters, islands and long inputs; a chart for words, or if the machine gives up."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._dense: Runner | None = None
        self._max_dense = 0
        self._is_small = len(setup.grammar.rules) <= MAX_RULES_FOR_MACHINE and not setup.grammar.weighted
        if setup.grammar.weighted:
            from hornbeam.engine.run.dense import MAX_WORDS, DenseRunner, is_dense

            if is_dense(plan := Plan(setup.grammar, setup.start)):
                self._dense, self._max_dense = (
                    DenseRunner(setup, plan, lambda: self._left_corner),
                    MAX_WORDS,
                )
        self._prefers_chart = setup.grammar.is_specification and type(setup.start) is str
        self._prefers_machine = (
            self._dense is None
            and not self._prefers_chart
            and ((setup.chars and self._is_small) or bool(self._left_corner.plan.islands))
        )
        self.vocabulary = (
            self._dense or (self._machine if self._prefers_machine else self._left_corner)
        ).vocabulary

    @cached_property
    def _left_corner(self) -> Runner:
        return runner_for("left-corner", self._setup)

    @cached_property
    def _earley(self) -> Runner:
        return runner_for("earley", self._setup)

    @cached_property
    def _machine(self) -> Runner:
        from hornbeam.engine.run.adaptive import AdaptiveRunner

        return AdaptiveRunner(self._setup)

    @cached_property
    def _has_goals(self) -> bool:
        return Goal in map(type, self._setup.grammar.items)

    @cached_property
    def _has_prolog_order(self) -> bool:
        """Whether the first parse is the machine's. On a large grammar with left recursion, phrase/2 has none."""
        plan = self._setup.plan
        return len(plan.grammar.rules) <= MAX_RULES_FOR_MACHINE or not plan.backbone.left_recursive

    @property
    def reached(self) -> int:
        """As the machine's, if that has run."""
        return getattr(vars(self).get("_machine"), "reached", 0)

    def parse(
        self, words: str | Iterable[Any] | Lattice, timeout: float | None, first: bool = False
    ) -> Result:
        if self._prefers_chart:
            return self._by_specification(words, timeout, first)
        if isinstance(words, str) and self._setup.chars and self._prefers_machine:
            return self._machine_first(words, timeout, first)
        tokens = words if type(words) is list else self.vocabulary.split(words)
        if first and self._has_prolog_order and not is_uncertain(tokens):
            return self._machine_first(tokens, timeout, first)
        if self._dense is not None and len(tokens) <= self._max_dense and not (first or is_uncertain(tokens)):
            return self._dense.parse(tokens, timeout)
        if self._prefers_machine and not is_uncertain(tokens):
            return self._machine_first(tokens, timeout, first)
        if len(tokens) >= _LONG_INPUT and self._is_small and self._has_goals and not is_uncertain(tokens):
            return self._with_trees_from_chart(tokens, timeout, first)
        return self._chart_first(tokens, timeout, first)

    def _by_specification(self, words: Any, timeout: float | None, first: bool) -> Result:
        """A chart has no code to compile and has its trees at once. On a long text the machine is far leaner."""
        if isinstance(words, str) and len(words) >= _LONG_TEXT:
            return self._with_trees_from_chart(words, timeout, first)
        tokens = self.vocabulary.split(words)
        result = self._chart_first(tokens, timeout, False)
        if not (first and result.parses):
            return result
        parses = result.parses
        if result.count != 1 and not is_uncertain(tokens):
            # Only the machine knows which tree phrase/2 finds first.
            parses = DeferredTrees(parses, lambda: self._machine.parse(tokens, timeout, True))
        return Result(result.strategy, tokens, result.status, result.work, parses=parses)

    def _machine_first(self, tokens: Tokens, timeout: float | None, first: bool) -> Result:
        try:
            # A chart would find some other parse first.
            result = self._machine.parse(tokens, timeout, first, budget=int(not first))
            if result.stopped_by not in (LimitReached, Unbounded, CyclicTerm) or not self._has_chart(tokens):
                return result
            spent = result.work
        except OverBudget as overrun:
            spent = overrun.args[0]
        if not self._has_chart(tokens):
            return _after(spent, self._machine.parse, tokens, timeout, first)
        return _after(spent, self._chart_first, self.vocabulary.split(tokens), timeout, first)

    def _with_trees_from_chart(self, tokens: Tokens, timeout: float | None, first: bool) -> Result:
        """The machine counts faster, but takes far longer to give a large tree."""
        result = self._machine_first(tokens, timeout, first)
        if (
            result.parses
            and not (first or result.parses.has_forest)
            and len(tokens) <= _MAX_TOKENS_FOR_FOREST
        ):
            result.parses = DeferredTrees(
                result.parses, lambda: self._chart_first(self.vocabulary.split(tokens), timeout, False)
            )
        return result

    def _has_chart(self, tokens: Tokens) -> bool:
        return len(tokens) <= limits.SENTENCE_WORDS and not self._left_corner.plan.refusal_of_start()

    def _chart_first(self, tokens: list[Any], timeout: float | None, first: bool) -> Result:
        try:
            budget = _STEPS_A_WORD * len(tokens) if len(tokens) >= _LONG_INPUT else 0
            result = self._left_corner.parse(tokens, timeout, first, budget)
        except OverBudget as overrun:
            result = _after(overrun.args[0], self._earley.parse, tokens, timeout, first)
        if (
            result.stopped_by is None
            or not issubclass(result.stopped_by, Unsupported | Unbounded)
            or is_uncertain(tokens)
        ):
            return result
        return _after(result.work, self._machine.parse, tokens, timeout, first)


def _after(
    spent: Work, parse: Callable[..., Result], tokens: Tokens, timeout: float | None, first: bool
) -> Result:
    """A second try, which has the time that is left and is charged with the first one's work."""
    result = parse(tokens, timeout and max(timeout - spent.seconds, 1e-3), first)
    work = result.work
    result.work = work._replace(steps=work.steps + spent.steps, seconds=work.seconds + spent.seconds)
    return result
