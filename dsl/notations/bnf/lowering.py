"""From a specification's definitions to grammar rules over character codes.

A group or an option stays in its rule, as a disjunction. A repetition becomes a nonterminal that trees leave out,
and that has one derivation for each way to divide its text into items. A set is one terminal with a test.
"""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.character_sets import CharacterSet, difference, membership_test, union
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Var, nonterminal_key
from hornbeam.dsl.notations.bnf.automata import Automata, NotRegular, TooLarge
from hornbeam.dsl.notations.bnf.dialects import ABNF, ISO, Dialect, dialect_of
from hornbeam.dsl.notations.bnf.expressions import (
    EMPTY,
    MAX_UNROLLED,
    NOTHING,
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
    shown,
    unrolled,
)
from hornbeam.dsl.notations.bnf.faults import example
from hornbeam.dsl.notations.bnf.reading import read_definitions
from hornbeam.dsl.notations.bnf.subtraction import Subtraction
from hornbeam.dsl.notations.builder import Builder

_MAX_NAME_LENGTH = 40


def read_specification(source: Source, notation: str) -> Grammar:
    dialect = dialect_of(source.text, notation)
    if not (definitions := read_definitions(source, dialect)):
        raise source.fault("there is no grammar rule here", example(dialect))
    builder = Builder(source, "abnf" if dialect is ABNF else notation.replace("abnf", "ebnf"))
    return _Lowering(builder, dialect, definitions).grammar()


@cache
def _core() -> tuple[Source, dict[str, Definition]]:
    source = read_source(os.path.join(LIBRARY, "core.abnf"))
    return source, {definition.name.lower(): definition for definition in read_definitions(source, ABNF)}


class _Lowering:
    """`_pending` has the definitions whose rules are still to be made. Each gets there once."""

    def __init__(self, builder: Builder, dialect: Dialect, definitions: list[Definition]) -> None:
        self._builder, self._grammar = builder, builder.grammar
        self._dialect, self._is_abnf = dialect, dialect is ABNF
        self._definitions: dict[str, list[Definition]] = {}
        for definition in definitions:
            self._define(definition)
        self._pending = deque(self._definitions.values())
        self._repetitions: dict[Repetition, str] = {}
        self._name_uses: Counter[str] = Counter()
        self._automata = Automata(self._meaning)
        self._subtraction = Subtraction(self._automata, self._copy)
        # The rules that a subtraction has named, and whose bodies it has yet to give.
        self._copies: deque[tuple[str, Callable[[], Expression]]] = deque()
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
        if self._dialect is ISO:
            return name.replace(" ", "")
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

    def _meaning(self, part: Name | Prose) -> Expression:
        """What an automaton reads in place of a name, or of prose."""
        if isinstance(part, Prose):
            self._warn_of(part)
        elif found := self._lookup(part.text):
            return choice(list(dict.fromkeys(way for each in found for way in alternatives(each.expression))))
        elif self._is_empty(part.text):
            return EMPTY
        else:
            self._warn(self._place, f"{part.text} is not defined, so it matches nothing")
        return NOTHING

    def _is_empty(self, name: str) -> bool:
        return name == "empty" and self._grammar.notation == "bnf" and not self._lookup(name)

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
            case Difference():
                return self._body(self._subtracted(expression))
            case Prose():
                self._warn_of(expression)
                return _terminal(())
            case Name(text) if self._is_empty(text):
                return ()
            case Name(text):
                found = self._lookup(text)
                return (Call(found[0].name if found else text),)
            case Sequence(parts):
                return tuple(item for part in parts for item in self._body(part))
            case Choice():
                bodies = tuple(map(self._body, self._ways(expression)))
                return (Control(";", bodies),) if bodies[1:] else bodies[0]
            case Repetition():
                return self._repeated(expression)

    def _warn_of(self, prose: Prose) -> None:
        kind = "a link" if prose.text.startswith("[") else "prose"
        self._warn(prose.place, f"{prose.text} is {kind}, so it matches nothing")

    def _warn(self, place: Place, text: str) -> None:
        if not any((note.place, note.text) == (place, text) for note in self._grammar.report.notes):
            self._builder.note(place, text)

    def _repeated(self, repetition: Repetition) -> Body:
        part, least, most = repetition.part, repetition.least, repetition.most
        if most == 0 or (least and least != most):
            return self._body(unrolled(repetition))
        if (least, most) == (0, 1):
            return (Control(";", (*map(self._body, self._ways(part)), ())),)
        if least == 1 or (0 < least <= MAX_UNROLLED and type(part) in (Name, Characters)):
            return self._body(Sequence((part,) * least))
        return (Call(self._nonterminal_for(repetition)),)

    def _nonterminal_for(self, repetition: Repetition) -> str:
        """It is named as it is written, and all the rules that have it share it."""
        if repetition not in self._repetitions:
            self._repetitions[repetition] = name = self._new_name(shown(repetition))
            self._pending.appendleft([Definition(name, unrolled(repetition), self._place)])
        return self._repetitions[repetition]

    def _new_name(self, text: str, label: str | None = None) -> str:
        """Name a generated rule. Without a label, trees leave it out."""
        name = stem = text if len(text) <= _MAX_NAME_LENGTH else f"{text[: _MAX_NAME_LENGTH - 3]}..."
        while (name, 0) in self._grammar.labels or self._key(name) in self._definitions:
            self._name_uses[stem] += 1
            name = f"{stem}'{self._name_uses[stem]}"
        self._grammar.labels[nonterminal_key(name)] = label
        return name

    def _subtracted(self, subtraction: Difference) -> Expression:
        with self._explaining(subtraction.place, "this subtraction"):
            expression = self._subtraction.rewritten(subtraction)
            while self._copies:
                name, body = self._copies.popleft()
                self._pending.append([Definition(name, body(), self._place)])
        return expression

    def _copy(self, original: Expression, body: Callable[[], Expression]) -> Name:
        """A copy of one of the user's rules has that rule's label."""
        label = self._lookup(original.text)[0].name if type(original) is Name else None
        name = self._new_name(label or f"{shown(original, True)} - ...", label)
        self._copies.append((name, body))
        return Name(name)

    @contextmanager
    def _explaining(self, place: Place, subject: str) -> Iterator[None]:
        try:
            yield
        except NotRegular as error:
            problem = f"what follows - must be regular, but {error} embeds itself"
            hint = "a rule there may call itself only at its start, or only at its end"
            raise self._grammar.error(place, problem, hint) from None
        except TooLarge:
            problem = f"{subject} is too large to build"
            hint = f"an automaton may have {limits.AUTOMATON_STATES:,} states; large counts need many"
            raise self._grammar.error(place, problem, hint) from None


def _terminal(members: CharacterSet) -> Body:
    if len(members) == 1 and members[0][0] == members[0][1]:
        return (Word(members[0][0]),)
    code = Var("C")
    return Word(code), Goal(membership_test(members, code))
