"""Where a top-down parse has failed: the furthest token that it has refused, and what it has looked for there.

The rules are compiled again with probes, so a parse that succeeds pays nothing. machine/probes.h is their other side.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

from hornbeam.dsl.analysis.rewriting.climbing import is_level_test
from hornbeam.dsl.analysis.rewriting.corners import Origin
from hornbeam.dsl.model.grammar import Body, Call, Clausal, Control, Dynamic, Goal, Grammar, Item, Rule, Word
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    chain,
    is_a,
    key_of,
    list_parts,
    make_list,
    operands,
)
from hornbeam.engine.solver.compiler.procedures import INPUT, SourceClause, private
from hornbeam.engine.solver.compiler.sources import Observer, nonterminal_goal, with_calls
from hornbeam.engine.solver.search.plain_probes import END, MUTED, QUERY, PlainProbes, looking_at
from hornbeam.engine.solver.search.solver import Solver

# What was written as one string is one literal, without the white space at its ends.
_LITERAL = re.compile(r"[^\x00-\x20\x7f-\x9f][^\x00-\x1f\x7f-\x9f]*[^\x00-\x20\x7f-\x9f]")


class Expectation(NamedTuple):
    """A token that unifies with `pattern` and then passes `test`. A pattern of None is the end of the input.

    If that token begins a literal of several characters, `literal` is the whole of it.
    `depth` is the number of open rules around the place that looks for it.
    """

    pattern: Term | None
    test: Term = "true"
    literal: str = ""
    depth: int = 0


class Activation(NamedTuple):
    """A nonterminal that was being read, by its first rule, and the token at which it began."""

    rule: Rule
    position: int
    is_in_second_pass: bool = False


class Failure(NamedTuple):
    """`activations` are the innermost first. `failed_rules` have a goal that was run there and never succeeded."""

    position: int
    expectations: list[Expectation]
    failed_rules: list[Rule]
    activations: list[Activation]
    second_pass: "SecondPass | None" = None


class SecondPass(NamedTuple):
    """A list that a goal has given to a nonterminal in vain. The positions of its `failure` count these tokens.

    `bounds` has the start and the end of each token in the input, if it could be traced.
    """

    tokens: list[Term]
    bounds: list[tuple[int, int] | None]
    failure: Failure


class Probes(Observer):
    """Each item of a rule becomes Scope.LIBRARY:item(Kind, Activation, Term, Detail), which `call` gives its goals."""

    watches_frontier = follows_rewriting = True

    def __init__(self, grammar: Grammar, character: type | None) -> None:
        """`character` is the type of the input's tokens, if they are characters: int or str."""
        self._rules, self._character, self._plain = grammar.rules, character, PlainProbes(grammar)
        self._activations: dict[int, Var] = {}
        self._has_layer = grammar.token_layer is not None
        # The number of the rule of each goal that has a probe.
        self._goal_rules: list[int] = []

    @cached_property
    def _first_rules(self) -> dict[Nonterminal, int]:
        return {rule.key: number for number, rule in reversed(list(enumerate(self._rules)))}

    def query(self, goal: Term) -> Term:
        *args, before, after = args_of(goal)
        rest = Var(INPUT)
        calling = [private("$call", QUERY, before), Struct(key_of(goal)[0], *args, before, rest)]
        return chain(",", [*calling, private("$expect", QUERY, rest, END), Struct("=", rest, after)])

    def body(self, number: int, rule: Rule) -> Body:
        activation = self._activations.setdefault(number, Var())
        if rule.place.is_built_in and rule.key[0].rpartition(":")[2] == "eos":
            return (_item("end", activation), *rule.body)
        if rule.body and type(rule.body[0]) is Clausal:
            *lists, goal = rule.body[0].parts
            probed, goal = self._plain.clause(tuple(lists), {0}, {1}, goal, activation)
            return (Clausal(Struct(":-", Struct("-", *probed), goal)),)
        return self._marked(rule.body, activation, number)

    def helper(self, key: Predicate, clause: SourceClause) -> SourceClause:
        args, body = self._plain.helper(key, clause.args, clause.body)
        return SourceClause(args, body, clause.place, clause.scope)

    def _marked(self, body: Body, activation: Term, number: int) -> Body:
        marked: list[Item] = []
        tested: set[int] = set()
        literals = dict(self._literals(body))
        literal_end = 0
        # Precedence climbing compares levels after an operator. Where that would fail, the operator is not expected.
        levels = make_list([item.term for item in body if type(item) is Goal and is_level_test(item)])
        for at, item in enumerate(body):
            if at < literal_end:
                continue
            if at in literals:
                literal_end = at + len(literals[at])
                words = make_list([word.term for word in body[at:literal_end] if type(word) is Word])
                marked.append(_item("literal", activation, words, Struct("-", literals[at], levels)))
            elif isinstance(item, Control):
                if item.name == "\\+":
                    marked.append(_item("end" if _is_any_token(item.bodies[0]) else "position", activation))
                inner = MUTED if item.name == "\\+" else activation
                marked.append(
                    replace(item, bodies=tuple(self._marked(b, inner, number) for b in item.bodies))
                )
            elif type(item) is Word:
                tests = _tests_of(item, body[at + 1 :])
                tested.update(map(id, tests))
                test = chain(",", (goal.term for goal in tests))
                marked.append(_item("word", activation, item.term, Struct("-", test, levels)))
            elif is_span(item) or is_level_test(item):
                marked.append(item)
            elif type(item) is Goal and id(item) not in tested and not self._rules[number].place.is_built_in:
                goal = self._plain.goal(item.term, activation, set())
                marked.append(_item("goal", activation, goal, len(self._goal_rules)))
                self._goal_rules.append(number)
            elif type(item) in (Call, Dynamic):
                marked.append(_item("call" if type(item) is Call else "closure", activation, item.term))
            else:
                marked.append(item)
        return tuple(marked)

    def _literals(self, body: Body) -> Iterator[tuple[int, str]]:
        """Yield each literal of several characters, with the index of its first."""
        text = "".join(self._character_of(item.term) if type(item) is Word else "\0" for item in body)
        # Some notations do not keep the bounds of their strings, but letters side by side are a word in any case.
        starts = [
            at
            for at, item in enumerate(body)
            if not (at and type(item) is Word and (item.continues or text[at - 1 : at + 1].isalpha()))
        ]
        for start, end in pairwise([*starts, len(body)]):
            yield from ((found.start(), found.group()) for found in _LITERAL.finditer(text, start, end))

    def _character_of(self, token: Term) -> str:
        """Return a control character for a token that is no character."""
        if type(token) is self._character is int:
            return chr(token) if 0 <= token < 0x110000 else "\0"
        return token if type(token) is self._character is str and len(token) == 1 else "\0"

    def call(self, nonterminal: Term, before: Term, after: Term) -> Term:
        if not is_a(nonterminal, ":", 2) or not is_a(nonterminal.args[1], "item", 4):
            return nonterminal_goal(nonterminal, before, after)
        kind, activation, term, detail = nonterminal.args[1].args
        entering, staying = private("$call", activation, before), Struct("=", after, before)
        match kind:
            case "word":
                test, levels = args_of(detail)
                expecting = private("$expect", activation, before, _note(levels, term, test))
                goals = [expecting, Struct("=", before, Struct(CONS, term, after))]
            case "literal":
                words, (literal, levels) = list_parts(term)[0], args_of(detail)
                expecting = private("$expect", activation, before, _note(levels, words[0], "true", literal))
                goals = [expecting, Struct("=", before, make_list(words, after))]
            case "goal":
                tried, passed = (
                    private("$expect", activation, before, Struct(e, detail)) for e in ("tried", "passed")
                )
                goals = [entering, tried, with_calls(term), passed, staying]
            case "end":
                goals = [private("$expect", activation, before, END), staying]
            case "position":
                goals = [entering, staying]
            case "closure":
                expecting = private("$expect", activation, before, Struct("body", term))
                goals = [entering, expecting, Struct("call", term, before, after)]
            case _:
                goals = [entering, nonterminal_goal(term, before, after)]
        if kind in ("call", "closure") and self._plain.has_second_pass:
            goals.insert(1, private("$called", activation, before, term))
        return chain(",", goals)

    def clause(self, number: int, head: Term, lists: list[Term], goals: list[Term]) -> list[Term]:
        rule, activation = self._rules[number], self._activations[number]
        entering = private("$enter", self._first_rules[rule.key], lists[0], activation)
        return [entering, *goals]

    def rewritten_clause(self, origin: Origin, before: Term, goals: list[Term]) -> list[Term]:
        """The written rule is entered within the nonterminal that was called, which all rounds of a loop share."""
        called, rule = Var(), self._rules[origin.number]
        entering = [private("$enter", self._first_rules[self._rules[origin.called].key], before, called)]
        if rule.key != self._rules[origin.called].key:
            entering.append(private("$call", called, before))
            entering.append(
                private("$enter", self._first_rules[rule.key], before, self._activations[origin.number])
            )
        else:
            entering.append(Struct("=", self._activations[origin.number], called))
        if origin.goes_on:
            goals = [*goals[:-1], private("$call", called, args_of(goals[-1])[-2]), goals[-1]]
        return [*entering, *goals]

    def failure(self, solver: Solver, has_thrown: bool) -> Failure:
        """After a run. What has thrown has done so where the parse last was, and not at the frontier."""
        failure = self._failure(solver, has_thrown)
        if has_thrown or (taken := solver.machine.take_second_pass()) is None:
            return failure
        tokens, offsets = list_parts(taken[0].term(lambda _: Var()))[0], taken[1]
        bounds = [pair if pair[0] >= 0 else None for pair in zip(offsets[::2], offsets[1::2], strict=True)]
        return failure._replace(second_pass=SecondPass(tokens, bounds, self._failure(solver, False, True)))

    def _failure(self, solver: Solver, has_thrown: bool, is_second: bool = False) -> Failure:
        machine = solver.machine
        position, activation = machine.latest_probe
        if not has_thrown and position != machine.frontier:
            position, activation = machine.frontier, QUERY
        noted = (
            []
            if has_thrown
            else [(kept.term(lambda _: Var()), by) for kept, by in machine.take_expectations()]
        )
        goals = Counter(
            term.args[0] for term, _ in noted if is_a(term, "tried", 1) or is_a(term, "passed", 1)
        )
        failed = {self._goal_rules[goal] for goal, notes in goals.items() if notes == 1 and type(goal) is int}
        callers = sorted({activation, *(by for _, by in noted)})
        expecting = {by for term, by in noted if self._expectations(term)}
        paths = [self._path(solver, by) for by in callers]
        depths = dict(zip(callers, map(len, paths), strict=True))
        # Those that began at the frontier say what was looked for, and the others what was being read.
        if not has_thrown:
            paths = [
                [each for each in path if each.position < position or each.is_in_second_pass != is_second]
                or path[-1:]
                for path in paths
            ]
        rules = [self._rules[number] for number in sorted(failed)]
        expectations = [
            each._replace(depth=depths[by]) for term, by in noted for each in self._expectations(term)
        ]
        # Above a token layer, the outermost rule that waits for a token is the one that is left unfinished.
        waiting = [path for by, path in zip(callers, paths, strict=True) if path and by in expecting]
        path = min(waiting, key=len) if self._has_layer and waiting else max(paths, key=len)
        return Failure(position, expectations, rules, path)

    def _expectations(self, note: Term) -> list[Expectation]:
        note = within_levels(note)
        if note == END or (is_a(note, "rest", 1) and note.args[0] is NIL):
            return [Expectation(None)]
        if is_a(note, "token", 2):
            return [Expectation(note.args[0], note.args[1])]
        if is_a(note, "token", 3):
            return [Expectation(note.args[0], literal=str(note.args[2]))]
        if not is_a(note, "body", 1) and not is_a(note, "rest", 1):
            return []
        # These terminals are only known when the rule runs, as the brackets given to sequence//5 are.
        first = operands(args_of(note)[0], ",")[0]
        words: list[Term] = list_parts(first)[0]
        if type(first) is String:
            words = list(first.text) if self._character is str else list(map(ord, first.text))
        literal = _LITERAL.match("".join(map(self._character_of, words)))
        return [Expectation(word, literal=literal.group() if literal else "") for word in words[:1]]

    def _path(self, solver: Solver, activation: int) -> list[Activation]:
        found = solver.machine.activations_from(activation)
        return [Activation(self._rules[number], at, is_second) for number, at, is_second in found if at >= 0]


def _note(levels: Term, *args: Term) -> Term:
    return Struct("token", *args) if levels is NIL else Struct("levels", levels, Struct("token", *args))


def within_levels(note: Term) -> Term:
    """Return an operator's note without its comparisons of levels, or [] if one of them fails."""
    if not is_a(note, "levels", 2):
        return note
    pairs = map(args_of, list_parts(note.args[0])[0])
    fails = any(type(level) is int and type(limit) is int and level > limit for level, limit in pairs)
    return NIL if fails else note.args[1]


def _item(kind: str, activation: Term, term: Term = NIL, detail: Term = NIL) -> Call:
    return Call(private("item", kind, activation, term, detail))


def _is_any_token(body: Body) -> bool:
    return len(body) == 1 and type(body[0]) is Word and type(body[0].term) is Var


def _tests_of(word: Word, later: Body) -> list[Goal]:
    """The goals that follow a terminal at once, cuts aside, as far as the last that looks at it."""
    following = takewhile(
        lambda item: type(item) is Goal or (type(item) is Control and item.name == "!"), later
    )
    goals = [item for item in following if isinstance(item, Goal)]
    return goals[: len(looking_at(word.term, [goal.term for goal in goals]))]
