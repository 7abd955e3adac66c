"""Tells library(pure_input) about the text that is being parsed, so that it can give lines and columns."""

import re
from dataclasses import replace

from hornbeam.dsl.model.grammar import Clause, Grammar
from hornbeam.dsl.model.terms import Struct

_TEXT = ("pure_input:text", 3)


def reads_positions(grammar: Grammar) -> bool:
    return _TEXT in grammar.clauses


def with_positions(grammar: Grammar, text: str, name: str) -> Grammar:
    """A copy whose text/3 has the file's name, its length, and where each of its lines begins."""
    starts = Struct("lines", 0, *(found.end() for found in re.finditer("\n", text)))
    fact = Clause(Struct(_TEXT[0], name, len(text), starts), "true", grammar.clauses[_TEXT][0].place)
    return replace(grammar, clauses=grammar.clauses | {_TEXT: [fact]})
