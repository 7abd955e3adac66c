"""NLTK's .fcfg notation. A category becomes a term, so a feature grammar is a DCG with arguments."""

import ast
import re
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.features.layout import FALSE, SLASH, TRUE, Layout, Structure, holes
from hornbeam.dsl.model.grammar import Call, Grammar, Rule, Word
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Struct, Term, Var, key_of, variant_key
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.notations.cfg import is_start, parse_lines

if TYPE_CHECKING:
    from lark import Token

_CONSTANTS = {"True": TRUE, "False": FALSE}
_INTEGER = re.compile(r"-?\d{1,100}")


def read_fcfg(source: Source, notation: str) -> Grammar:
    builder, layout = Builder(source, notation), Layout()
    rules: list[tuple[int, Structure, list[Structure | str]]] = []
    start = None
    for line in parse_lines(source, "fcfg.lark"):
        if type(line[0]) is not list:
            start = line[1] if is_start(builder, source, line[0]) else start
            continue
        bars = [1, *(at for at, part in enumerate(line) if part == "|"), len(line)]
        for first, last in pairwise(bars):
            reader = _Reader(source)
            body = [
                reader.category(part) if type(part) is list else part[1:-1] for part in line[first + 1 : last]
            ]
            rules.append((line[0][0].start_pos, reader.category(line[0]), body))
            layout.survey([rules[-1][1], *(part for part in body if isinstance(part, Structure))])
    if start is not None:
        layout.survey([top := _Reader(source).category(start)])
    for offset, head, body in rules:
        shared: dict[Structure, Term] = {}
        items = tuple(
            Word(part) if isinstance(part, str) else Call(layout.encode(part, shared)) for part in body
        )
        rule = Rule(layout.encode(head, shared), items, source.place(offset))
        kinds = "".join(type(item).__name__ for item in items)
        whole = Struct(kinds, rule.head, *(item.term for item in items))
        builder.add(rule, variant_key(whole))
        builder.note_singletons(whole, rule.place)
    grammar = builder.finish()
    grammar.layout = layout
    grammar.start = layout.encode(top if start is not None else rules[0][1], {}) if rules else None
    if start is not None and rules and key_of(grammar.start) not in grammar.rules_for:
        raise source.error(start[0].start_pos, f"the start symbol {top.type} has no rule")
    return grammar


def read_category(text: str, layout: Layout) -> Term:
    """A start term. Features that the grammar never has are left out, as they would change nothing."""
    source = Source(f"{text} ->", "<start>")
    return layout.encode(_Reader(source).category(parse_lines(source, "fcfg.lark")[0][0]), {})


class _Reader:
    """For one rule, within which variables are shared."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._variables: dict[str, Var] = {}
        self._tagged: dict[str, Any] = {}

    def category(self, parts: list[Any]) -> Structure:
        self._tagged = {}
        structure = self._structure(parts)
        if type(structure.type) is not str:
            raise self._source.error(parts[0].start_pos, "a category needs a name, as in NP[NUM=?n]")
        return structure

    def _symbol(self, text: str) -> Any:
        if text.startswith(("?", "@")):
            return self._variables.get(text) or self._variables.setdefault(text, Var(text))
        return int(text) if _INTEGER.fullmatch(text) else _CONSTANTS.get(text, text)

    def _structure(self, parts: list[Any]) -> Structure:
        name = parts[0].removesuffix("[")
        structure = Structure(self._symbol(name) if name.startswith("?") else name or None, {})
        rest = iter(parts[1:])
        for part in rest:
            if type(part) is list:
                feature, value = self._feature(part)
            elif part.type == "SLASH":
                feature, value = SLASH, self._structure(next(rest))
            elif part.type == "SIGNED":
                feature, value = part[1:], TRUE if part[0] == "+" else FALSE
            else:
                feature, _, text = part.partition("=")
                feature, value = feature.rstrip(), self._symbol(text.lstrip())
            if structure.features.setdefault(feature, value) is not value:
                raise self._source.error(parts[0].start_pos, f"the feature {feature} is given twice")
        return structure

    def _feature(self, parts: list[Any]) -> tuple[str, Any]:
        if parts[0].type == "REFERENCE":
            feature, _, tag = map(str.strip, parts[0].partition("->"))
            if tag not in self._tagged:
                raise self._source.error(parts[0].start_pos, f"no value before this has the tag {tag}")
            return feature, self._tagged[tag]
        value = self._value(parts[-1])
        self._tagged |= {str(tag): value for tag in parts[1:-1]}
        return parts[0][:-1].rstrip(), value

    def _value(self, part: "Token | list[Any]") -> Any:
        if not isinstance(part, list):
            return (
                self._logic(part)
                if part.type == "LOGIC"
                else ast.literal_eval(part)
                if "\\'" in part
                else part[1:-1]
            )
        if part[0].type in ("OPEN_TUPLE", "OPEN_SET"):
            values = [self._value(inner) for inner in part[1:] if inner not in ("+", "/")]
            if any(type(value) is Structure for value in values):
                raise self._source.error(
                    part[0].start_pos, "a tuple or a set cannot hold a feature structure"
                )
            return Struct("$tuple" if part[0] == "(" else "$set", "+" if "+" in part else ",", *values)
        return (
            self._symbol(str(part[0])) if len(part) == 1 and part[0].type != "OPEN" else self._structure(part)
        )

    def _logic(self, token: "Token") -> Term:
        from lark import UnexpectedInput

        text = " ".join(token[1:-1].split())
        try:
            return Struct("$logic", text, *map(self._symbol, holes(text)))
        except UnexpectedInput:
            hint = r"one looks like this: <\x.(dog(x) & ?vp(x))>"
            raise self._source.error(token.start_pos or 0, "this is not a logical expression", hint) from None
