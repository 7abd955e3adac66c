"""The parses of a sentence: its trees, answers and weights, read from a forest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.model.terms import Term
from hornbeam.engine.encoding.labels import Labels
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.lattice import Tagged
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.reading.answers import derived_answers
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import heaviest, heaviest_instances, instances, trees
from hornbeam.engine.run.answer import Answer

if TYPE_CHECKING:
    from hornbeam.engine.reading.weights import Inside


class Parses:
    """The parses of a sentence, in a forest. A subclass may fetch them only when they are asked for."""

    __slots__ = ("_forest", "timeout")
    # Whether a parse may leave input over.
    is_partial = False

    def __init__(self, forest: Forest | None, timeout: float | None) -> None:
        self._forest = forest
        self.timeout = timeout

    @property
    def has_forest(self) -> bool:
        return self._forest is not None

    def forest(self) -> Forest:
        assert self._forest is not None
        return self._forest

    def trees(self, arguments: bool) -> Iterator[Tree]:
        yield from trees(self.forest(), self.timeout, arguments)

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return heaviest(self.forest(), k, self.timeout, arguments)

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        """Each tree with its own instance of the start term."""
        return instances(self.forest(), self.timeout)

    def tree_instances(self, arguments: bool) -> Iterator[Term]:
        """The instance of the start term for each tree that `trees(arguments)` gives."""
        return (instance for _, instance in self.instances())

    def solutions(self) -> Iterator[Term]:
        """The instance of the start term for each derivation."""
        return (instance for _, instance in self.instances())

    def first_as_text(self) -> bytes | None:
        """The first answer in the form of canonical.h, if the machine holds it."""
        return None

    def best_instances(self, k: int) -> Iterator[Term]:
        """The instance of the start term for each of the k best trees."""
        return heaviest_instances(self.forest(), k, self.timeout)

    def is_first_paired(self, arguments: bool) -> bool:
        """Whether the first answer is known to be that of the first tree."""
        return False

    def inside(self) -> "Inside":
        from hornbeam.engine.reading.weights import Inside

        return Inside(self.forest(), Clock(self.timeout))

    def logprob(self) -> float:
        return self.inside().of(self.forest().root)

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        return self.inside().posteriors()

    def categories(self, tokens: list[Any]) -> dict[int, list[str]]:
        forest = self.forest()
        labels, found = Labels(forest.rules), dict[int, dict[str, None]]()
        for label, start, _ in sorted(map(forest.node_at, forest.arcs), key=lambda node: node[1::-1]):
            if type(tokens[start]) is Tagged:
                found.setdefault(start, {})[labels.symbol(forest.rules.symbol_at(label), bare=True)] = None
        return {position: list(names) for position, names in found.items()}

    def answers(self) -> Iterator[Answer]:
        forest = self.forest()
        for term, derivation in derived_answers(forest, self.timeout):
            answer = Answer(term, forest.rules.plan.grammar, forest.rules.plan.start, forest.sentence.length)
            answer.derivation = derivation
            yield answer
