"""Derivations that were found top-down, by the solver or by SWI-Prolog, as nodes of a chart."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from hornbeam.dsl.model.terms import Term, list_parts, make_list
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest

_NONE = -1


def record_label(number: int) -> int:
    """The label of the node for a record. It is its own inverse."""
    return -2 - number


class Grafter:
    """Writes derivations into one chart. Equal subtrees become one node.

    A derivation is a list of `word(Word)` and `rule(Number, Label, Derivation)` terms. The solver also has
    `packed(Node)`, for all the derivations of a solution in its table; and `record(Number, _, Derivation)`,
    which marks the part that one of its records stands for. SWI-Prolog has `packed(Number)`, a key of `numbered`.
    """

    def __init__(self, rules: Items, chart: Chart, numbered: Mapping[int, Any] | None = None) -> None:
        self._rules, self._chart, self._numbered = rules, chart, numbered
        # Equal subtrees are made once, as the derivations of one sentence have much in common.
        self._made: dict[tuple[Term, ...], int] = {}
        self._packed: dict[Any, int] = {}
        self._unpacked: list[Any] = []

    def solutions(
        self,
        symbol: int,
        start: int,
        found: Iterable[tuple[Term, int, Term]],
        max_solutions: int | None = None,
    ) -> list[int]:
        """A node for each instance and end among an island's (instance, end, derivation) solutions."""
        nodes: dict[tuple[int, int], int] = {}
        for instance, end, derivation in islice(found, max_solutions):
            category = self._rules.category_for(symbol, instance)
            if (category, end) not in nodes:
                nodes[category, end] = self._chart.add_node(category, start, end)
            self._chart.add_sequence(nodes[category, end], self.nodes(derivation), _NONE)
        self._unpack()
        return list(nodes.values())

    def forest(self, derivations: list[Term]) -> Forest:
        """Of a whole sentence, with its trees in this order."""
        root = self._chart.add_node(0, 0, self._chart.sentence.length)
        for derivation in reversed(derivations):
            self._chart.add_sequence(root, self.nodes(make_list([derivation])), 0)
        self._unpack()
        return self._chart.extract(root)

    def _unpack(self) -> None:
        while self._unpacked:
            packed = self._unpacked.pop()
            for derivation in reversed(packed.derivations):
                self._chart.add_sequence(self._packed[packed], self.nodes(make_list([derivation])), _NONE)

    def nodes(self, derivation: Term) -> list[int]:
        done: list[int] = []
        # The stack mixes steps of the derivation, which hold numbers and packed answers, with nodes to finish.
        todo: list[Any] = list_parts(derivation)[0][::-1]
        while todo:
            self._rules.clock.check()
            part = todo.pop()
            if type(part) is tuple:
                name, number, first = part
                done[first:] = [(self._rule if name == "rule" else self._record)(number, done[first:])]
            elif part.name == "word":
                done.append(self._chart.add_word(part.args[0]))
            elif part.name == "packed":
                done.append(self._answer(self._numbered[part.args[0]] if self._numbered else part.args[0]))
            else:
                todo.append((part.name, part.args[0], len(done)))
                todo += list_parts(part.args[2])[0][::-1]
        return done

    def _answer(self, answer: Any) -> int:
        if answer not in self._packed:
            self._packed[answer] = self._chart.add_node(_NONE, _NONE, _NONE)
            self._unpacked.append(answer)
        return self._packed[answer]

    def _record(self, number: int, daughters: list[int]) -> int:
        return self._chart.add_sequence(
            self._chart.add_node(record_label(number), _NONE, _NONE), daughters, _NONE
        )

    def _rule(self, number: int, daughters: list[int]) -> int:
        key = (number, *daughters)
        if key not in self._made:
            self._made[key] = self._chart.add_sequence(
                self._chart.add_node(_NONE, _NONE, _NONE), daughters, number
            )
        return self._made[key]
