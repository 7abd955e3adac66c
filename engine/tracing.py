"""Any strategy's steps, told in its own terms.

A strategy reports each step as four integers, which it does anyway in order to be counted and timed.
Only here are they given a meaning. What a step has made is whatever is new in the chart by the next.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cython.cimports.hornbeam.engine.native import (
    COMPLETE,
    EXIT,
    EXTEND,
    LEAP,
    MATCH,
    NONE,
    PREDICT,
    PROJECT,
    REDUCE,
    SCAN,
    SHIFT,
    SOLVE,
    TRY,
)

from hornbeam.dsl.errors import Place
from hornbeam.engine.compiled import CompiledRunner
from hornbeam.engine.lr.stacks import GraphParser
from hornbeam.engine.notation import Notation
from hornbeam.engine.result import Result
from hornbeam.engine.strategies.descent import Descent
from hornbeam.engine.strategies.shift_reduce import ShiftReduce

_ACTIONS = {
    PREDICT: "predict",
    SCAN: "scan",
    COMPLETE: "complete",
    PROJECT: "project",
    SOLVE: "solve",
    LEAP: "leap",
}
# Where a strategy's own literature has other names.
_OWN_TERMS = {
    "chart": {"predict": "bottom-up", "scan": "fundamental", "complete": "fundamental"},
    "cky": {"predict": "begin", "scan": "split", "complete": "split", "project": "close"},
}


class Span(NamedTuple):
    """An item or a constituent."""

    text: str
    start: int
    end: int
    is_complete: bool

    def __str__(self) -> str:
        return self.text if self.start < 0 else f"{self.text} [{self.start},{self.end}]"


@dataclass
class Event:
    action: str
    detail: str
    position: int
    rule: Place | None = None
    made: list[Span] = field(default_factory=list)
    # If nothing new was made: "packed" into a known node, "again" for work that was done before, or "fails".
    outcome: str = ""
    # In a search tree, how deep the step is. With an LR table, the state that it is in.
    depth: int = 0
    state: int | None = None
    stack: str = ""
    # New edges of a graph of stacks: the two vertices as (number, state, position), and the label.
    edges: list[tuple[tuple[int, int, int], tuple[int, int, int], str]] = field(default_factory=list)


class Trace(NamedTuple):
    events: list[Event]
    is_cut: bool
    result: Result


def trace(
    runner: CompiledRunner, words: Iterable[Any], most: int, timeout: float | None, first: bool
) -> Trace:
    strategy = runner.strategy
    kinds = {Descent: _Descent, ShiftReduce: _OneStack, GraphParser: _Stacks}
    narrator = next((kind for base, kind in kinds.items() if isinstance(strategy, base)), _Chart)(runner)
    is_cut = False

    def observe(kind: int, a: int, b: int, c: int) -> None:
        nonlocal is_cut
        if not is_cut and kind != EXTEND:
            narrator.settle()
            is_cut = len(narrator.events) >= most
            if not is_cut:
                narrator.tell(kind, a, b, c)

    with runner.plan.lock:
        strategy.observer = observe
        try:
            result = runner.parse(words, timeout, first)
        finally:
            strategy.observer = None
        if not is_cut:
            narrator.settle()
    return Trace(narrator.events, is_cut, result)


class _Narrator:
    def __init__(self, runner: CompiledRunner) -> None:
        self.strategy: Any = runner.strategy
        self.rules, self.notation = runner.rules, Notation(runner.rules)
        self.own_terms = _OWN_TERMS.get(runner.setup.strategy, {})
        self.events: list[Event] = []
        self.mark = (0, 0, 0)

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        raise NotImplementedError

    def span(self, node: int) -> Span:
        found = self.strategy.chart.node_at(node)
        return Span(self.notation.label(found["label"]), found["start"], found["end"], found["label"] >= 0)

    def settle(self) -> None:
        """Credit the last event with what has happened since."""
        nodes, links, rebuilt = self.mark
        self.mark = (*self.strategy.chart.size(), self.strategy.rebuilt)
        if self.events:
            labels = {node: self.strategy.chart.node_at(node) for node in range(nodes, self.mark[0])}
            made = [self.span(node) for node, found in labels.items() if found["start"] != NONE]
            outcome = "again" if self.mark[2] > rebuilt else "packed" if self.mark[1] > links else "fails"
            self.conclude(self.events[-1], made, outcome)

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        event.made, event.outcome = made, "" if made else outcome


class _Chart(_Narrator):
    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        if kind != PREDICT:
            detail = " + ".join([str(self.span(node)) for node in (a, b) if node != NONE])
        elif a != NONE:
            detail = f"from {self.span(a)}"
        else:
            detail = self.notation.category(b) + (" and its left corners" if c == NONE else "")
        action = self.own_terms.get(_ACTIONS[kind], _ACTIONS[kind])
        self.events.append(
            Event(action, detail, self.strategy.position, None if c == NONE else self.notation.place(c))
        )

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        is_prediction = event.action == "predict" and event.rule is None
        super().conclude(
            event, made, "" if is_prediction else "packed" if event.action == "leap" else outcome
        )


class _Descent(_Narrator):
    """Calls and backtracks, in the manner of a Prolog tracer."""

    rebuilt = 0

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        depth, frame = -1, a
        while frame != NONE:
            depth, frame = depth + 1, self.strategy.frame_at(frame)["caller"]
        if kind == EXIT:
            found = self.span(b)
            outcome, self.rebuilt = "again" * (self.strategy.rebuilt > self.rebuilt), self.strategy.rebuilt
            self.events.append(
                Event("exit", str(found), c, made=[found], outcome=outcome, depth=max(depth, 0))
            )
            return
        slot = self.rules.slot_of(self.strategy.frame_at(a)["item"])
        ((symbol, following),) = self.rules.edges_from(slot)
        if kind == TRY:
            goal = self.rules.wanted(self.strategy.frame_at(a)["guide"], following)
            action = "call" if b == self.rules.roots_of(symbol)[0] else "redo"
            detail = f"{self.notation.category(goal)} by {self.notation.rule(b)}"
            self.events.append(Event(action, detail, c, self.notation.place(b), depth=depth))
        elif kind == MATCH:
            fits = self.rules.symbol_at(self.strategy.chart.node_at(b)["label"]) == symbol
            detail = (
                self.span(b).text if fits else f"{self.notation.symbol(symbol)} against {self.span(b).text}"
            )
            self.events.append(
                Event(
                    "match",
                    detail,
                    c,
                    self.notation.place(slot),
                    outcome="" if fits else "fails",
                    depth=depth,
                )
            )

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        """Each event is complete when it is told."""


class _OneStack(_Narrator):
    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        spans = [self.span(node) for node in self.strategy.stack_at(a)]
        position, stack = spans[-1].end if spans else 0, " ".join([span.text for span in spans])
        if kind == SHIFT:
            self.events.append(Event("shift", self.span(b).text, position, stack=stack, depth=len(spans)))
        else:
            rule, place = self.notation.rule(b), self.notation.place(b)
            self.events.append(Event("reduce", rule, position, place, stack=stack, depth=len(spans)))

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        super().conclude(
            event, [span for span in made if span.is_complete], outcome * (event.action == "reduce")
        )


class _Stacks(_OneStack):
    def __init__(self, runner: CompiledRunner) -> None:
        super().__init__(runner)
        self.edges_seen = 0
        # So that states have the numbers that they have in a printed table.
        self.strategy.automaton.explore(2000)

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        entries = self.strategy.stack_at(a)
        parts = [
            f"{'*' * branches}{self.span(node).text} {self.vertex(top)[1]}" for node, top, branches in entries
        ]
        _, state, position = self.vertex(a)
        event = Event("shift", "", position, state=state, stack=" ".join(["0", *parts]))
        if kind == REDUCE:
            event.action, event.detail, event.rule = "reduce", self.notation.rule(b), self.notation.place(b)
        else:
            event.detail = f"{self.span(b).text}, to state {c}"
        self.events.append(event)

    def vertex(self, vertex: int) -> tuple[int, int, int]:
        found = self.strategy.vertex_at(vertex)
        return vertex, found["state"], found["level"]

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        edges = self.strategy.edges_since(self.edges_seen)
        self.edges_seen += len(edges)
        event.edges = [
            (self.vertex(top), self.vertex(below), self.span(node).text) for top, below, node in edges
        ]
        super().conclude(event, made, outcome)
