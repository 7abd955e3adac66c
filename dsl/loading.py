"""Choose the reader for a grammar's notation."""

import os
from collections.abc import Callable

from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.notations.cfg import read_cfg
from hornbeam.dsl.notations.dcg import read_dcg
from hornbeam.dsl.notations.fcfg import read_fcfg
from hornbeam.dsl.source import FilePath, Source
from hornbeam.dsl.start import start_term

_READERS: dict[str, Callable[[Source, str], Grammar]] = {
    "dcg": read_dcg,
    "cfg": read_cfg,
    "pcfg": read_cfg,
    "fcfg": read_fcfg,
}


def notation_of(path: FilePath) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    return extension if extension in _READERS else "dcg"


def read_grammar(source: Source, notation: str) -> Grammar:
    if notation not in _READERS:
        raise ValueError(f"unknown format {notation!r}; the formats are {', '.join(_READERS)}")
    grammar = _READERS[notation](source, notation)
    if not grammar.clauses:
        start_term(grammar, None)
    return grammar
