"""Blames a rejection on `priorities`, or on the lack of `longest`, if the text fares better once that is changed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from hornbeam.dsl.analysis.early_cuts import EarlyCut, early_cuts
from hornbeam.dsl.analysis.operator_clashes import (
    Binding,
    Occurrence,
    first_clash,
    operator_words,
    without_priorities,
)
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.records import replace
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import Nonterminal
from hornbeam.dsl.notations.operator_rules import spelled
from hornbeam.engine.assist.expectations import alphabet
from hornbeam.engine.assist.rejection import OperatorUse, Rejection
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.failures import probed
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.runners import Runners

# A grammar of characters may read so many past an operator before it fails.
_MAX_CHARACTERS_READ_AHEAD = 8


class Declarations:
    """Parses a rejected text again, quietly, with a changed copy of the grammar."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._grammar = setup, setup.grammar
        self._with_longest: dict[Nonterminal | None, Runners] = {}

    def blame(self, rejection: Rejection, clock: Clock) -> None:
        if rejection.position is None or rejection.has_thrown or rejection.input.is_uncertain:
            return
        with suppress(NoVerdict, MemoryError):
            if self._grammar.strata and self._is_near_operator(rejection.input, rejection.position):
                rejection.operators = self._clash(rejection.input, rejection.position, clock)
            if not rejection.operators and (cut := self._cut(rejection.input, rejection.position, clock)):
                rejection.cut = cut.describe(self._grammar, with_place=True)

    def _runners(self, grammar: Grammar) -> Runners:
        return Runners(replace(self._setup, grammar=grammar), is_quiet=True)

    @cached_property
    def _cuts(self) -> list[EarlyCut]:
        return early_cuts(self._setup.plan)

    def _cut(self, input: Input, position: int, clock: Clock) -> EarlyCut | None:
        """Return a cut whose recursion takes the parse further if it is declared longest."""
        suspects = {cut.declared: cut for cut in reversed(self._cuts)}
        if not suspects or not self._goes_further(None, input, position, clock):
            return None
        helping = (cut for key, cut in suspects.items() if self._goes_further(key, input, position, clock))
        return self._cuts[0] if len(suspects) == 1 else next(helping, self._cuts[0])

    def _goes_further(self, key: Nonterminal | None, input: Input, position: int, clock: Clock) -> bool:
        """Say whether the parse passes `position` if `key` is declared longest. None stands for every suspect."""
        grammar = self._grammar
        if key not in self._with_longest:
            keys = {cut.declared for cut in self._cuts} if key is None else {key}
            parts = {part for part in grammar.strata if as_written(grammar, part) in keys}
            self._with_longest[key] = self._runners(replace(grammar, longest=grammar.longest | keys | parts))
        runners = self._with_longest[key]
        result = _parse(runners, input, clock)
        if result.parses is not None or result.search is None:
            return result.parses is not None
        return probed(result.search, alphabet(runners.vocabulary), _left(clock)).position > position

    @cached_property
    def _operator_names(self) -> set[str]:
        return {spelled([word]).casefold() for word in operator_words(self._grammar)}

    def _is_near_operator(self, input: Input, position: int) -> bool:
        """Most rejections have nothing to do with operators, and should not pay for another parse."""
        first = max(position - _MAX_CHARACTERS_READ_AHEAD, 0) if input.has_characters else position
        near = range(first, min(position + 1, len(input.tokens)))
        return any(_text(input, at, at + 1).casefold() in self._operator_names for at in near)

    @cached_property
    def _without_priorities(self) -> tuple[Runners, dict[str, Binding]]:
        grammar, bindings = without_priorities(self._grammar)
        return self._runners(grammar), bindings

    def _clash(self, input: Input, position: int, clock: Clock) -> tuple[OperatorUse, OperatorUse] | None:
        runners, bindings = self._without_priorities
        result = _parse(runners, input, clock)
        tree = next(result.trees(), None) if result.parses is not None else None
        expressions = _expressions_around(tree, position, bindings) if tree is not None else ()
        clashes = filter(None, (first_clash(_operators(each, bindings)) for each in expressions))
        nearest = min(clashes, key=lambda clash: abs(clash[1].start - position), default=None)
        if nearest is None:
            return None
        first, second = (
            OperatorUse(_text(input, use.start, use.end), use.binding.level[0], use.binding.kind, use.start)
            for use in nearest
        )
        return first, second


def _left(clock: Clock) -> float:
    return max((clock.limit or 0) - clock.elapsed(), 1e-6)


def _parse(runners: Runners, input: Input, clock: Clock) -> Result:
    return runners.second_opinion(input, _left(clock), first=True)


def _text(input: Input, start: int, end: int) -> str:
    return input.locate(*input.span(start, end)).text


def _span(tree: Tree) -> tuple[int, int]:
    assert tree.span is not None
    return tree.span


def _operands(tree: Tree, binding: Binding) -> tuple[Tree | None, Tree | None]:
    first, last = tree.children[0], tree.children[-1]
    return (
        first if binding.left is not None and isinstance(first, Tree) else None,
        last if binding.right is not None and isinstance(last, Tree) else None,
    )


def _expressions_around(root: Tree, position: int, bindings: dict[str, Binding]) -> Iterator[Tree]:
    """Yield the outermost node of each expression with operators that reaches `position`."""
    todo = [(root, False)]
    while todo:
        tree, is_operand = todo.pop()
        start, end = _span(tree)
        if start <= position <= end:
            if tree.label in bindings and not is_operand:
                yield tree
            todo += ((child, tree.label in bindings) for child in tree.children if isinstance(child, Tree))


def _operators(expression: Tree, bindings: dict[str, Binding]) -> list[Occurrence]:
    """Return an expression's operators from left to right, without those within brackets."""
    found, todo = [], [expression]
    while todo:
        tree = todo.pop()
        if binding := bindings.get(tree.label):
            (start, end), (left, right) = _span(tree), _operands(tree, binding)
            start, end = start if left is None else _span(left)[1], end if right is None else _span(right)[0]
            found.append(Occurrence(binding, start, end))
            todo += (operand for operand in (left, right) if operand is not None)
    return sorted(found, key=lambda operator: operator.start)
