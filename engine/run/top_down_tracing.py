"""The moves of a top-down search, in the manner of a Prolog tracer.

The rules are compiled again with a goal at each port, which calls the narrator here. So a parse that is not traced
pays nothing. The machine keeps one number for the narrator, which backtracking restores: it says where the search is.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hornbeam.dsl.model.errors import legible
from hornbeam.dsl.model.grammar import Body, Call, Control, Dynamic, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.terms import (
    CONS,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    chain,
    key_of,
    predicate_of,
    variables,
)
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.engine.input.document import Input
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime, Status
from hornbeam.engine.run.moves import Event, Span, Trace
from hornbeam.engine.run.result import Result
from hornbeam.engine.run.top_down import TopDownRunner
from hornbeam.engine.solver.compiler.procedures import INPUT, private
from hornbeam.engine.solver.compiler.sources import Observer, nonterminal_goal, with_calls


class _Ports(Observer):
    """Each item of a rule becomes Scope.LIBRARY:item(Kind, Term, Activation), which `call` then gives its goals."""

    def __init__(self) -> None:
        # By rule, the variable for the move that has begun it.
        self._activations: dict[int, Var] = {}

    def query(self, goal: Term) -> Term:
        *args, before, after = args_of(goal)
        call = callable_term(key_of(goal)[0], args)
        return Struct(",", self.call(private("item", "call", call, 0), before, after), _port("parsed"))

    def body(self, number: int, rule: Rule) -> Body:
        return self._marked(rule.body, self._activations.setdefault(number, Var()))

    def _marked(self, body: Body, activation: Var) -> Body:
        def marked(item: Item) -> Item:
            if isinstance(item, Control):
                return replace(item, bodies=tuple(self._marked(inner, activation) for inner in item.bodies))
            kind = {Word: "word", Goal: "goal", Call: "call", Dynamic: "closure"}.get(type(item))
            return Call(private("item", kind, item.term, activation)) if kind else item

        return tuple(map(marked, body))

    def call(self, nonterminal: Term, before: Term, after: Term) -> Term:
        kind, term, activation = args_of(args_of(nonterminal)[1])
        start, end, move = Var(), Var(), Var()
        goals = [private("$position", before, start)]
        if kind == "word":
            rest = Var(INPUT)
            goals += [_port("match", activation, term, start), Struct("=", before, Struct(CONS, term, rest))]
            goals += [_port("matched", term), Struct("=", after, rest)]
        elif kind == "goal":
            goals += [
                _port("solve", activation, write(term, names=own_names), start, result=move),
                with_calls(term),
            ]
            goals += [_port("solved", move), Struct("=", after, before)]
        else:
            name = key_of(term)[0] if kind == "call" else "call"
            goals.append(
                _port(
                    "call", activation, name, len(args_of(term)) if kind == "call" else -1, start, result=move
                )
            )
            goals.append(
                nonterminal_goal(term, before, after)
                if kind == "call"
                else Struct("call", term, before, after)
            )
            goals += [private("$position", after, end), _port("returned", move, term, end)]
        return chain(",", goals)

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        activation, start, end = self._activations[number], Var(), Var()
        entering = [
            private("$position", lists[0], start),
            _port("enter", number, head, start, result=activation),
        ]
        return [*entering, *goals, private("$position", lists[-1], end), _port("exit", activation, head, end)]


def _port(name: str, *args: Term, result: Var | None = None) -> Term:
    return private("$trace", Struct(name, *args), result or Var())


_PORTS = _Ports()
# Counting the moves that are not shown is slow too.
_MAX_COUNTED = 20_000


@dataclass
class _Point:
    """Where the search is: after which move, and how deep a rule that is begun there would be."""

    move: int
    depth: int = 0
    has_tried_rule: bool = False


class _Narrator:
    """Has a method for each port. Beyond `max_moves`, moves are only counted."""

    def __init__(self, runner: TopDownRunner, tokens: list[Any], max_moves: int) -> None:
        self._runner, self._tokens, self._max_moves = runner, tokens, max_moves
        self._grammar, self._machine = runner.plan.grammar, runner.solver.machine
        self.begin()

    def __call__(self, port: str, *args: Term) -> int | None:
        if self.total > self._max_moves and port != "begin":
            return self._count(port, *args)
        return getattr(self, port)(*args)  # type: ignore[no-any-return]

    def begin(self) -> None:
        self.events: list[Event] = []
        self.total = 0
        self._points = [_Point(0)]
        # The moves that have begun a goal which has had no solution yet.
        self._unsolved: set[int] = set()
        self._built: set[tuple[Any, ...]] = set()

    def _count(self, port: str, *args: Any) -> int:
        if self.total > self._max_moves + _MAX_COUNTED:
            raise OutOfTime("too many moves to count")
        if port == "call":
            is_move = self._is_tabled(*args[1:3]) or self._has_no_rules(*args[1:3])
            self.total += is_move
            return -1 if self._is_tabled(*args[1:3]) else 0
        if port == "solve":
            self.total += 1
            self._unsolved.add(self.total)
            return self.total
        if port == "solved":
            # Only a goal's later solutions are moves of their own.
            self.total += args[0] not in self._unsolved
            self._unsolved.discard(args[0])
        self.total += port in ("enter", "exit", "match") or (port == "returned" and args[0] != 0)
        return 0

    @property
    def _point(self) -> _Point:
        return self._points[self._machine.last_move]

    def _go_to(self, point: _Point) -> None:
        self._points.append(point)
        self._machine.set_last_move(len(self._points) - 1)

    def _tell(self, event: Event, parent: int | None = None) -> int:
        event.parent = self._point.move if parent is None else parent
        self.events.append(event)
        self.total += 1
        self._go_to(_Point(self.total, event.depth + 1))
        return self.total

    def _within(self, activation: int, action: str, detail: str, position: int, outcome: str = "") -> Event:
        """A move in the rule that an earlier one has begun."""
        if not activation:
            return Event(action, detail, position, outcome=outcome)
        begun = self.events[activation - 1]
        return Event(action, detail, position, begun.rule, depth=begun.depth + 1, outcome=outcome)

    def _is_tabled(self, name: str, arity: int) -> bool:
        return predicate_of(Nonterminal((name, arity))) in self._runner.settings.tabled

    def _has_no_rules(self, name: str, arity: int) -> bool:
        return (name, arity) in self._grammar.report.undefined

    def _category(self, term: Term) -> str:
        return self._grammar.show(term) if type(term) is Struct else str(term)

    def _word(self, word: Term) -> str:
        return "[_]" if variables(word) else f"[{legible(self._runner.vocabulary.spell(word))}]"

    def _symbols(self, rule: Rule) -> str:
        symbols = []
        for item in items_of(rule.body):
            if isinstance(item, Control):
                symbols += ["!"] if item.name == "!" else []
            elif type(item) is Word:
                symbols.append(self._word(item.term))
            else:
                symbols.append(key_of(item.term)[0] if type(item) is Call else "{...}")
        return " ".join(symbols) or "ε"

    # The ports

    def call(self, activation: int, name: str, arity: int, position: int) -> int:
        event = self._within(activation, "look up", name, position)
        if self._has_no_rules(name, arity):
            self._tell(replace(event, action="call", detail=f"{name}, which has no rules", outcome="fails"))
        elif self._is_tabled(name, arity):
            self._tell(event)
            self._point.depth = event.depth
            return self.total
        else:
            self._go_to(_Point(self._point.move, event.depth))
        return 0

    def returned(self, look_up: int, call: Term, end: int) -> None:
        if look_up:
            asked = self.events[look_up - 1]
            span = Span(self._category(call), asked.position, end, True)
            is_just_found = self._point.move == self.total and self.events[-1].action == "exit"
            event = Event("take", f"{span} from the table", end, asked.rule, depth=asked.depth)
            event.used = [known for made in self.events for known in made.made if _is_like(known, span)][:1]
            self._tell(event, None if is_just_found else look_up)

    def enter(self, number: int, head: Term, position: int) -> int:
        point, rule = self._point, self._grammar.rules[number]
        action, point.has_tried_rule = "redo" if point.has_tried_rule else "call", True
        detail = f"{self._category(head)} by {rule.key[0]} -> {self._symbols(rule)}"
        return self._tell(Event(action, detail, position, rule.place, depth=point.depth))

    def exit(self, activation: int, head: Term, end: int) -> None:
        begun = self.events[activation - 1]
        span = Span(self._category(head), begun.position, end, True)
        identity: tuple[object, ...]
        if self._is_tabled(*key_of(head)):
            identity, outcomes = (span,), ("stored", "packed")
        else:
            identity, outcomes = (span, begun.rule, *self._daughters(activation)), ("", "again")
        self._tell(
            Event(
                "exit",
                str(span),
                end,
                made=[span],
                outcome=outcomes[identity in self._built],
                depth=begun.depth,
            )
        )
        self._built.add(identity)

    def _daughters(self, activation: int) -> list[tuple[str, int]]:
        """What a rule has passed on its way to here, and where each ends."""
        found, move, depth = [], self._point.move, self.events[activation - 1].depth + 1
        while move > activation:
            event = self.events[move - 1]
            if event.depth == depth and event.action not in ("call", "redo"):
                found.append((event.detail, event.position))
            move = event.parent
        return found

    def match(self, activation: int, word: Term, position: int) -> None:
        found = self._tokens[position : position + 1]
        against = f"[{legible(str(found[0]))}]" if found else "the end"
        self._tell(
            self._within(activation, "match", f"{self._word(word)} against {against}", position, "fails")
        )

    def matched(self, word: Term) -> None:
        event = self.events[-1]
        event.detail, event.outcome = self._word(word), ""
        event.used = [Span(event.detail, event.position, event.position + 1, True, is_word=True)]

    def solve(self, activation: int, goal: str, position: int) -> int:
        self._unsolved.add(self._tell(self._within(activation, "solve", "{" + goal + "}", position, "fails")))
        return self.total

    def solved(self, move: int) -> None:
        first = self.events[move - 1]
        if move in self._unsolved:
            self._unsolved.remove(move)
            first.outcome = ""
        else:
            self._tell(replace(first), first.parent)

    def parsed(self) -> None:
        self.events[self._point.move - 1].is_parse = True


def _is_like(known: Span, taken: Span) -> bool:
    """A caller may know more of a solution's arguments than the table does."""
    return known[1:] == taken[1:] and known.text.partition("(")[0] == taken.text.partition("(")[0]


def trace_top_down(
    runner: TopDownRunner,
    parse: Callable[[], Result],
    input: Input,
    max_moves: int,
    timeout: float | None,
    first: bool,
) -> Trace:
    """The steps and the time are those of `parse`, which nobody watches. The moves are those of a replay."""
    result, narrator = parse(), _Narrator(runner, list(input.tokens), max_moves)
    watched, runner.solver.foreign.tracer = result.status, narrator
    try:
        if (search := result.search) is not None:
            with search.repeated(timeout) as solver:
                solver.run(search.query(_PORTS), max_solutions=1 if first else None)
    except NoVerdict as stop:
        watched = stop.status
    finally:
        runner.solver.foreign.tracer = None
    events, is_cut = narrator.events, narrator.total > max_moves
    if is_cut and (parent := events.pop().parent):
        events[parent - 1].is_open = True
    elif not is_cut and events and watched not in (Status.PARSED, Status.REJECTED):
        events[-1].is_open = True
        events[-1].outcome = "loops" if watched == Status.LOOPS else events[-1].outcome
    return Trace(events, is_cut, None if watched == Status.TIMEOUT else narrator.total, result)
