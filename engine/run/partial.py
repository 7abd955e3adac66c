"""The parses of a grammar from dsl/analysis/prefixes.py, as those of the user's own."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.analysis.prefixes import PARTIAL, taken_apart
from hornbeam.dsl.model.terms import Term, args_of, deref, key_of
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.reading.tree import Tree, tree_of_rows
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.pairing import derivation_of
from hornbeam.engine.run.parses import Parses

if TYPE_CHECKING:
    from hornbeam.engine.reading.weights import Inside


class PartialParses(Parses):
    """`setup` has the user's grammar and start term."""

    is_partial = True

    def __init__(self, whole: Parses, setup: Setup) -> None:
        super().__init__(None, whole.timeout)
        self._whole, self._setup = whole, setup

    def forest(self) -> Forest:
        return self._whole.forest()

    def inside(self) -> "Inside":
        return self._whole.inside()

    def posteriors(self) -> dict[Any, float]:
        return {phrase: p for phrase, p in self._whole.posteriors().items() if phrase[0] != PARTIAL}

    def trees(self, arguments: bool) -> Iterator[Tree]:
        return map(self._own_tree, self._whole.trees(arguments))

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return list(map(self._own_tree, self._whole.best(k, arguments)))

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return ((self._own_tree(tree), args_of(deref(term))[0]) for tree, term in self._whole.instances())

    def tree_instances(self, arguments: bool) -> Iterator[Term]:
        return (args_of(deref(term))[0] for term in self._whole.tree_instances(arguments))

    def best_instances(self, k: int) -> Iterator[Term]:
        return (args_of(deref(term))[0] for term in self._whole.best_instances(k))

    def answers(self) -> Iterator[Answer]:
        for answer in self._whole.answers():
            term, left_over = taken_apart(answer.term)
            own = Answer(term, self._setup.grammar, self._setup.start, max(answer.end - left_over, 0))
            own.derivation = partial(self._tree_of, answer)
            yield own

    def _tree_of(self, whole: Answer) -> Tree:
        return self._own_tree(derivation_of(self._whole, whole))

    def _own_tree(self, whole: Tree) -> Tree:
        first = whole.children[0] if whole.children else None
        tree = (
            first
            if isinstance(first, Tree)
            else tree_of_rows([(0, 0, 0, 1)], [key_of(self._setup.start)[0]], [])
        )
        tree.logprob = whole.logprob
        return tree
