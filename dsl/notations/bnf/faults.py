"""What to say about a specification's grammar that its dialect's parser has refused."""

from collections.abc import Iterable
from contextlib import suppress

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.bnf.dialects import ABNF, ISO, WIRTH, Dialect
from hornbeam.dsl.syntax.faults import stray_character

_CLOSERS = {"(": ")", "[": "]", "{": "}", "(/": "/)", "(:": ":)"}
_ABNF_HINTS = {
    "|": "ABNF separates alternatives with /",
    "'": "a string in ABNF stands in double quotes",
    "%": 'write a character as %x41, a range as %x41-5A, and a string of exact case as %s"Ab"',
    "+": "ABNF repeats with a prefix: 1*item",
    "?": "what is optional stands in [ ]",
    "{": "ABNF repeats with a prefix: *item",
    ",": "the parts of a rule in ABNF follow one another without commas",
}


def example(dialect: Dialect) -> str:
    return f"in {dialect.title}, a rule looks like this: {dialect.example}"


def explained(
    error: UnexpectedInput, source: Source, text: str, dialect: Dialect, parser: Lark
) -> GrammarError:
    if isinstance(error, UnexpectedCharacters):
        return _stray(source, error.pos_in_stream or 0, dialect)
    assert isinstance(error, UnexpectedToken)
    token, is_end = error.token, error.token.type == "$END"
    offset = len(text.rstrip()) if is_end else token.start_pos or 0
    before = _tokens_before(parser, text, offset)
    opened = _open_brackets(before)
    if opened and (is_end or token.type in ("HEAD", "DEFINES", "_END") or token in _CLOSERS.values()):
        bracket = opened[-1]
        return source.error(
            bracket.start_pos or 0, f"this {bracket} is never closed", f"close it with {_CLOSERS[bracket]}"
        )
    if token in _CLOSERS.values():
        return source.error(offset, f"this {token} closes nothing", "take it out, or add its opening bracket")
    starts_line = bool(before) and before[-1].line != token.line
    if dialect in (ISO, WIRTH) and "_END" in error.expected:
        if token.type == "DEFINES" and before[1:]:
            return source.error(
                before[-2].end_pos or 0, "expected ; at the end of the rule", example(dialect)
            )
        if is_end or (starts_line and text[token.end_pos :].lstrip().startswith("=")):
            return source.error(
                before[-1].end_pos or 0, "expected ; at the end of the rule", example(dialect)
            )
        return source.error(offset, f"expected a comma before {token}", example(dialect))
    if before and (is_end or token.type == "HEAD"):
        return source.error(
            before[-1].start_pos or 0, f"expected something after {before[-1]}", example(dialect)
        )
    return source.error(
        offset, f"did not expect {token} here" if before else "expected a rule", example(dialect)
    )


def _stray(source: Source, offset: int, dialect: Dialect) -> GrammarError:
    char = source.text[offset]
    if dialect is ABNF and char in _ABNF_HINTS:
        return source.error(offset, f"did not expect {char} here", _ABNF_HINTS[char])
    if char in "\"'":
        hint = (
            "write a quote itself as DQUOTE"
            if dialect is ABNF
            else "put a quote within quotes of the other kind"
        )
        return source.error(offset, "this quote is never closed", hint)
    if char in "<[?":
        return source.error(offset, f"this {char} is never closed", example(dialect))
    if char.isascii() and char.isprintable() and not source.text.startswith("/*", offset):
        return source.error(offset, f"did not expect {char} here", example(dialect))
    error = stray_character(source, offset)
    error.hint = error.hint or example(dialect)
    return error


def _tokens_before(parser: Lark, text: str, offset: int) -> list[Token]:
    found = []
    with suppress(UnexpectedInput):
        for token in parser.lex(text):
            if (token.start_pos or 0) >= offset:
                break
            found.append(token)
    return found


def _open_brackets(tokens: Iterable[Token]) -> list[Token]:
    opened: list[Token] = []
    for token in (token for token in tokens if token.type != "BARE"):
        if token in _CLOSERS:
            opened.append(token)
        elif opened and token in _CLOSERS.values():
            opened.pop()
    return opened
