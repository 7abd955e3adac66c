"""The left-corner transform, after Rosenkrantz and Lewis, of a group of nonterminals that begin with one another.

A call of the goal G reads the innermost phrase first, and then climbs. `G after B` is the state in which a B has been
read from the place where G began. Its arguments are B's, which are the accumulator, then that place, then G's own.

    B --> b       becomes    G         --> b, G after B
    C --> B, c    becomes    G after B --> c, G after C
                             G after G --> []

So left recursion is a loop, and a first call that several rules share is made once. The longer ways come first.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.grammar import Body, Call, Control, Grammar, Item, Rule, Word
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.marks import AROUND, BEGIN, CLOSE, OPEN, SPAN_FROM, Mark
from hornbeam.dsl.model.spans import is_span, span_of
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Term,
    Var,
    args_of,
    callable_term,
    general,
    nonterminal_key,
)


class Origin(NamedTuple):
    """What a new rule is a part of, by the numbers of written rules: its own, and one of the nonterminal called."""

    number: int
    called: int
    # Where both began, if that is not where the new rule does.
    start: Var | None
    # Whether its last item calls the rules that read the rest.
    goes_on: bool


class Group(NamedTuple):
    """The rules of the `members` are taken apart. The `seeds` are called as they are, where a member begins with one.

    At the `passed` positions, each member hands its own argument to its first call.
    """

    members: list[Nonterminal]
    seeds: list[Nonterminal]
    passed: frozenset[int] = frozenset()


def corner_of(rule: Rule) -> Nonterminal | None:
    """Return the nonterminal that a rule calls before it does anything else."""
    return nonterminal_key(rule.body[0].term) if rule.body and type(rule.body[0]) is Call else None


def state_of(goal: Nonterminal, read: Nonterminal, group: Group) -> Nonterminal:
    name = f"{goal[0]}//{goal[1]} after {read[0]}"
    return Nonterminal((name, read[1] + 1 + goal[1] - len(group.passed)))


class Transform:
    """Makes the rules for one goal of a group. `numbers` has the index of each written rule."""

    def __init__(self, grammar: Grammar, numbers: dict[Rule, int], group: Group, goal: Nonterminal) -> None:
        self._grammar, self._numbers, self._group, self._goal = grammar, numbers, group, goal
        self._inner = {*group.members, *group.seeds}
        self._start = Var("Start")
        self._results = [Var("Result") for _ in range(goal[1] - len(group.passed))]

    def rules(self, may_be_empty: Callable[[Body], bool]) -> Iterator[tuple[Rule, Origin]]:
        yield from self._beginnings(self._goal, {self._goal})
        rules = [rule for key in self._group.members for rule in self._grammar.rules_for[key]]
        climbing = [rule for rule in rules if corner_of(rule) in self._inner]
        units = [rule for rule in climbing if may_be_empty(rule.body[1:])]
        # A rule after which the goal may be complete without another token is tried last.
        complete = reachable([self._goal], lambda key: [corner_of(r) or key for r in units if r.key == key])
        for rule in sorted(climbing, key=lambda rule: rule in units and rule.key in complete):
            corner = rule.body[0]
            assert type(corner) is Call
            tail = self._in_node(AROUND, rule, rule.body[1:])
            yield self._made(
                rule, self._state(corner.term), (*tail, Call(self._state(rule.head))), self._start
            )
        whole = general(self._goal)
        results = [arg for at, arg in enumerate(args_of(whole)) if at not in self._group.passed]
        yield self._made(self._grammar.rules_for[self._goal][0], self._state(whole, results), (), self._start)

    def _beginnings(self, key: Nonterminal, seen: set[Nonterminal]) -> Iterator[tuple[Rule, Origin]]:
        """Yield the goal's own rules, in the order in which a top-down search comes to their first items."""
        for rule in self._grammar.rules_for[key]:
            corner = corner_of(rule)
            if corner is None or corner not in self._inner:
                yield self._beginning(rule, rule.head, self._in_node(OPEN, rule, rule.body))
            elif corner not in seen:
                seen.add(corner)
                if corner in self._group.seeds:
                    yield self._beginning(rule, seed := general(corner), (Call(seed),))
                else:
                    yield from self._beginnings(corner, seen)

    def _beginning(self, rule: Rule, read: Term, body: Body) -> tuple[Rule, Origin]:
        results, passed = iter(self._results), self._group.passed
        args = [args_of(read)[at] if at in passed else next(results) for at in range(self._goal[1])]
        items = (Mark(BEGIN, self._start), *body, Call(self._state(read)))
        return self._made(rule, callable_term(self._goal[0], args), items, None)

    def _made(self, rule: Rule, head: Term, body: Body, start: Var | None) -> tuple[Rule, Origin]:
        called = self._numbers[self._grammar.rules_for[self._goal][0]]
        origin = Origin(self._numbers[rule], called, start, goes_on=bool(body))
        return Rule(head, body, rule.place, is_generated=True), origin

    def _state(self, read: Term, results: list[Term] | None = None) -> Term:
        name = state_of(self._goal, nonterminal_key(read), self._group)[0]
        return callable_term(name, [*args_of(read), self._start, *(results or self._results)])

    def _in_node(self, kind: str, rule: Rule, body: Body) -> Body:
        body = tuple(with_span_from(self._start, item) for item in body)
        is_shown = self._grammar.labels.get(rule.key, "") is not None
        return in_node(kind, self._numbers[rule], body) if is_shown else body


def in_node(kind: str, number: int, body: Body) -> Body:
    """The node opens after the leading words, which can then choose among the rules."""
    words = next((at for at, item in enumerate(body) if type(item) is not Word), len(body))
    return (*body[:words], Mark(kind, number, words), *body[words:], Mark(CLOSE, number, 0))


def with_span_from(start: Var, item: Item) -> Item:
    if isinstance(item, Control):
        return Control(
            item.name, tuple(tuple(with_span_from(start, i) for i in body) for body in item.bodies)
        )
    return Mark(SPAN_FROM, start, span_of(item)) if is_span(item) else item
