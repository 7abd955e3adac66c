"""A specification's rules by name, with ABNF's core rules."""

import os
from functools import cache

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.errors import LIBRARY, Place
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import nonterminal_key
from hornbeam.dsl.notations.bnf.dialects import ABNF, ISO, Dialect
from hornbeam.dsl.notations.bnf.expressions import (
    EMPTY,
    NOTHING,
    Definition,
    Expression,
    Name,
    Prose,
    alternatives,
    choice,
)
from hornbeam.dsl.notations.bnf.reading import read_definitions
from hornbeam.dsl.notations.builder import Builder


@cache
def _core() -> tuple[Source, dict[str, Definition]]:
    source = read_source(os.path.join(LIBRARY, "core.abnf"))
    return source, {definition.name.lower(): definition for definition in read_definitions(source, ABNF)}


class Definitions:
    """A rule may have several definitions. A core rule joins the others when it is first looked up."""

    def __init__(self, builder: Builder, dialect: Dialect, definitions: list[Definition]) -> None:
        self._builder, self._grammar, self._dialect = builder, builder.grammar, dialect
        self._table: dict[str, list[Definition]] = {}
        # The rule in hand, for a note that has no better place.
        self.place = definitions[0].place
        for definition in definitions:
            self._define(definition)

    def names(self) -> list[str]:
        return [definitions[0].name for definitions in self._table.values()]

    def lookup(self, name: str) -> list[Definition]:
        if self._key(name) not in self._table and (core := self._core_rule(name)):
            self._table[self._key(name)] = [core]
        return self._table.get(self._key(name), [])

    def spelling(self, name: str) -> str:
        """The name as its rule's first definition spells it."""
        return found[0].name if (found := self.lookup(name)) else name

    def is_empty(self, name: str) -> bool:
        return name == "empty" and self._grammar.notation == "bnf" and not self.lookup(name)

    def meaning(self, part: Name | Prose) -> Expression:
        """What an automaton reads in place of a name, or of prose."""
        if isinstance(part, Prose):
            kind = "a link" if part.text.startswith("[") else "prose"
            self._warn(part.place, f"{part.text} is {kind}, so it matches nothing")
        elif found := self.lookup(part.text):
            self._grammar.report.inlined.add(nonterminal_key(found[0].name))
            return choice(list(dict.fromkeys(way for each in found for way in alternatives(each.expression))))
        elif self.is_empty(part.text):
            return EMPTY
        else:
            self._warn(self.place, f"{part.text} is not defined, so it matches nothing")
        return NOTHING

    def _warn(self, place: Place, text: str) -> None:
        if not any((note.place, note.text) == (place, text) for note in self._grammar.report.notes):
            self._builder.note(place, text)

    def _key(self, name: str) -> str:
        if self._dialect is ISO:
            return name.replace(" ", "")
        return name.lower() if self._dialect is ABNF else name

    def _define(self, definition: Definition) -> None:
        name, place = definition.name, definition.place
        earlier = self._table.setdefault(self._key(name), [])
        # An RFC often has its rules twice: in the text, and collected in an appendix.
        if any(other.expression == definition.expression for other in earlier):
            return
        bases = [other for other in earlier if not other.is_incremental]
        if self._dialect is ABNF and bases and not definition.is_incremental:
            problem = f"{name} is already defined, on line {bases[0].place.line}"
            raise self._grammar.error(place, problem, "to add alternatives, write =/")
        if not earlier and definition.is_incremental and (core := self._core_rule(name)):
            earlier.append(core)
        earlier.append(definition)

    def _core_rule(self, name: str) -> Definition | None:
        if self._dialect is not ABNF or name.lower() not in _core()[1]:
            return None
        source, rules = _core()
        self._grammar.report.sources[source.name] = source
        return rules[name.lower()]
