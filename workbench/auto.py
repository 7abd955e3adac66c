"""`auto`: the fastest strategy that can run a grammar."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from hornbeam.dsl.plan import Plan
from hornbeam.engine.lattice import Lattice, is_uncertain
from hornbeam.engine.options import Setup
from hornbeam.engine.result import Result, Work
from hornbeam.engine.runner import Runner
from hornbeam.engine.verdicts import OverBudget, Unbounded, Unsupported
from hornbeam.registry import runner_for

# On a long input, left-corner gets so many steps a word. Where it needs more, the likely cause is
# right recursion that one word of lookahead cannot see the end of, and Earley's with Leo's rule is linear.
_LONG_INPUT = 1000
_STEPS_A_WORD = 200


class Auto:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._dense: Runner | None = None
        self._most_dense = 0
        if setup.grammar.weighted:
            from hornbeam.engine.dense.runner import MOST_WORDS, DenseRunner, is_dense

            if is_dense(plan := Plan(setup.grammar, setup.start)):
                self._dense, self._most_dense = (
                    DenseRunner(setup, plan, lambda: self._left_corner),
                    MOST_WORDS,
                )
        self.vocabulary = (self._dense or self._left_corner).vocabulary

    @cached_property
    def _left_corner(self) -> Runner:
        return runner_for("left-corner", self._setup)

    @cached_property
    def _earley(self) -> Runner:
        return runner_for("earley", self._setup)

    @cached_property
    def _top_down(self) -> Runner:
        return runner_for("descent", self._setup, whole=True)

    def parse(
        self, words: str | Iterable[Any] | Lattice, timeout: float | None, first: bool = False
    ) -> Result:
        tokens = words if type(words) is list else self.vocabulary.split(words)
        if (
            self._dense is not None
            and len(tokens) <= self._most_dense
            and not (first or is_uncertain(tokens))
        ):
            return self._dense.parse(tokens, timeout)
        try:
            budget = _STEPS_A_WORD * len(tokens) if len(tokens) >= _LONG_INPUT else 0
            result = self._left_corner.parse(tokens, timeout, first, budget)
        except OverBudget as overrun:
            result = _after(overrun.args[0], self._earley, tokens, timeout, first)
        if (
            result._stop is None
            or not issubclass(result._stop, Unsupported | Unbounded)
            or is_uncertain(tokens)
        ):
            return result
        return _after(result.work, self._top_down, tokens, timeout, first)


def _after(spent: Work, runner: Runner, tokens: list[Any], timeout: float | None, first: bool) -> Result:
    """A second try, which has the time that is left and is charged with the first one's work."""
    result = runner.parse(tokens, timeout and max(timeout - spent.seconds, 1e-3), first)
    work = result.work
    result.work = work._replace(steps=work.steps + spent.steps, seconds=work.seconds + spent.seconds)
    return result
