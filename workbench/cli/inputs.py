"""The grammar and the sentences that a command is given, and the guard against writing over them."""

import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

import click

from hornbeam.api.grammars import environment
from hornbeam.api.parser import Parser
from hornbeam.cli.output import complain, misuse
from hornbeam.dsl.disk.decoding import file_lines, stream_bytes, stream_lines
from hornbeam.dsl.model.errors import Note
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.notations.loading import read_file
from hornbeam.engine.input.document import Document

_MAX_NOTES = 5


def input_encoding() -> str | None:
    return click.get_current_context().meta.get("encoding")


def read_grammar(path: str) -> Grammar:
    context = click.get_current_context()
    surroundings = environment(
        context.meta.get("library", ()),
        context.params.get("trust", False),
        context.meta.get("token_rules", ()),
        context.meta.get("layout", ()),
    )
    return read_file(path, None, context.meta.get("grammar_encoding"), surroundings)


def load_grammar(path: str) -> Grammar:
    """And print its notes."""
    grammar = read_grammar(path)
    report_notes(grammar.report.notes, path, "; see hornbeam check")
    return grammar


def report_notes(notes: list[Note], path: str, advice: str = "") -> None:
    for note in notes[:_MAX_NOTES]:
        complain(str(note))
    if len(notes) > _MAX_NOTES:
        complain(f"{path}: and {len(notes) - _MAX_NOTES} more warnings and notes{advice}")


def read_sentences(given: Sequence[str], input_file: str | None) -> Iterator[str]:
    """Those on the command line, then those of the file. With neither, standard input if it is no terminal."""
    if not given and input_file is None:
        if sys.stdin is None or sys.stdin.isatty():
            misuse("give a sentence in quotes, or -i FILE")
        input_file = "-"
    if input_file is None:
        return iter(given)
    # Not through sys.stdin, whose lock a reading thread would still hold at the exit.
    lines = (
        stream_lines(partial(os.read, 0), "standard input", input_encoding())
        if input_file == "-"
        else file_lines(input_file, input_encoding())
    )
    return chain(given, (line for line in lines if line.strip()))


def read_documents(paths: Sequence[str], parser: Parser) -> Iterator[Document]:
    """Each file whole, when its turn comes."""
    encoding = input_encoding()

    def document(path: str) -> Document:
        if path != "-":
            return parser.file_document(path, encoding)
        return parser.document(stream_bytes(partial(os.read, 0), "<stdin>"), "<stdin>", encoding)

    return map(document, paths)


def is_at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def must_differ(output: str | None, *inputs: str | None) -> None:
    if output and any(path and is_same_file(path, output) for path in inputs):
        misuse(f"{output} is an input too, and would be overwritten; choose another output file")
