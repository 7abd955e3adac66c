"""Any strategy's moves, told in its own terms.

A strategy reports each step as four integers, which it does anyway in order to be counted and timed.
Only here are they given a meaning. What a move has made is whatever is new in the chart by the next.
A move can cost several steps: a reduction has one for each daughter, and a goal one for each inference.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from hornbeam.engine.encoding.labels import Labels
from hornbeam.engine.encoding.symbols import SymbolKind
from hornbeam.engine.forest.strategy import ABSENT, StepKind
from hornbeam.engine.input.document import Input
from hornbeam.engine.lr.stacks import GraphParser
from hornbeam.engine.native.verdicts import CyclicTerm, Status
from hornbeam.engine.run.moves import Event, Span, Trace
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.routing import Engine
from hornbeam.engine.run.runners import Runners
from hornbeam.engine.run.tabular import ChartRunner
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.run.top_down_tracing import trace_top_down
from hornbeam.engine.strategies.shift_reduce import ShiftReduce

_ACTIONS: dict[int, str] = {
    StepKind.PREDICT: "predict",
    StepKind.SCAN: "scan",
    StepKind.COMPLETE: "complete",
    StepKind.PROJECT: "project",
    StepKind.SOLVE: "solve",
    StepKind.LEO: "leap",
}
# Where a strategy's own literature has other names.
_OWN_TERMS = {
    "chart": {"predict": "bottom-up", "scan": "fundamental", "complete": "fundamental"},
    "cky": {"predict": "begin", "scan": "split", "complete": "split", "project": "close"},
}
_AN_ISLAND = ", an island"
# So many states of an LR table get the numbers that they have in a printed one.
_NUMBERED_STATES = 2000


def trace(runners: Runners, input: Input, max_moves: int, timeout: float | None, first: bool) -> Trace:
    """For a strategy whose runner `can_be_traced`."""
    runner, parse = runners[Engine.OWN], partial(runners.parse, input, timeout, first)
    with runner.lock:
        if runner.must_prepare():
            runner.prepare()
        if isinstance(runner, TopDownRunner):
            return trace_top_down(runner, parse, input, max_moves, timeout, first)
        assert isinstance(runner, ChartRunner)
        return _trace_steps(runner, parse, max_moves)


def can_be_traced(runners: Runners) -> bool:
    return runners.setup.strategy != "auto" and isinstance(runners[Engine.OWN], ChartRunner | TopDownRunner)


def _trace_steps(runner: ChartRunner, parse: Callable[[], Result], max_moves: int) -> Trace:
    total = 0

    def observe(kind: int, a: int, b: int, c: int) -> None:
        nonlocal total
        if not narrator.is_move(kind, a, b, c):
            return
        total += 1
        if total <= max_moves + 1:
            narrator.settle()
            narrator.tell(kind, a, b, c)
        if total == max_moves + 1:
            narrator.cut()

    if isinstance(runner.strategy, GraphParser) and runner.strategy.steps:
        # Earlier parses have numbered the states in the order in which they needed them.
        runner.prepare()
    strategy = runner.strategy
    # The last parse has left its time limit behind.
    runner.rules.clock.restart(None)
    kinds = {ShiftReduce: _OneStack, GraphParser: _Stacks}
    narrator = next((kind for base, kind in kinds.items() if isinstance(strategy, base)), _Chart)(runner)
    strategy.observer = observe
    try:
        result = parse()
    finally:
        strategy.observer = None
        runner.rules.clock.restart(None)
    if 0 < total <= max_moves:
        narrator.settle()
        narrator.end(result)
    return Trace(
        narrator.events, total > max_moves, None if result.status == Status.TIMEOUT else total, result
    )


class _Narrator:
    """Turns a strategy's steps into events. What an event has made is only known when the next one comes."""

    def __init__(self, runner: ChartRunner) -> None:
        self.strategy: Any = runner.strategy
        self.rules, self.labels = runner.rules, Labels(runner.rules, runner.vocabulary.spell)
        self.own_terms = _OWN_TERMS.get(runner.setup.strategy, {})
        self.events: list[Event] = []
        self.mark = (0, 0, 0)

    def is_move(self, kind: int, a: int, b: int, c: int) -> bool:
        return bool(kind != StepKind.EXTEND)

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        raise NotImplementedError

    def cut(self) -> None:
        """The last event is one too many."""
        self.events.pop()

    def end(self, result: Result) -> None:
        """There are no more events."""

    def label_of(self, node: int) -> int:
        return int(self.strategy.chart.node_at(node)["label"])

    def span(self, node: int) -> Span:
        found = self.strategy.chart.node_at(node)
        label = found["label"]
        is_word = label >= 0 and self.labels.is_terminal(label)
        return Span(self.labels.label(label), found["start"], found["end"], label >= 0, is_word)

    def settle(self) -> None:
        """Credit the last event with what has happened since."""
        nodes, links, rebuilt = self.mark
        self.mark = (*self.strategy.chart.size(), self.strategy.rebuilt)
        if self.events:
            labels = {node: self.strategy.chart.node_at(node) for node in range(nodes, self.mark[0])}
            made = [self.span(node) for node, found in labels.items() if found["start"] != ABSENT]
            outcome = "again" if self.mark[2] > rebuilt else "packed" if self.mark[1] > links else "fails"
            self.conclude(self.events[-1], made, outcome)

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        event.made, event.outcome = made, "" if made else outcome


class _Chart(_Narrator):
    """For the strategies that combine items in a chart."""

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        used = [self.span(node) for node in ([a] if kind == StepKind.PREDICT else [a, b]) if node != ABSENT]
        if kind != StepKind.PREDICT:
            detail = " + ".join(map(str, used))
        elif a != ABSENT:
            detail = f"from {self.span(a)}"
        else:
            detail = self.labels.category(b) + (" and its left corners" if c == ABSENT else "")
        action, place = _ACTIONS[kind], None if c == ABSENT else self.labels.place(c)
        event = Event(self.own_terms.get(action, action), detail, self.strategy.position, place, used=used)
        if kind == StepKind.SOLVE and self.rules.kind_of(self.label_of(b)) == SymbolKind.ISLAND:
            event.detail += _AN_ISLAND
        elif kind == StepKind.LEO and a != ABSENT:
            item = self.rules.advance(-2 - self.label_of(a), self.label_of(b), c)
            mother = self.labels.category(self.rules.built_by(item)[0])
            event.action, event.detail = "fill in", f"{detail}, which a leap skipped"
            event.made = [Span(mother, used[0].start, used[1].end, True)]
        self.events.append(event)

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        if event.action == "leap":
            outcome = "packed"
        elif event.action == "predict" and event.rule is None:
            outcome = ""
        super().conclude(event, made or event.made, outcome)


class _Search(_Narrator):
    """A move that nothing goes on from is a dead end, unless it is left open."""

    def unfinished(self) -> list[int]:
        """The moves, besides the latest, that were waiting their turn when the search was broken off."""
        return []

    def postponed(self) -> list[int]:
        """The moves that have been put aside to come back to."""
        return []

    def leave_open(self, moves: list[int]) -> None:
        for move in moves:
            if 0 < move <= len(self.events):
                self.events[move - 1].is_open = True

    def cut(self) -> None:
        self.leave_open([self.events.pop().parent, *self.unfinished(), *self.postponed()])

    def end(self, result: Result) -> None:
        self.leave_open(self.postponed())
        # A bottom-up search reports a goal's error, or a cyclic term, only once it has run its course.
        has_thrown = self.strategy.code is not None and self.strategy.code.error is not None
        if result.status in (Status.PARSED, Status.REJECTED) or has_thrown or type(result.stop) is CyclicTerm:
            return
        self.leave_open([len(self.events), *self.unfinished()])
        if result.status == Status.LOOPS:
            self.events[-1].outcome = "loops"


class _Reducer(_Narrator):
    """For the strategies that shift and reduce. They show only complete constituents."""

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        super().conclude(
            event, [span for span in made if span.is_complete], outcome if event.action == "reduce" else ""
        )


class _OneStack(_Reducer, _Search):
    """For shift-reduce, whose search is a tree of moves on one stack."""

    def __init__(self, runner: ChartRunner) -> None:
        super().__init__(runner)
        # By entry of the stacks, the move that pushed it.
        self.pushers: list[int] = []
        # The entry that the moves now go on from, and the first that they have pushed.
        self.top, self.first_pushed = ABSENT, 0

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        spans = [self.span(node) for node in self.strategy.stack_at(a)]
        position, stack = spans[-1].end if spans else 0, " ".join([span.text for span in spans])
        if kind == StepKind.SHIFT:
            self.events.append(Event("shift", self.span(b).text, position, stack=stack, depth=len(spans)))
        else:
            rule, place = self.labels.rule(b), self.labels.place(b)
            self.events.append(Event("reduce", rule, position, place, stack=stack, depth=len(spans)))
        self.events[-1].parent = 0 if a == ABSENT else self.pushers[a]
        if a != self.top:
            self.top, self.first_pushed = a, len(self.pushers)

    def unfinished(self) -> list[int]:
        return self.pushers[self.first_pushed :]

    def postponed(self) -> list[int]:
        return [self.pushers[entry] for entry in self.strategy.postponed() if entry != ABSENT]

    def conclude(self, event: Event, made: list[Span], outcome: str) -> None:
        super().conclude(event, made, outcome)
        # Entries that have been pushed since the last move are its work, unless the search has dropped them.
        entries = self.strategy.entry_count()
        self.pushers = (self.pushers + [len(self.events)] * entries)[:entries]
        is_top = event.action == "reduce" and event.rule is not None and not event.rule.line
        is_whole = event.depth == 1 and event.position == self.strategy.sentence.length
        event.is_parse = is_top and is_whole and event.detail.startswith(self.labels.symbol(0))


class _Stacks(_Reducer):
    """For the LR strategies, whose stacks are a graph."""

    def __init__(self, runner: ChartRunner) -> None:
        super().__init__(runner)
        self.edges_seen = 0
        self.strategy.automaton.explore(_NUMBERED_STATES)

    def tell(self, kind: int, a: int, b: int, c: int) -> None:
        entries = self.strategy.stack_at(a)
        parts = [
            f"{'*' if branches else ''}{self.span(node).text} {self.vertex(top)[1]}"
            for node, top, branches in entries
        ]
        _, state, position = self.vertex(a)
        event = Event("shift", "", position, state=state, top=a, stack=" ".join(["0", *parts]))
        if kind == StepKind.REDUCE:
            event.action, event.detail, event.rule = "reduce", self.labels.rule(b), self.labels.place(b)
            event.production = self.rules.production_at(b)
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
