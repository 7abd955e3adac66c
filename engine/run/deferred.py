"""Parses whose forest comes from a second parser, which only runs if that is needed."""

from collections.abc import Callable, Iterator
from functools import cached_property

from hornbeam.dsl.model.terms import Term
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Result


class DeferredTrees(Parses):
    """If the second parser has no verdict, the forest is the first one's after all.

    If the first parser `has_trees`, those without arguments need no forest.
    """

    def __init__(self, found: Parses, parse_again: Callable[[], Result], has_trees: bool) -> None:
        super().__init__(None, found.timeout)
        self._found, self._parse_again, self._has_trees = found, parse_again, has_trees

    @cached_property
    def _source(self) -> Parses:
        return self._parse_again().parses or self._found

    def forest(self) -> Forest:
        return self._source.forest()

    def trees(self, arguments: bool) -> Iterator[Tree]:
        yield from (self._found if self._has_trees and not arguments else self._source).trees(arguments)

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return self._source.instances()

    def tree_instances(self, arguments: bool) -> Iterator[Term]:
        return (self._found if self._has_trees and not arguments else self._source).tree_instances(arguments)

    def best_instances(self, k: int) -> Iterator[Term]:
        return self._source.best_instances(k)

    def is_first_paired(self, arguments: bool) -> bool:
        return self._has_trees and not arguments and self._found.is_first_paired(arguments)

    def answers(self) -> Iterator[Answer]:
        return self._found.answers()
