"""A profile's inputs, parsed again to see what a change would do."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from hornbeam.api.parser import MachineParser
from hornbeam.compare.timing import finished, timed
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import Nonterminal, predicate_of
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.strategies import descent_memo


class Measurement(NamedTuple):
    """Of all inputs together."""

    steps: int
    seconds: float


@dataclass
class Trials:
    """`options` are those of a Parser."""

    sentences: list[Any]
    first: bool
    partial: bool
    options: dict[str, Any]

    def parser(self, grammar: Grammar, make_runner: Callable[[Setup], Runner]) -> MachineParser:
        return MachineParser(grammar, make_runner, **self.options)

    def parse(self, parser: MachineParser, sentence: Any) -> Result:
        return parser.parse(sentence, first=self.first, partial=self.partial)

    def measure(self, grammar: Grammar, tabled: Iterable[Nonterminal]) -> Measurement | None:
        """With just these nonterminals tabled. None if some input has no verdict."""
        settings = Settings(frozenset(map(predicate_of, tabled)))
        parser = self.parser(grammar, partial(TopDownRunner, settings=lambda _: settings, is_quiet=True))
        steps, seconds = 0, 0.0
        for sentence in self.sentences:
            result, _ = timed(partial(self.parse, parser, sentence), is_repeatable=not parser.has_effects)
            if not finished(result):
                return None
            steps, seconds = steps + result.work.steps, seconds + result.work.seconds
        return Measurement(steps, seconds)

    def outcomes(self, grammar: Grammar) -> list[tuple[Any, ...]]:
        """What a cut could change. It can only take parses away, so their number tells, or else the first answer."""
        parser = self.parser(grammar, partial(TopDownRunner, settings=descent_memo.settings, is_quiet=True))
        results = (self.parse(parser, sentence) for sentence in self.sentences)
        return [(r.status, r.count, self.first and str(next(r.answers(), ""))) for r in results]
