"""Loading a grammar."""

import warnings

from hornbeam.dsl.disk.decoding import FilePath
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.loading import read_file, read_grammar

_MAX_WARNINGS = 10


class GrammarWarning(UserWarning):
    """Something in a grammar is likely a mistake, but does not stop it from loading."""


def load(path: FilePath, format: str | None = None, encoding: str | None = None) -> Grammar:
    """Read a grammar file. Without `format` its extension tells the notation, and the default is a DCG.

    Without `encoding`, it is Unicode or a Western code page.
    Raises GrammarError if the file is faulty or cannot be read.
    """
    return _with_warnings(read_file(path, format, encoding))


def loads(text: str, format: str = "dcg") -> Grammar:
    """Read a grammar from a string. Raises GrammarError if it is faulty."""
    if not isinstance(text, str):
        raise TypeError(f"loads takes the text of a grammar, not {type(text).__name__}; load takes a file")
    return _with_warnings(read_grammar(Source(text), format))


def _with_warnings(grammar: Grammar) -> Grammar:
    notes = [str(note) for note in grammar.notes if note.level == "warning"]
    if len(notes) > _MAX_WARNINGS:
        notes[_MAX_WARNINGS:] = [f"{grammar.file}: and {len(notes) - _MAX_WARNINGS} more warnings"]
    for note in notes:
        warnings.warn(note.replace(": warning: ", ": ", 1), GrammarWarning, stacklevel=3)
    return grammar
