"""What to say about a syntax error: its likeliest cause, and the cure."""

import re
import unicodedata
from itertools import pairwise
from typing import TYPE_CHECKING

from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import Var
from hornbeam.dsl.syntax.scanner import Piece

if TYPE_CHECKING:
    from lark import Token

CAPITAL = "a name begins with a small letter, or stands in single quotes"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_CURLY_QUOTES = "\u2018\u2019\u201a\u201b\u201c\u201d\u201e\u201f"
_LONGEST_MENTION = 40
_CONTINUATIONS = (",", ";", "|", "(", "[", "{", ":-", "->")


def stray_character(source: Source, offset: int, tokens: "list[Token] | None" = None) -> GrammarError:
    char = source.text[offset]
    if char in _CURLY_QUOTES:
        hint = "a word processor may have put it there; use the straight quotes ' and \""
        return source.error(offset, f"{char} is a curly quote", hint)
    if char in "'\"`":
        # A quote left open swallows the next line, so the fault shows later than it lies.
        runaway = next((t for t in tokens or () if t.type == "QUOTED" and "\n" in t), None)
        offset = offset if runaway is None else runaway.start_pos or 0
        return source.error(offset, "this quote is never closed", "write a word such as can't as 'can\\'t'")
    if source.text.startswith("/*", offset):
        return source.error(offset, "this comment is never closed", "end it with */")
    name = unicodedata.name(char, "").lower()
    return source.error(offset, f"unexpected character U+{ord(char):04X} {name}".rstrip())


def _open_brackets(tokens: "list[Token]") -> "list[Token]":
    opened = []
    for token in tokens:
        if token.type == "FUNCTOR" or token.type.startswith("OPEN"):
            opened.append(token)
        elif token.type.startswith("CLOSE"):
            opened.pop()
    return opened


def head_names(tokens: "list[Token]") -> list[str]:
    """The names that begin a faulty clause, or begin a line of it that does not continue the one before."""
    heads = tokens[:1] + [
        token
        for before, token in pairwise(tokens)
        if before.end_line != token.line and not before.endswith(_CONTINUATIONS)
    ]
    names = (token.removesuffix("(") for token in heads)
    return [
        name.strip("'") for name in names if name[:1] == "'" or (name[:1].isalpha() and not name[0].isupper())
    ]


def _never_closed(source: Source, opener: "Token", offset: int) -> GrammarError:
    place = source.place((opener.end_pos or 1) - 1)
    hint = f"the '{opener[-1]}' at line {place.line}, column {place.column} is still open"
    return source.error(offset, f"expected '{_CLOSERS[opener[-1]]}'", hint)


def unbalanced(source: Source, tokens: "list[Token]") -> GrammarError:
    """The last token is a full stop or a bracket that does not fit."""
    last = tokens[-1]
    if opened := _open_brackets(tokens[:-1]):
        return _never_closed(source, opened[-1], last.start_pos or 0)
    return source.error(last.start_pos or 0, f"this '{last}' closes nothing")


def unfinished(source: Source, tokens: "list[Token]") -> GrammarError:
    """The text ends within a clause."""
    end = tokens[-1].end_pos or 0
    if opened := _open_brackets(tokens):
        return _never_closed(source, opened[-1], end)
    hint = "every clause ends with a full stop"
    if "->" in tokens and "-->" not in tokens and ":-" not in tokens:
        hint = "a grammar in NLTK's notation needs a file name that ends in .cfg, .pcfg or .fcfg"
    return source.error(end, "expected '.' at the end of the clause", hint)


def missing_operator(source: Source, before: Piece, after: Piece, closer: str) -> GrammarError:
    text = source.text
    mention = re.sub(r"\s+", " ", text[before.start : before.end])
    if len(mention) > _LONGEST_MENTION:
        mention = mention[: _LONGEST_MENTION - 3] + "..."
    problem = f"expected ',' or '{closer}' after {mention}"
    touching = before.end == after.start
    if touching and text[after.start] == "'":
        return source.error(after.start, problem, "write a word such as can't as 'can\\'t'")
    if text[after.start] == "(":
        hint = CAPITAL if type(before.term) is Var else "no space may stand between a name and its arguments"
        return source.error(after.start, problem, hint)
    if after.term in ("\u2192", "\u2013>", "\u2014>", "::=", "--->", "==>"):
        return source.error(after.start, problem, "the arrow of a grammar rule is -->")
    if closer != ".":
        parts = {"]": "the words of a list", "}": "goals"}.get(closer, "the parts")
        return source.error(after.start, problem, f"separate {parts} with commas")
    if "\n" in text[before.end : after.start] and source.place(after.start).column == 1:
        return source.error(before.end, problem, "every clause ends with a full stop")
    return source.error(after.start, problem, "separate the parts of a rule with commas")
