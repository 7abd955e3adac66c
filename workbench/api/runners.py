"""One strategy's runners for a grammar, and for the copies of it that some inputs need."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from hornbeam.api.auto import MAX_RULES_FOR_MACHINE, AnyRunner
from hornbeam.api.registry import REGISTRY, Obstacle
from hornbeam.dsl.analysis.positions import reads_positions, with_positions
from hornbeam.dsl.analysis.prefixes import for_prefixes
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import UNNAMED, Document
from hornbeam.engine.input.lattice import is_uncertain
from hornbeam.engine.run.partial import PartialParses
from hornbeam.engine.run.result import Result


class Runners:
    """A partial parse needs a few more rules. A grammar that asks for lines and columns needs a fact about the text."""

    def __init__(self, setup: Setup, make: Callable[[Setup], AnyRunner]) -> None:
        self._setup, self._make = setup, make
        self.usual = make(setup)
        # By whether they work top-down.
        self._for_prefixes: dict[bool, Runners] = {}

    def parse(self, tokens: Any, timeout: float | None, first: bool, partial: bool) -> Result:
        runners = self
        if type(tokens) is Document and self._reads_positions:
            grammar = with_positions(self._setup.grammar, tokens, tokens.name or UNNAMED)
            runners = Runners(replace(self._setup, grammar=grammar), self._make)
        return (runners.parse_prefixes if partial else runners.usual.parse)(tokens, timeout, first)

    @cached_property
    def _reads_positions(self) -> bool:
        return reads_positions(self._setup.grammar)

    def parse_prefixes(self, tokens: Any, timeout: float | None, first: bool) -> Result:
        setup = self._setup
        is_top_down = {Obstacle.ISLAND, Obstacle.ISLAND_START}.isdisjoint(REGISTRY[setup.strategy].declines)
        if setup.strategy == "auto" and not setup.plan.islands:
            is_plain = isinstance(tokens, str) or not is_uncertain(tokens)
            is_top_down = is_plain and len(setup.grammar.rules) <= MAX_RULES_FOR_MACHINE
        if not is_top_down and setup.plan.refusal_of_start():
            # Under another start symbol it would be called as an island, and the strategy would do nothing itself.
            return self.usual.parse(tokens, timeout, first)
        if is_top_down not in self._for_prefixes:
            grammar, start = for_prefixes(setup.grammar, setup.start, is_top_down)
            self._for_prefixes[is_top_down] = Runners(
                replace(setup, grammar=grammar, start=start), self._make
            )
        result = self._for_prefixes[is_top_down].usual.parse(tokens, timeout, first)
        result.parses = result.parses and PartialParses(result.parses, setup)
        return result
