"""Wright's probabilistic LR parsing: each item of a state has a probability, and so has each action.

A shift has the mass of the items that take the word, and a reduction that of its complete item. The
probabilities of a tree's actions multiply to that of the tree. So the stacks that have just shifted a
prefix sum to the probability of that prefix, and their shifts give the next word a distribution.

Two states with the same items may differ in their probabilities, and there can be no end of them. They are
made as they are needed.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.model.grammar import Call, Word
from hornbeam.dsl.model.terms import Struct, Var
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import Unsupported

# A nonterminal's name, or a word in a tuple.
Symbol = Any
# A production's number, and how many of its daughters have been seen.
Item = tuple[int, int]

_NEGLIGIBLE = 1e-16


class WrightState:
    """An LR state with a probability for each kernel item. Those sum to one."""

    def __init__(self, table: "WrightTable", kernel: dict[Item, float]) -> None:
        self._table, self._kernel = table, kernel
        self._successors: dict[Symbol, WrightState] = {}
        self.reductions = {
            number: p for (number, dot), p in kernel.items() if dot == len(table.bodies[number])
        }

    @cached_property
    def _moves(self) -> dict[Symbol, dict[Item, float]]:
        table = self._table
        moves: dict[Symbol, dict[Item, float]] = defaultdict(dict)
        demand = np.zeros(len(table.numbers))
        for (number, dot), p in self._kernel.items():
            for symbol in table.bodies[number][dot : dot + 1]:
                moves[symbol][number, dot + 1] = p
                if symbol in table.numbers:
                    demand[table.numbers[symbol]] += p
        predicted = (demand @ table.left_corners).tolist()
        for number, body in enumerate(table.bodies):
            if (
                number
                and (p := predicted[table.numbers[table.heads[number]]] * table.weights[number])
                > _NEGLIGIBLE**2
            ):
                moves[body[0]][number, 1] = p
        return dict(moves)

    @cached_property
    def shifts(self) -> dict[Symbol, float]:
        return {symbol: sum(items.values()) for symbol, items in self._moves.items() if type(symbol) is tuple}

    def after(self, symbol: Symbol) -> "WrightState":
        if symbol not in self._successors:
            total = sum(self._moves[symbol].values())
            self._successors[symbol] = self._table.state(
                {item: p / total for item, p in self._moves[symbol].items()}
            )
        return self._successors[symbol]


class _WrightVertex:
    """A vertex of the graph-structured stack. `forward` is the probability of the stacks that end in it.

    `edges` has, for each vertex below, the probability of all the actions since it.
    """

    def __init__(self, state: WrightState, level: int) -> None:
        self.state, self.level, self.forward = state, level, 1.0
        self.edges: dict[_WrightVertex, float] = defaultdict(float)
        self._ancestors: dict[int, dict[_WrightVertex, float]] = {0: {self: 1.0}}

    def ancestors(self, distance: int) -> "dict[_WrightVertex, float]":
        if distance not in self._ancestors:
            found = self._ancestors[distance] = defaultdict(float)
            for below, p in self.edges.items():
                for ancestor, q in below.ancestors(distance - 1).items():
                    found[ancestor] += p * q
        return self._ancestors[distance]


class WrightTable:
    """The states of a plain grammar without empty rules. Each nonterminal's weights are scaled to sum to one."""

    def __init__(self, plan: Plan) -> None:
        for key, island in plan.islands.items():
            raise Unsupported(
                f"action probabilities need a plain grammar, and {plan.grammar.indicator(key)} {island}"
            )
        for p in plan.productions:
            if not p.daughters or any(
                type(d) not in (Call, Word) or type(d.term) in (Var, Struct) for d in p.daughters
            ):
                raise Unsupported(
                    f"action probabilities need plain rules that are not empty: {outline(p.rule)}"
                )
        self.heads = [p.key[0] for p in plan.productions]
        self.bodies: list[list[Symbol]] = [
            [(d.term,) if type(d) is Word else d.term for d in p.daughters] for p in plan.productions
        ]
        self.numbers = {name: at for at, name in enumerate(dict.fromkeys(self.heads))}
        totals: dict[str, float] = defaultdict(float)
        for head, weight in zip(self.heads, plan.weights, strict=False):
            totals[head] += weight
        self.weights = [
            weight / (totals[head] or 1) for head, weight in zip(self.heads, plan.weights, strict=False)
        ]
        corners = np.zeros((len(self.numbers),) * 2)
        for head, body, weight in zip(self.heads, self.bodies, self.weights, strict=True):
            if body[0] in self.numbers:
                corners[self.numbers[head], self.numbers[body[0]]] += weight
        try:
            # The sum over all chains of left corners, which takes in left recursion.
            self.left_corners = np.linalg.inv(np.eye(len(corners)) - corners)
        except np.linalg.LinAlgError:
            raise Unsupported("a left recursion of this grammar has no way out") from None
        self.left_corners[self.left_corners < 1e-14] = 0
        self._states: dict[Any, WrightState] = {}
        self.start = self.state({(0, 0): 1.0})

    def state(self, kernel: dict[Item, float]) -> WrightState:
        key = frozenset((item, f"{p:.11g}") for item, p in kernel.items())
        return self._states.get(key) or self._states.setdefault(key, WrightState(self, kernel))

    def follow(self, words: Iterable[Any], clock: Clock) -> tuple[float, dict[Any, float]]:
        """The log probability that a sentence begins so, and that of each next word; None is the end."""
        tops, total = [_WrightVertex(self.start, 0)], 0.0
        for level, word in enumerate(words, 1):
            symbol = (word,)
            shifts = {
                (top.state.after(symbol), top): top.state.shifts[symbol]
                for top in tops
                if symbol in top.state.shifts
            }
            mass = sum(top.forward * p for (_, top), p in shifts.items())
            if not mass:
                return -math.inf, {}
            # Each word's probability is taken out, so that nothing underflows.
            tops, total = (
                self._reduce({edge: p / mass for edge, p in shifts.items()}, level, clock),
                total + math.log(mass),
            )
        following: dict[Any, float] = defaultdict(float)
        for top in tops:
            for (word,), p in (*top.state.shifts.items(), ((None,), top.state.reductions.get(0, 0))):
                following[word] += top.forward * p
        return total, {word: p for word, p in following.items() if p}

    def _reduce(
        self, shifted: dict[tuple[WrightState, _WrightVertex], float], level: int, clock: Clock
    ) -> list[_WrightVertex]:
        """Pass each edge's probability on through its reductions, short edges first, until none is left."""
        tops: dict[WrightState, _WrightVertex] = {}
        pending: list[dict[tuple[WrightState, _WrightVertex], float]] = [
            defaultdict(float) for _ in range(level)
        ]
        pending[-1].update(shifted)
        for edges in reversed(pending):
            while edges:
                clock.check()
                state, below = edge = next(iter(edges))
                gain = edges.pop(edge)
                top = tops.get(state) or tops.setdefault(state, _WrightVertex(state, level))
                if gain <= _NEGLIGIBLE * top.edges[below]:
                    continue
                top.edges[below] += gain
                for number, p in state.reductions.items():
                    for base, q in below.ancestors(len(self.bodies[number]) - 1).items() if number else ():
                        pending[base.level][base.state.after(self.heads[number]), base] += gain * p * q
        for top in tops.values():
            top.forward = sum(p * below.forward for below, p in top.edges.items())
        return list(tops.values())
