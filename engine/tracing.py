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
    is_word: bool = False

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
    used: list[Span] = field(default_factory=list)
    # In a search: how deep the step is, the step that it goes on from (0 for none), and whether it ends a parse.
    depth: int = 0
    parent: int = 0
    is_parse: bool = False
    # With an LR table: the state, and the vertex that has it.
    state: int | None = None
    top: int | None = None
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
    # The last parse has left its time limit behind.
    runner.rules.clock.restart(None)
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
            runner.rules.clock.restart(None)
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
        label = found["label"]
        is_word = label >= 0 and self.notation.is_terminal(label)
        return Span(self.notation.label(label), found["start"], found["end"], label >= 0, is_word)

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
        used = [self.span(node) for node in ([a] if kind == PREDICT else [a, b]) if node != NONE]
        if kind != PREDICT:
            detail = " + ".join(map(str, used))
        elif a != NONE:
            detail = f"from {self.span(a)}"
        else:
            detail = self.notation.category(b) + (" and its left corners" if c == NONE else "")
        action = self.own_terms.get(_ACTIONS[kind], _ACTIONS[kind])
        self.events.append(
            Event(
                action,
                detail,
                self.strategy.position,
                None if c == NONE else self.notation.place(c),
                used=used,
            )
        )

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        is_prediction = event.action == "predict" and event.rule is None
        super().conclude(
            event, made, "" if is_prediction else "packed" if event.action == "leap" else outcome
        )


class _Descent(_Narrator):
    """Calls and backtracks, in the manner of a Prolog tracer."""

    def __init__(self, runner: CompiledRunner) -> None:
        super().__init__(runner)
        self.rebuilt = 0
        # By frame, the step after which it had a choice.
        self.choices: dict[int, int] = {}

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        parent = len(self.events)
        if kind != EXIT:
            self.choices = {frame: step for frame, step in self.choices.items() if frame <= a}
            parent = self.choices.setdefault(a, parent)
        self.describe(kind, a, b, c)
        self.events[-1].parent, self.events[-1].is_parse = parent, kind == EXIT and a == NONE

    def describe(self, kind: int, a: int, b: int, c: int) -> None:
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


class _Reducer(_Narrator):
    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        super().conclude(
            event, [span for span in made if span.is_complete], outcome * (event.action == "reduce")
        )


class _OneStack(_Reducer):
    def __init__(self, runner: CompiledRunner) -> None:
        super().__init__(runner)
        # By entry of the stacks, the step that pushed it.
        self.pushers: list[int] = []

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        spans = [self.span(node) for node in self.strategy.stack_at(a)]
        position, stack = spans[-1].end if spans else 0, " ".join([span.text for span in spans])
        if kind == SHIFT:
            self.events.append(Event("shift", self.span(b).text, position, stack=stack, depth=len(spans)))
        else:
            rule, place = self.notation.rule(b), self.notation.place(b)
            self.events.append(Event("reduce", rule, position, place, stack=stack, depth=len(spans)))
        # Entries that have been pushed since the last step are its work, unless the search has dropped them.
        entries = self.strategy.entry_count()
        self.pushers = (self.pushers + [len(self.events) - 1] * entries)[:entries]
        self.events[-1].parent = 0 if a == NONE else self.pushers[a]

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        super().conclude(event, made, outcome)
        is_top = event.action == "reduce" and event.rule is not None and not event.rule.line
        is_whole = event.depth == 1 and event.position == self.strategy.sentence.length
        event.is_parse = is_top and is_whole and event.detail.startswith(self.notation.symbol(0))


class _Stacks(_Reducer):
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
        event = Event("shift", "", position, state=state, top=a, stack=" ".join(["0", *parts]))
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
