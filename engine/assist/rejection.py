"""A rejection as one record, and the one function that words it.

Two searches fill the record: the machine with its probes, and the chart of diagnosis.py. What neither has found in
time keeps its default.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from hornbeam.dsl.model.errors import pointing_at
from hornbeam.dsl.model.source import composed
from hornbeam.dsl.model.terms import Term
from hornbeam.engine.assist.expectations import END, Expected, listed, quoted
from hornbeam.engine.input.document import Input

MAX_QUOTED, MAX_LISTED = 6, 12
_MAX_RULES_SHOWN = 3
# On either side of a fault.
_BYTES_SHOWN = 8


class Cause(Enum):
    """What the chart has found to be wrong with a sentence."""

    NO_SENTENCE_AT_ALL = auto()
    REFUSED_BY_CODE = auto()
    ENDS_TOO_EARLY = auto()
    CANNOT_FOLLOW = auto()
    UNKNOWN_WORD = auto()


class UnknownWord(NamedTuple):
    """A word that the grammar lacks, and what the user may have meant."""

    word: str
    advice: str


class OpenRule(NamedTuple):
    """A nonterminal that was being read, with its rule's place, and the token at which it began, if that is known."""

    name: str
    position: int | None


class OperatorUse(NamedTuple):
    """An operator as the text has it, with its priority and type, and the token at which it begins."""

    text: str
    priority: int
    kind: str
    position: int

    def __str__(self) -> str:
        return f"{quoted(self.text)} ({self.priority} {self.kind})"


@dataclass
class Rejection:
    """Why an input has not parsed. A position counts tokens."""

    input: Input
    # What the search itself has said, and whether that is an exception of the grammar's.
    verdict: str
    has_thrown: bool = False
    ball: Term | None = None
    # The furthest token that was refused, as a message shows it, and what could have stood there.
    position: int | None = None
    found: str = END
    expected: list[Expected] = field(default_factory=list)
    # Whether it is a character at which no token of a token layer matches.
    is_stray: bool = False
    # If a second pass has refused a token whose place in the text is unknown: its number, and the tokens around it.
    neighbours: str = ""
    # The innermost comes first.
    open_rules: list[OpenRule] = field(default_factory=list)
    rules_with_failed_goal: list[str] = field(default_factory=list)
    unknown_words: list[UnknownWord] = field(default_factory=list)
    clash: str = ""
    # The two operators that `priorities` keeps apart, if the rules alone accept the input.
    operators: tuple[OperatorUse, OperatorUse] | None = None
    # A cut that has kept the shortest match of a left recursion, if a longer one takes the parse further.
    cut: str = ""
    # From the chart: how many tokens can begin a sentence, what can follow them, and the phrases that were found.
    cause: Cause | None = None
    viable: int | None = None
    next_words: list[str] = field(default_factory=list)
    next_categories: list[str] = field(default_factory=list)
    may_end: bool = False
    islands: list[str] = field(default_factory=list)
    phrases: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)


def worded(rejection: Rejection, is_thrown_at_input: bool = False) -> str:
    """Return the message. An exception gets a place only if it `is_thrown_at_input`, as a syntax error is."""
    position, input = rejection.position, rejection.input
    if rejection.has_thrown:
        is_placed = position is not None and (is_thrown_at_input or input.is_whole)
        return _at_place(rejection, rejection.verdict, []) if is_placed else rejection.verdict
    if rejection.neighbours:
        within = (f"while reading {rule.name}" for rule in rejection.open_rules[:1])
        return "\n  ".join([f"{input.place(0).file}: {_problem(rejection)}", rejection.neighbours, *within])
    # The chart knows most about a sentence of words.
    lines = (
        list(_about_sentence(rejection))
        if position is None or (input.has_words and not input.is_whole)
        else []
    )
    if lines or position is None:
        return "\n  ".join([*(lines or [rejection.verdict]), *_declarations(rejection), *rejection.hints])
    return _at_place(
        rejection,
        _problem(rejection),
        [*_details(rejection, position), *_declarations(rejection), *rejection.hints],
    )


def _problem(rejection: Rejection) -> str:
    # After a pushback, the parse may have failed on other words than those of the input.
    others = [text for text in map(str, rejection.expected) if text != rejection.found]
    if rejection.is_stray:
        expected = f"; expected {listed(others)}" if others else ""
        return f"found the character {rejection.found}, at which no token matches{expected}"
    problem = f"expected {listed(others)}" if others else "which the grammar refuses here"
    return f"found {rejection.found}, {problem}"


def _at_place(rejection: Rejection, problem: str, details: list[str]) -> str:
    assert rejection.position is not None
    input, rules = rejection.input, rejection.open_rules
    lines = _pointing(input, rejection.position, problem)
    shown = rules if len(rules) <= _MAX_RULES_SHOWN + 1 else [*rules[:_MAX_RULES_SHOWN], rules[-1]]
    for at, rule in enumerate(shown):
        start = "" if rule.position is None else f", from {_start(input, rule.position)}"
        lines.append(f"  {'within' if at else 'while reading'} {rule.name}{start}")
    return "\n".join([*lines, *(f"  {detail}" for detail in details)])


def _start(input: Input, position: int) -> str:
    if input.has_bytes:
        return f"offset {input.origin.offset + input.offset(position)}"
    place = input.place(position)
    return f"{place.line}:{place.column}"


def _pointing(input: Input, position: int, problem: str) -> list[str]:
    """Return the place and the problem, and then an excerpt with a marker. Bytes are shown in hexadecimal."""
    place, index = input.place(position), input.offset(position)
    if not input.has_bytes:
        # The first line of an input that begins within a line may lack some columns before it.
        line, missing = input.line_at(position), 0
        if place.line == input.origin.line:
            line, missing = input.line_before + line, input.origin.column - 1 - len(input.line_before)
        excerpt = pointing_at(place._replace(column=place.column - missing), line, problem)
        return [*pointing_at(place, "", problem), *excerpt[1:]]
    first = max(index - _BYTES_SHOWN, 0)
    margin = f"  {input.origin.offset + first} | "
    row = " ".join(f"{ord(byte):02x}" for byte in input.text[first : index + _BYTES_SHOWN])
    return [
        f"{place.file}: offset {input.origin.offset + index}: {problem}",
        margin + row,
        f"{'| ':>{len(margin)}}{'   ' * (index - first)}^",
    ]


def _details(rejection: Rejection, position: int) -> Iterator[str]:
    yield from (
        f"a goal of {name} fails there" for name in rejection.rules_with_failed_goal[:_MAX_RULES_SHOWN]
    )
    if rejection.input.has_words:
        yield from (_unknown(rejection, word) for word in rejection.unknown_words if word.advice)
        if rejection.clash:
            yield f"clash: {rejection.clash}"
    near = "".join(map(str, rejection.input.tokens[max(position - 1, 0) : position + 2])) + rejection.found
    if any(map(unicodedata.combining, near)) and composed(near) != near:
        yield (
            "an accent there is a character of its own, where a grammar has accented letters; "
            "compose them first, as unicodedata.normalize('NFC', text) does"
        )


def _declarations(rejection: Rejection) -> Iterator[str]:
    if rejection.operators:
        first, second = rejection.operators
        yield f"by the priorities, {second} cannot follow {first} without brackets"
    if rejection.cut:
        yield rejection.cut


def _about_sentence(rejection: Rejection) -> Iterator[str]:
    input, viable = rejection.input, rejection.viable or 0
    yield from (_unknown(rejection, word) for word in rejection.unknown_words)
    match rejection.cause:
        case Cause.NO_SENTENCE_AT_ALL:
            yield "no parse: the start symbol derives no sentence at all; see hornbeam check"
        case Cause.REFUSED_BY_CODE:
            where = f"; see {_first_of(rejection.islands, _MAX_RULES_SHOWN)}" if rejection.islands else ""
            yield f"no parse: a goal, a cut or a negation refuses these words{where}"
        case Cause.ENDS_TOO_EARLY:
            yield (
                "no parse: the sentence ends too early" if input.tokens else "no parse: the sentence is empty"
            )
        case Cause.CANNOT_FOLLOW:
            where = f"follow {excerpt(input, 0, viable)}" if viable else "begin a sentence"
            yield f"no parse: {excerpt(input, viable, viable + 1)} ({_unit(input)} {viable + 1}) cannot {where}"
    if words := [*(["the end"] if rejection.may_end else []), *map(repr, rejection.next_words)]:
        categories = _first_of(rejection.next_categories, MAX_LISTED // 2)
        yield f"expected: {_first_of(words, MAX_LISTED)}{f' ({categories})' if categories else ''}"
    if rejection.clash:
        yield f"clash: {rejection.clash}"
    if rejection.phrases:
        yield f"phrases: {_first_of(rejection.phrases, MAX_LISTED, ' ')}"


def _unit(input: Input) -> str:
    return "character" if input.has_characters else "word"


def _unknown(rejection: Rejection, unknown: UnknownWord) -> str:
    if rejection.input.has_characters:
        return f"unknown character {unknown.word!r}"
    return f"unknown word '{unknown.word}'" + (f"; {unknown.advice}" if unknown.advice else "")


def excerpt(input: Input, start: int, end: int) -> str:
    """Quote the last few tokens of a stretch."""
    max_shown, gap = (4 * MAX_QUOTED, "") if input.has_characters else (MAX_QUOTED, " ")
    shown = list(map(str, input.tokens[max(start, end - max_shown) : end]))
    text = gap.join(["...", *shown] if end - start > max_shown else shown)
    return f"'{text}'" if text.isprintable() else repr(text)


def _first_of(texts: list[str], max_shown: int, gap: str = ", ") -> str:
    return gap.join(texts[:max_shown]) + (
        f" and {len(texts) - max_shown:,} more" if len(texts) > max_shown else ""
    )
