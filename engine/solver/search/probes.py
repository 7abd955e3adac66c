"""Where a top-down parse has failed: the furthest token that it has refused, and what it has looked for there.

The rules are compiled again with probes, so a parse that succeeds pays nothing. machine/probes.h is their other side.
"""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    String,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    is_a,
    key_of,
    operands,
    variables,
)
from hornbeam.engine.solver.compiler.procedures import INPUT, private
from hornbeam.engine.solver.compiler.sources import Observer, nonterminal_goal, with_calls
from hornbeam.engine.solver.search.solver import Solver

# The activation of the query, and that of everything within a negation.
_QUERY, _MUTED = 0, -1
_END = "end"


class Expectation(NamedTuple):
    """A token that unifies with `pattern` and then passes `test`. A pattern of None is the end of the input."""

    pattern: Term | None
    test: Term


class Activation(NamedTuple):
    """A nonterminal that was being read, by its first rule, and the token at which it began."""

    rule: Rule
    position: int


class Failure(NamedTuple):
    """`activations` are the innermost first. `failed_rules` have a goal that was run there and never succeeded."""

    position: int
    expectations: list[Expectation]
    failed_rules: list[Rule]
    activations: list[Activation]


class Probes(Observer):
    """Each item of a rule becomes Scope.LIBRARY:item(Kind, Activation, Term, Detail), which `call` gives its goals."""

    watches_frontier = True

    def __init__(self, rules: list[Rule]) -> None:
        self._rules = rules
        self._activations: dict[int, Var] = {}

    @cached_property
    def _first_rules(self) -> dict[Nonterminal, int]:
        return {rule.key: number for number, rule in reversed(list(enumerate(self._rules)))}

    def query(self, goal: Term) -> Term:
        *args, before, after = args_of(goal)
        rest = Var(INPUT)
        calling = [private("$call", _QUERY, before), Struct(key_of(goal)[0], *args, before, rest)]
        return chain(",", [*calling, private("$expect", _QUERY, rest, _END), Struct("=", rest, after)])

    def body(self, number: int, rule: Rule) -> Body:
        activation = self._activations.setdefault(number, Var())
        if rule.place.is_built_in and rule.key[0].rpartition(":")[2] == "eos":
            return (_item("end", activation), *rule.body)
        return self._marked(rule.body, activation, number)

    def _marked(self, body: Body, activation: Term, number: int) -> Body:
        marked: list[Item] = []
        tested: set[int] = set()
        for at, item in enumerate(body):
            if isinstance(item, Control):
                if item.name == "\\+":
                    marked.append(_item("end" if _is_any_token(item.bodies[0]) else "position", activation))
                inner = _MUTED if item.name == "\\+" else activation
                marked.append(
                    replace(item, bodies=tuple(self._marked(b, inner, number) for b in item.bodies))
                )
            elif type(item) is Word:
                tests = _tests_of(item, body[at + 1 :])
                tested.update(map(id, tests))
                marked.append(_item("word", activation, item.term, chain(",", (goal.term for goal in tests))))
            elif type(item) is Goal and id(item) not in tested and not self._rules[number].place.is_built_in:
                marked.append(_item("goal", activation, item.term, number))
            elif type(item) in (Call, Dynamic):
                marked.append(_item("call" if type(item) is Call else "closure", activation, item.term))
            else:
                marked.append(item)
        return tuple(marked)

    def call(self, nonterminal: Term, before: Term, after: Term) -> Term:
        if not is_a(nonterminal, ":", 2) or not is_a(nonterminal.args[1], "item", 4):
            return nonterminal_goal(nonterminal, before, after)
        kind, activation, term, detail = nonterminal.args[1].args
        entering, staying = private("$call", activation, before), Struct("=", after, before)
        match kind:
            case "word":
                expecting = private("$expect", activation, before, Struct("token", term, detail))
                goals = [expecting, Struct("=", before, Struct(CONS, term, after))]
            case "goal":
                tried, passed = (
                    private("$expect", activation, before, Struct(e, detail)) for e in ("tried", "passed")
                )
                goals = [entering, tried, with_calls(term), passed, staying]
            case "end":
                goals = [private("$expect", activation, before, _END), staying]
            case "position":
                goals = [entering, staying]
            case "closure":
                expecting = private("$expect", activation, before, Struct("body", term))
                goals = [entering, expecting, Struct("call", term, before, after)]
            case _:
                goals = [entering, nonterminal_goal(term, before, after)]
        return chain(",", goals)

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        rule, activation = self._rules[number], self._activations[number]
        entering = private("$enter", self._first_rules[rule.key], lists[0], activation)
        if rule.body and type(rule.body[0]) is Clausal:
            # A plain clause shows only where it begins and ends.
            return [entering, private("$call", activation, lists[0]), *goals]
        return [entering, *goals]

    def failure(self, solver: Solver, has_thrown: bool) -> Failure:
        """After a run. What has thrown has done so where the parse last was, and not at the frontier."""
        machine = solver.machine
        position, activation = machine.latest_probe
        if not has_thrown and position != machine.frontier:
            position, activation = machine.frontier, _QUERY
        noted = (
            []
            if has_thrown
            else [(kept.term(lambda _: Var()), by) for kept, by in machine.take_expectations()]
        )
        expectations = [
            Expectation(None, "true") if term == _END else Expectation(*args_of(term))
            for term, _ in noted
            if term == _END or is_a(term, "token", 2)
        ]
        bodies = (operands(term.args[0], ",")[0] for term, _ in noted if is_a(term, "body", 1))
        expectations += (Expectation(word, "true") for body in bodies for word in _first_word(body))
        goals = Counter(
            term.args[0] for term, _ in noted if is_a(term, "tried", 1) or is_a(term, "passed", 1)
        )
        failed = [
            self._rules[number]
            for number, notes in sorted(goals.items())
            if notes == 1 and type(number) is int
        ]
        paths = [self._path(solver, by) for by in sorted({activation, *(by for _, by in noted)})]
        # Those that began at the frontier say what was looked for, and the others what was being read.
        if not has_thrown:
            paths = [[each for each in path if each.position < position] or path[-1:] for path in paths]
        return Failure(position, expectations, failed, max(paths, key=len))

    def _path(self, solver: Solver, activation: int) -> list[Activation]:
        found = solver.machine.activations_from(activation)
        return [Activation(self._rules[number], position) for number, position in found if position >= 0]


def _item(kind: str, activation: Term, term: Term = NIL, detail: Term = NIL) -> Call:
    return Call(private("item", kind, activation, term, detail))


def _first_word(body: Term) -> list[Term]:
    """Of terminals that are only known when the rule runs, as the brackets given to sequence//5 are."""
    if type(body) is String:
        return list(map(ord, body.text[:1]))
    return [body.args[0]] if is_a(body, CONS, 2) else []


def _is_any_token(body: Body) -> bool:
    return len(body) == 1 and type(body[0]) is Word and type(body[0].term) is Var


def _tests_of(word: Word, later: Body) -> list[Goal]:
    """The goals that follow a terminal at once, cuts aside, as far as the last that looks at it."""
    following = takewhile(
        lambda item: type(item) is Goal or (type(item) is Control and item.name == "!"), later
    )
    goals, own = [item for item in following if isinstance(item, Goal)], set(variables(word.term))
    while goals and own.isdisjoint(variables(goals[-1].term)):
        goals.pop()
    return goals
