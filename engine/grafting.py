"""Derivations that were found top-down, by the solver or by SWI-Prolog, as nodes of a chart."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from hornbeam.dsl.terms import Term, list_parts, make_list
from hornbeam.engine.chart import Chart
from hornbeam.engine.rules import Rules

_NONE = -1


class Grafter:
    """A derivation is a list of `word(Word)` and `rule(Number, Label, Derivation)` terms.

    The solver also has `packed(Answer)`, for all the derivations of an answer in one of its tables.
    """

    def __init__(self, rules: Rules, chart: Chart) -> None:
        self._rules, self._chart = rules, chart
        # Equal subtrees are made once, as the derivations of one sentence have much in common.
        self._made: dict[tuple[Term, ...], int] = {}
        self._packed: dict[Any, int] = {}
        self._unpacked: list[Any] = []

    def solutions(
        self, symbol: int, start: int, found: Iterable[tuple[Term, int, Term]], most: int | None = None
    ) -> list[int]:
        """A node for each instance and end among an island's (instance, end, derivation) solutions."""
        nodes: dict[tuple[int, int], int] = {}
        for instance, end, derivation in islice(found, most):
            category = self._rules.category_for(symbol, instance)
            if (category, end) not in nodes:
                nodes[category, end] = self._chart.add_node(category, start, end)
            self._chart.add_sequence(nodes[category, end], self.nodes(derivation), _NONE)
        while self._unpacked:
            answer = self._unpacked.pop()
            for derivation in answer.derivations:
                self._chart.add_sequence(self._packed[answer], self.nodes(make_list([derivation])), _NONE)
        return list(nodes.values())

    def nodes(self, derivation: Term) -> list[int]:
        done: list[int] = []
        todo: list[Term] = list_parts(derivation)[0][::-1]
        while todo:
            self._rules.clock.check()
            part = todo.pop()
            if type(part) is tuple:
                number, first = part
                done[first:] = [self._rule(number, done[first:])]
            elif part.name == "word":
                done.append(self._chart.add_word(part.args[0]))
            elif part.name == "packed":
                done.append(self._answer(part.args[0]))
            else:
                todo.append((part.args[0], len(done)))
                todo += list_parts(part.args[2])[0][::-1]
        return done

    def _answer(self, answer: Any) -> int:
        if answer not in self._packed:
            self._packed[answer] = self._chart.add_node(_NONE, _NONE, _NONE)
            self._unpacked.append(answer)
        return self._packed[answer]

    def _rule(self, number: int, daughters: list[int]) -> int:
        key = (number, *daughters)
        if key not in self._made:
            self._made[key] = self._chart.add_sequence(
                self._chart.add_node(_NONE, _NONE, _NONE), daughters, number
            )
        return self._made[key]
