"""Parses whose trees come from a second parser, which only runs if one is asked for."""

from collections.abc import Callable, Iterator
from functools import cached_property

from hornbeam.dsl.model.terms import Term
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.result import Parses, Result


class DeferredTrees(Parses):
    """If the second parser has no verdict, the trees are the first one's after all."""

    def __init__(self, found: Parses, parse_again: Callable[[], Result]) -> None:
        super().__init__(None, found.timeout)
        self._found, self._parse_again = found, parse_again

    @cached_property
    def _source(self) -> Parses:
        return self._parse_again().parses or self._found

    def forest(self) -> Forest:
        return self._source.forest()

    def trees(self, arguments: bool) -> Iterator[Tree]:
        yield from self._source.trees(arguments)

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return self._source.instances()

    def answers(self) -> Iterator[Answer]:
        return self._found.answers()
