"""Which answer belongs to which tree. Neither is worked out for the other until it is asked for."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Protocol

from hornbeam.dsl.model.terms import Term, deref, variant_key
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import Unsupported
from hornbeam.engine.reading.tree import Tree, attach, derivation_key
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.parses import Parses


class Parsed(Protocol):
    """What the pairing reads of a Result."""

    parses: Parses | None
    source: Input | None

    def answers(self) -> Iterator[Answer]: ...


class _Answers:
    """The answers of one sequence of trees. `instances` gives the start term of each tree, in the same order."""

    def __init__(
        self, result: Parsed, instances: Callable[[], Iterator[Term]], is_first_paired: bool
    ) -> None:
        self._result, self._instances, self._is_first_paired = result, instances, is_first_paired
        self._found: list[Term] = []
        self._rest: Iterator[Term] | None = None
        self._lock = new_lock()

    def at(self, number: int, end: int) -> Answer:
        """Return the answer of the tree with this number, whose span ends at `end`."""
        parses, first = _parses(self._result), next(self._result.answers())
        if parses.is_partial:
            first.end = end
        elif number == 0 and self._is_first_paired:
            return first
        return first if first.is_fixed else first.with_term(self._instance(number))

    def _instance(self, number: int) -> Term:
        with self._lock:
            # An iterator that has raised cannot go on, so it is put back only after it has succeeded.
            rest, self._rest = self._rest, None
            if rest is None:
                rest, self._found = self._instances(), []
            while len(self._found) <= number:
                if (instance := next(rest, None)) is None:
                    raise Unsupported("the parse cannot be repeated for the answer of this tree")
                self._found.append(deref(instance))
            self._rest = rest
            return self._found[number]


def paired_trees(result: Parsed, trees: Iterable[Tree], arguments: bool) -> Iterator[Tree]:
    """Let each of a result's trees find its answer."""
    parses = _parses(result)
    answers = _Answers(result, partial(parses.tree_instances, arguments), parses.is_first_paired(arguments))
    return map(partial(_attached, result, answers), enumerate(trees))


def paired_best(result: Parsed, trees: list[Tree]) -> list[Tree]:
    parses = _parses(result)
    answers = _Answers(result, partial(parses.best_instances, len(trees)), False)
    return [_attached(result, answers, numbered) for numbered in enumerate(trees)]


def _attached(result: Parsed, answers: _Answers, numbered: tuple[int, Tree]) -> Tree:
    number, tree = numbered
    return attach(tree, result.source, None, partial(answers.at, number, (tree.span or (0, 0))[1]))


def tree_of(result: Parsed, answer: Answer) -> Tree:
    parses = _parses(result)
    return attach(derivation_of(parses, answer), result.source, answer, None)


def derivation_of(parses: Parses, answer: Answer) -> Tree:
    """Return the tree of an answer that these parses have given."""
    if answer.derivation is not None:
        return answer.derivation()
    trees = parses.trees(False)
    first = next(trees)
    if answer.is_fixed or next(trees, None) is None:
        return first
    clock, wanted = Clock(parses.timeout), variant_key(answer.term)
    for tree, instance in parses.instances():
        if variant_key(instance) == wanted:
            return tree
        clock.check()
    raise Unsupported("the parse cannot be repeated for the tree of this answer")


def matching_instances(
    parses: Parses, trees: Iterable[Tree], max_listed: int | None = None
) -> Iterator[Term]:
    """Find the instances of some trees among those of all trees, for parses that are listed one by one."""
    listed, unused = islice(parses.instances(), max_listed), defaultdict[bytes, deque[Term]](deque)
    for key in map(derivation_key, trees):
        while not unused[key]:
            if (pair := next(listed, None)) is None:
                raise Unsupported(
                    "too many parses come before this tree to find its answer; try descent-memo"
                )
            unused[derivation_key(pair[0])].append(pair[1])
        yield unused[key].popleft()


def _parses(result: Parsed) -> Parses:
    assert result.parses is not None
    return result.parses
