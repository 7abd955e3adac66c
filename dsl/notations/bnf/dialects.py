"""Which notation a specification's grammar is in, and the parts of its text that are not grammar."""

import re
from typing import NamedTuple

from hornbeam.dsl.model.source import Source


class Dialect(NamedTuple):
    """`syntax` names its .lark file, and `example` is a rule for a hint to show."""

    syntax: str
    title: str
    example: str


ABNF = Dialect("abnf", "ABNF", 'number = [ "-" ] 1*DIGIT / %x30.78')
W3C = Dialect("w3c", "the W3C's EBNF", "Number ::= '-'? [0-9]+ | Name")
ISO = Dialect("iso", "ISO's EBNF", 'number = [ "-" ], digit, { digit } ;')
WIRTH = Dialect("wirth", "Wirth's EBNF", 'number = [ "-" ] digit { digit } .')
CLASSIC = Dialect("classic", "BNF", '<number> ::= <digit> | <number> <digit> | "0"')
ALGOL = Dialect("algol", "BNF", "<number> ::= <digit> | <number> <digit> | 0")

_QUOTED = r""""[^"\n]*+"|'[^'\n]*+'"""
_FIRST_RULE = re.compile(r"^[^\S\n]*+(?:\[\w++\]\s*+)?(?:(<[^<>\n]++>)|\w[\w. -]*+)\s*+(::=|=)", re.MULTILINE)
_USUAL_NESTING = 3
_INNERMOST_COMMENT = re.compile(rf"{_QUOTED}|(\(\*(?:(?!\(\*)[\s\S])*?\*\)|/\*[\s\S]*?\*/)")
_RULE_NUMBER = re.compile(r"^[^\S\n]*+\[[0-9]++[a-z]?\](?=(\s*+)[\w.-]++\s*+::=)", re.MULTILINE)
_WORDS = re.compile(r"(\w[\w\s-]*+)(=?)")
_ISO_TOKEN = re.compile(rf"{_QUOTED}|\?[^?]*+\?|\(\*")
_ISO_BRACKET = re.compile(r"\(\*|\*\)")
# A page's footer, its form feed, and the next page's header, as an RFC or a draft has them.
_PAGE_BREAK = re.compile(
    r"^[^\n;=]*\[Page [0-9]+\][^\S\n]*$|^[^\S\n]*+(?:RFC [0-9]+|Internet-Draft)  [^\n]*[0-9]{4}[^\S\n]*$"
    r"|<CODE (?:BEGINS|ENDS)>[^\n]*",
    re.MULTILINE,
)


def dialect_of(text: str, notation: str) -> Dialect:
    """By its first rule. The notation only decides where that leaves a doubt."""
    for _ in range(0 if notation == "abnf" else _USUAL_NESTING):
        text = _INNERMOST_COMMENT.sub(lambda found: " " if found[1] else found[0], text)
    first = _FIRST_RULE.search(text)
    if first is None:
        return {"abnf": ABNF, "ebnf": W3C, "bnf": CLASSIC}[notation]
    if first[1]:
        return CLASSIC if re.search(_QUOTED, re.sub(r"<\w[^<>\n]*+>", "", text)) else ALGOL
    if first[2] == "::=":
        return W3C
    bare = re.sub(rf"{_QUOTED}|\?[^?\n]*+\?", "''", text)
    has_stops = re.search(r"[;.][^\S\n]*+$", bare, re.MULTILINE)
    if notation == "abnf" or re.search(r"%[xdb][0-9A-Fa-f]", bare) or (not has_stops and "/" in bare):
        return ABNF
    bare = re.sub(r"//[^\n]*+", "", bare)
    is_iso = re.search(r",|[0-9]\s*+\*|\}\s*+-|-\s*+[;.|/!)\]}]|\([/:]", bare) or _has_gap_in_name(bare)
    return ISO if is_iso else WIRTH


def _has_gap_in_name(text: str) -> bool:
    """Whether a rule's name is several words, or some words in a row only name a rule when they are joined."""
    if re.search(r"\w[^\S\n]++\w++\s*+=", text):
        return True
    heads = {"".join(words.split()) for words, sign in _WORDS.findall(text) if sign}
    rows = (words.split() for words, _ in _WORDS.findall(text))
    return any(len(row) > 1 and "".join(row) in heads and not heads.issuperset(row) for row in rows)


def grammar_text(source: Source, dialect: Dialect) -> str:
    """With spaces for what the dialect's lexer could not skip, so that all else stays in its place."""
    text = _PAGE_BREAK.sub(lambda found: " " * len(found[0]), source.text)
    if dialect is W3C:
        return _without_numbers(text)
    return _without_nested_comments(source, text) if dialect in (ISO, WIRTH) else text


def _without_numbers(text: str) -> str:
    """[01] on a line of its own, before a rule, is a class. It is a number only if the first rule has one too."""
    first = _RULE_NUMBER.search(text)
    are_numbered = first is not None and "::=" not in text[: first.start()]

    def blanked(found: re.Match[str]) -> str:
        is_awaited = text[max(found.start() - 200, 0) : found.start()].rstrip().endswith(("::=", "|"))
        return found[0] if "\n" in found[1] and (is_awaited or not are_numbered) else " " * len(found[0])

    return _RULE_NUMBER.sub(blanked, text)


def _without_nested_comments(source: Source, text: str) -> str:
    parts, done, at = [], 0, 0
    while token := _ISO_TOKEN.search(text, at):
        at, depth = token.end(), int(token[0] == "(*")
        while depth:
            if (bracket := _ISO_BRACKET.search(text, at)) is None:
                raise source.error(token.start(), "this comment is never closed", "end it with *)")
            at, depth = bracket.end(), depth + (1 if bracket[0] == "(*" else -1)
        if token[0] == "(*":
            parts += [text[done : token.start()], re.sub(r"[^\n]", " ", text[token.start() : at])]
            done = at
    return "".join([*parts, text[done:]])
