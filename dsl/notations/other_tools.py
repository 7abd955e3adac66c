"""Grammars that are not in the notation they were read as: whose they are, and what to do."""

import os
import re

from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.source import Source

_SUFFIXES = {".lark": "lark", ".y": "yacc", ".yy": "yacc", ".g4": "ANTLR"}
_SIGNS = {
    "ANTLR": r"^\s*+(?:(?:lexer|parser)\s+)?grammar\s+\w+\s*;",
    "yacc": r"\A(?![\s\S]*(?:-->|:-))[\s\S]*^%%[^\S\n]*$",
    "lark": r"^%(?:import|ignore|declare)\s|^\??start\s*:(?![:=-])",
}
_SPECIFICATION = r"^[^\n%]*::=|^[^\S\n]*+[A-Za-z][\w -]*+=[^\n]*(?:%x|[\"\]}]|\*)"
_READABLE = "Hornbeam reads DCGs, ABNF, EBNF, BNF and NLTK's notations"


def refuse_by_suffix(source: Source) -> None:
    if tool := _SUFFIXES.get(os.path.splitext(source.name)[1].lower()):
        raise source.fault(f"this is a grammar for {tool}", _READABLE)


def likelier_error(source: Source, notation: str) -> GrammarError | None:
    """For a text that could not be read, if that is because it is in some other notation."""
    text = source.text[:20_000]
    for tool, sign in _SIGNS.items():
        if "-->" not in text and re.search(sign, text, re.MULTILINE):
            return source.fault(f"this is a grammar for {tool}", _READABLE)
    if (
        notation == "dcg"
        and not re.search("-->|:-", text)
        and (found := re.search(_SPECIFICATION, text, re.MULTILINE))
    ):
        hint = "such a file needs a name that ends in .abnf, .ebnf or .bnf"
        return source.error(found.start(), "this looks like a specification's grammar, and not a DCG", hint)
    return None
