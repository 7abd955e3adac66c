"""From a specification's definitions to grammar rules over character codes.

A group or an option stays in its rule, as a disjunction. A repetition becomes a nonterminal that trees leave out,
and that has one derivation for each way to divide its text into items. A set is one terminal with a test.
"""

from collections import Counter, deque
from collections.abc import Callable

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.character_sets import difference, union
from hornbeam.dsl.model.grammar import Body, Call, Control, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import nonterminal_key
from hornbeam.dsl.notations.bnf.automata import Automata, NotRegular, TooLarge
from hornbeam.dsl.notations.bnf.definitions import Definitions
from hornbeam.dsl.notations.bnf.dialects import ABNF, dialect_of
from hornbeam.dsl.notations.bnf.expressions import (
    MAX_UNROLLED,
    Characters,
    Choice,
    Definition,
    Difference,
    Expression,
    Name,
    Prose,
    Repetition,
    Sequence,
    Token,
    alternatives,
    shown,
    terminal,
    unrolled,
)
from hornbeam.dsl.notations.bnf.faults import example
from hornbeam.dsl.notations.bnf.reading import read_definitions
from hornbeam.dsl.notations.bnf.subtraction import Subtraction
from hornbeam.dsl.notations.bnf.tokens import Division
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.token_split import split_at_tokens

_MAX_NAME_LENGTH = 40


def read_specification(
    source: Source, notation: str, token_rules: tuple[str, ...] = (), layout: tuple[str, ...] = ()
) -> Grammar:
    dialect = dialect_of(source.text, notation)
    if not (definitions := read_definitions(source, dialect)):
        raise source.fault("there is no grammar rule here", example(dialect))
    builder = Builder(source, "abnf" if dialect is ABNF else notation.replace("abnf", "ebnf"))
    grammar, table = builder.grammar, Definitions(builder, dialect, definitions)
    if not (token_rules or layout):
        _Lowering(builder, table).add_rules()
        return builder.finish()
    division = Division(grammar, table, token_rules, layout)
    _Lowering(builder, Definitions(builder, dialect, division.definitions)).add_rules()
    grammar.rules += division.rules
    split_at_tokens(builder.finish(), division.layer())
    return grammar


class _Lowering:
    """`_pending` has the definitions whose rules are still to be made. Each gets there once."""

    def __init__(self, builder: Builder, table: Definitions) -> None:
        self._builder, self._grammar, self._table = builder, builder.grammar, table
        self._pending = deque(map(table.lookup, table.names()))
        self._known = set(table.names())
        self._repetitions: dict[Repetition, str] = {}
        self._name_uses: Counter[str] = Counter()
        self._subtraction = Subtraction(Automata(table.meaning), self._copy)
        # The rules that a subtraction has named, and whose bodies it has yet to give.
        self._copies: deque[tuple[str, Callable[[], Expression]]] = deque()
        self._grammar.start = table.names()[0]

    def add_rules(self) -> None:
        while self._pending:
            definitions = self._pending.popleft()
            name = definitions[0].name
            for definition in definitions:
                self._table.place, is_generated = definition.place, (name, 0) in self._grammar.labels
                for way in self._ways(definition.expression):
                    rule = Rule(name, self._body(way), definition.place, is_generated=is_generated)
                    self._builder.add(rule, (name, way, len(self._grammar.rules) if is_generated else 0))

    def _call(self, text: str) -> Call:
        """A core rule is only lowered if it is called."""
        name = self._table.spelling(text)
        if name not in self._known and (core := self._table.lookup(name)):
            self._known.add(name)
            self._pending.append(core)
        return Call(name)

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
                return terminal(members)
            case Difference():
                return self._body(self._subtracted(expression))
            case Prose():
                return self._body(self._table.meaning(expression))
            case Name(text):
                return () if self._table.is_empty(text) else (self._call(text),)
            case Token(_, text, is_rule):
                return (Call(text) if is_rule else Word(text),)
            case Sequence(parts):
                return tuple(item for part in parts for item in self._body(part))
            case Choice():
                bodies = tuple(map(self._body, self._ways(expression)))
                return (Control(";", bodies),) if bodies[1:] else bodies[0]
            case Repetition():
                return self._repeated(expression)

    def _repeated(self, repetition: Repetition) -> Body:
        part, least, most = repetition.part, repetition.least, repetition.most
        if most == 0 or (least and least != most):
            return self._body(unrolled(repetition))
        if (least, most) == (0, 1):
            return (Control(";", (*map(self._body, self._ways(part)), ())),)
        if least == 1 or (0 < least <= MAX_UNROLLED and type(part) in (Name, Characters, Token)):
            return self._body(Sequence((part,) * least))
        return (Call(self._nonterminal_for(repetition)),)

    def _nonterminal_for(self, repetition: Repetition) -> str:
        """It is named as it is written, and all the rules that have it share it."""
        if repetition not in self._repetitions:
            self._repetitions[repetition] = name = self._new_name(shown(repetition))
            self._pending.appendleft([Definition(name, unrolled(repetition), self._table.place)])
        return self._repetitions[repetition]

    def _new_name(self, text: str, label: str | None = None) -> str:
        """Name a generated rule. Without a label, trees leave it out."""
        name = stem = text if len(text) <= _MAX_NAME_LENGTH else f"{text[: _MAX_NAME_LENGTH - 3]}..."
        while (name, 0) in self._grammar.labels or self._table.lookup(name):
            self._name_uses[stem] += 1
            name = f"{stem}'{self._name_uses[stem]}"
        self._grammar.labels[nonterminal_key(name)] = label
        return name

    def _subtracted(self, subtraction: Difference) -> Expression:
        try:
            expression = self._subtraction.rewritten(subtraction)
            while self._copies:
                name, body = self._copies.popleft()
                self._pending.append([Definition(name, body(), self._table.place)])
        except NotRegular as error:
            problem = f"what follows - must be regular, but {error} embeds itself"
            hint = "a rule there may call itself only at its start, or only at its end"
            raise self._grammar.error(subtraction.place, problem, hint) from None
        except TooLarge:
            problem = "this subtraction is too large to build"
            states, rules = limits.AUTOMATON_STATES, limits.SUBTRACTION_RULES
            hint = f"the limits are {states:,} states for its right side, and {rules:,} added rules"
            raise self._grammar.error(subtraction.place, problem, hint) from None
        return expression

    def _copy(self, original: Expression, body: Callable[[], Expression]) -> Name:
        """A copy of one of the user's rules has that rule's label."""
        label = self._table.spelling(original.text) if type(original) is Name else None
        name = self._new_name(label or f"{shown(original, True)} - ...", label)
        self._copies.append((name, body))
        return Name(name)
