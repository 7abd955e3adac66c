"""From a specification's definitions to grammar rules over character codes.

A group or an option stays in its rule, as a disjunction. A repetition becomes a nonterminal that trees leave out,
and that has one derivation for each way to divide its text into items. A set is one terminal with a test.
"""

import os
from collections import deque
from functools import cache

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.character_sets import CharacterSet, difference, membership_test, union
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Var, nonterminal_key
from hornbeam.dsl.notations.bnf.dialects import ABNF, dialect_of
from hornbeam.dsl.notations.bnf.expressions import (
    EMPTY,
    Characters,
    Choice,
    Definition,
    Difference,
    Expression,
    Name,
    Prose,
    Repetition,
    Sequence,
    alternatives,
    choice,
    sequence,
    shown,
)
from hornbeam.dsl.notations.bnf.faults import example
from hornbeam.dsl.notations.bnf.reading import read_definitions
from hornbeam.dsl.notations.builder import Builder

# A larger count is halved, so that 1*998text makes a few dozen rules, and not two thousand.
_MAX_UNROLLED = 8
_MAX_NAME_LENGTH = 40


def read_specification(source: Source, notation: str) -> Grammar:
    dialect = dialect_of(source.text, notation)
    if not (definitions := read_definitions(source, dialect)):
        raise source.fault("there is no grammar rule here", example(dialect))
    return _Lowering(
        Builder(source, "abnf" if dialect is ABNF else notation.replace("abnf", "ebnf")), definitions
    ).grammar()


@cache
def _core() -> tuple[Source, dict[str, Definition]]:
    source = read_source(os.path.join(LIBRARY, "core.abnf"))
    return source, {definition.name.lower(): definition for definition in read_definitions(source, ABNF)}


class _Lowering:
    """`_pending` has the definitions whose rules are still to be made. Each gets there once."""

    def __init__(self, builder: Builder, definitions: list[Definition]) -> None:
        self._builder, self._grammar = builder, builder.grammar
        self._is_abnf = self._grammar.notation == "abnf"
        self._definitions: dict[str, list[Definition]] = {}
        for definition in definitions:
            self._define(definition)
        self._pending = deque(self._definitions.values())
        self._repetitions: dict[Repetition, str] = {}
        self._place = definitions[0].place
        self._grammar.start = definitions[0].name

    def grammar(self) -> Grammar:
        while self._pending:
            definitions = self._pending.popleft()
            name = definitions[0].name
            for definition in definitions:
                self._place, is_generated = definition.place, (name, 0) in self._grammar.labels
                for way in self._ways(definition.expression):
                    rule = Rule(name, self._body(way), self._place, is_generated=is_generated)
                    self._builder.add(rule, (name, way, len(self._grammar.rules) if is_generated else 0))
        return self._builder.finish()

    def _key(self, name: str) -> str:
        return name.lower() if self._is_abnf else name

    def _define(self, definition: Definition) -> None:
        name, place = definition.name, definition.place
        earlier = self._definitions.setdefault(self._key(name), [])
        # An RFC often has its rules twice: in the text, and collected in an appendix.
        if any(other.expression == definition.expression for other in earlier):
            return
        bases = [other for other in earlier if not other.is_incremental]
        if self._is_abnf and bases and not definition.is_incremental:
            problem = f"{name} is already defined, on line {bases[0].place.line}"
            raise self._grammar.error(place, problem, "to add alternatives, write =/")
        if not earlier and definition.is_incremental and (core := self._core_rule(name)):
            earlier.append(core)
        earlier.append(definition)

    def _core_rule(self, name: str) -> Definition | None:
        if not self._is_abnf or name.lower() not in _core()[1]:
            return None
        source, rules = _core()
        self._grammar.report.sources[source.name] = source
        return rules[name.lower()]

    def _lookup(self, name: str) -> list[Definition]:
        if self._key(name) not in self._definitions and (core := self._core_rule(name)):
            self._definitions[self._key(name)] = [core]
            self._pending.append([core])
        return self._definitions.get(self._key(name), [])

    def _ways(self, expression: Expression) -> list[Expression]:
        """Its alternatives. Neighbouring sets are joined unless they overlap, which would lose a parse."""
        ways: list[Expression] = []
        for way in alternatives(expression):
            last = ways[-1] if ways else None
            if (
                type(way) is Characters
                and type(last) is Characters
                and difference(way.members, last.members) == way.members
            ):
                ways[-1] = Characters(union([*last.members, *way.members]))
            else:
                ways.append(way)
        return ways

    def _body(self, expression: Expression) -> Body:
        match expression:
            case Characters(members):
                return _terminal(members)
            case Difference(place=place):
                return _terminal(self._members(expression, place, ()))
            case Prose():
                self._warn_of(expression)
                return _terminal(())
            case Name(text):
                found = self._lookup(text)
                if not found and text == "empty" and self._grammar.notation == "bnf":
                    return ()
                return (Call(found[0].name if found else text),)
            case Sequence(parts):
                return tuple(item for part in parts for item in self._body(part))
            case Choice():
                bodies = tuple(map(self._body, self._ways(expression)))
                return (Control(";", bodies),) if bodies[1:] else bodies[0]
            case Repetition():
                return self._repeated(expression)

    def _warn_of(self, prose: Prose) -> None:
        if not any(note.place == prose.place for note in self._grammar.report.notes):
            self._builder.note(prose.place, f"{prose.text} is prose, so it matches nothing")

    def _repeated(self, repetition: Repetition) -> Body:
        part, least, most = repetition.part, repetition.least, repetition.most
        if most == 0:
            return ()
        if (least, most) == (0, 1):
            return (Control(";", (*map(self._body, self._ways(part)), ())),)
        if least and least != most:
            rest = Repetition(part, 0, None if most is None else most - least)
            return self._repeated(Repetition(part, least, least)) + self._repeated(rest)
        if least == 1 or (0 < least <= _MAX_UNROLLED and type(part) in (Name, Characters)):
            return self._body(Sequence((part,) * least))
        return (Call(self._nonterminal_for(repetition)),)

    def _nonterminal_for(self, repetition: Repetition) -> str:
        """It is named as it is written, and all the rules that have it share it."""
        if repetition not in self._repetitions:
            text = shown(repetition)
            name = text if len(text) <= _MAX_NAME_LENGTH else f"{text[: _MAX_NAME_LENGTH - 3]}..."
            while (name, 0) in self._grammar.labels or name in self._definitions:
                name += "'"
            self._repetitions[repetition], self._grammar.labels[nonterminal_key(name)] = name, None
            self._pending.appendleft([Definition(name, _unrolled(repetition), self._place)])
        return self._repetitions[repetition]

    def _members(self, expression: Expression, place: Place, within: tuple[str, ...]) -> CharacterSet:
        """Of an operand of A - B. `within` has the rules on the way to it."""
        match expression:
            case Characters(members):
                return members
            case Prose():
                self._warn_of(expression)
                return ()
            case Choice(parts):
                return union(pair for part in parts for pair in self._members(part, place, within))
            case Difference(left, right):
                return difference(self._members(left, place, within), self._members(right, place, within))
            case Name(text) if text not in within and (found := self._lookup(text)):
                return self._members(choice([each.expression for each in found]), place, (*within, text))
        problem = f"both sides of - must be sets of single characters, and {shown(expression)[:60]} is not"
        raise self._grammar.error(
            place, problem, "a context-free grammar cannot subtract longer texts; spell it out"
        )


def _terminal(members: CharacterSet) -> Body:
    if len(members) == 1 and members[0][0] == members[0][1]:
        return (Word(members[0][0]),)
    code = Var("C")
    return Word(code), Goal(membership_test(members, code))


def _unrolled(repetition: Repetition) -> Expression:
    """One step of an exact count, or of one from nought. Longer ways come first, so that the first parse is greedy."""
    part, least, most = repetition.part, repetition.least, repetition.most
    if least:
        half = Repetition(part, least // 2, least // 2)
        return sequence([half, half, part] if least % 2 else [half, half])
    if most is None or most <= _MAX_UNROLLED:
        return Choice((sequence([part, Repetition(part, 0, most and most - 1)]), EMPTY))
    power = 1 << (most.bit_length() - 1)
    return Choice((Repetition(part, power, most), Repetition(part, 0, power - 1)))
