"""NLTK's .cfg and .pcfg notation."""

import re
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Call, Grammar, Item, Rule, Word
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Term
from hornbeam.dsl.notations.builder import Builder
from hornbeam.dsl.syntax.faults import stray_character
from hornbeam.dsl.syntax.reader import lark_parser

if TYPE_CHECKING:
    from lark import Token, UnexpectedToken

_EXAMPLE = "a rule looks like this: NP -> Det N | 'kim'"
_DCG_NAME = "a DCG needs a file name that ends in .dcg or .pl"
_CONTINUATION = re.compile(r"(?<!\s)\s*+\\[^\S\n]*\n\s*")


class _Items(dict[str, Item]):
    """One item for each nonterminal or quoted word, so that equal rules are equal tuples."""

    def __missing__(self, text: str) -> Item:
        if text[0] == '"':
            item = self[text] = self[f"'{text[1:-1]}'"]
        else:
            item = self[text] = Word(text[1:-1]) if text[0] == "'" else Call(text)
        return item


def read_cfg(source: Source, notation: str) -> Grammar:
    builder, items = Builder(source, notation), _Items()
    start: Token | None = None
    for line in parse_lines(source, "cfg.lark"):
        if isinstance(line, str):
            _add_plain_rules(builder, source, line, items)  # type: ignore[arg-type]
        elif line[0].type != "DIRECTIVE":
            _add_rules(builder, source, line, items)
        elif is_start(builder, source, line[0]):
            start = line[1].update(value=line[1].strip())
    grammar = builder.finish()
    if start is not None and (start.value, 0) not in grammar.rules_for:
        raise source.error(start.start_pos or 0, f"the start symbol {start} has no rule")
    grammar.start = start.value if start else next((rule.head for rule in grammar.rules), None)
    return grammar


def is_start(builder: Builder, source: Source, directive: "Token") -> bool:
    if not (found := directive[1:].strip() == "start"):
        builder.note(source.place(directive.start_pos or 0), f"skipped the directive {directive}", "note")
    return found


def joined(token: str) -> str:
    """A backslash at the end of a line is one space, even within quotes."""
    return _CONTINUATION.sub(" ", token) if "\n" in token else token


def note_odd_word(builder: Builder, place: Place, word: Term) -> None:
    if word == "":
        builder.note(place, "the terminal '' matches no word; for an empty rule, write nothing after '->'")
    elif isinstance(word, str) and word.split() != [word]:
        builder.note(
            place,
            f"the terminal {word!r} has a space, so it matches no word of a sentence that is split at spaces",
        )


def parse_lines(source: Source, syntax: str) -> list[Any]:
    from lark import UnexpectedCharacters, UnexpectedToken

    try:
        lines: Any = lark_parser(
            "hornbeam.dsl.notations", syntax, "basic" if syntax == "cfg.lark" else "contextual"
        ).parse(source.text)
    except UnexpectedCharacters as error:
        offset = error.pos_in_stream or 0
        if source.text[offset] in "'\"":
            raise source.error(
                offset, "this quote is never closed", "write a word such as can't as \"can't\""
            ) from None
        if source.text.startswith("-->", offset):
            raise source.error(offset, "this is a DCG rule", _DCG_NAME) from None
        raise stray_character(source, offset) from None
    except UnexpectedToken as error:
        raise _unexpected(source, error) from None
    return list(lines)


def _unexpected(source: Source, error: "UnexpectedToken") -> GrammarError:
    token = error.token
    offset = len(source.text.rstrip()) if token.type == "$END" else token.start_pos or 0
    line = source.lines[source.place(offset).line - 1]
    if "-->" in line:
        return source.error(offset, "this is a DCG rule", _DCG_NAME)
    if token.type == "WEIGHT" and "=" in token:
        return source.error(offset, "features need the format fcfg", "name the file with .fcfg")
    if "ARROW" in error.expected:
        return source.error(offset, "expected '->' after the left-hand side", _EXAMPLE)
    found = "the end of the line" if token.type in ("$END", "_NEWLINE") else f"'{token.strip()}'"
    return source.error(offset, f"did not expect {found} here", _EXAMPLE)


def _add_plain_rules(builder: Builder, source: Source, lines: "Token", items: _Items) -> None:
    for number, line in enumerate(lines.split("\n"), lines.line or 0):
        if line:
            head, _, *daughters = line.split()
            body = tuple(map(items.__getitem__, daughters))
            _add_rule(builder, Rule(head, body, Place(source.name, number)), None)


def _add_rule(builder: Builder, rule: Rule, weight: float | None) -> None:
    if weight is not None:
        rule.weight = weight
    elif builder.grammar.notation == "pcfg":
        builder.note(rule.place, f"a rule for {rule.head} has no weight, so it weighs 1; NLTK reads 0")
    builder.add(rule, (rule.head, rule.body))


def _add_rules(builder: Builder, source: Source, line: "list[Token]", items: _Items) -> None:
    left = line[0]
    head, *surplus = left.split()
    if surplus or left.endswith("-"):
        hint = _DCG_NAME if left.endswith("-") else _EXAMPLE
        raise source.error(left.start_pos or 0, "expected one nonterminal before '->'", hint)
    place = Place(source.name, left.line or 0, left.column or 0)
    body: list[Item] = []
    weight: float | None = None
    for token in (*line[2:], None):
        if token is None or token.type == "BAR":
            _add_rule(builder, Rule(head, tuple(body), place), weight)
            body, weight = [], None
        elif token.type == "SYMBOLS":
            body += map(items.__getitem__, token.split())
        elif token.type == "WORD":
            if (quoted := joined(f"'{token[1:-1]}'")) not in items:
                note_odd_word(builder, place, quoted[1:-1])
            body.append(items[quoted])
        else:
            weight = builder.weight(_number(source, token), source, token.start_pos or 0)


def _number(source: Source, token: "Token") -> float:
    try:
        return float(token[1:-1])
    except ValueError:
        hint = "features need a file name that ends in .fcfg"
        raise source.error(token.start_pos or 0, f"{token} is not a probability", hint) from None
