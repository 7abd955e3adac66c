"""The arguments and options that mean the same in every command, and what they lead to."""

import os
import sys
from collections.abc import Iterator
from enum import StrEnum
from functools import partial
from typing import Annotated, NoReturn

from hornbeam.api.registry import STRATEGIES, check_name
from hornbeam.cli.declaring import Argument, Option
from hornbeam.cli.output import Exit, complain
from hornbeam.dsl.disk.decoding import file_lines, stream_lines
from hornbeam.dsl.model.errors import Note
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.notations.loading import read_file

_MAX_NOTES = 5


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class Table(StrEnum):
    LR0 = "lr0"
    SLR = "slr"
    LALR = "lalr"
    CLR = "clr"


class Order(StrEnum):
    PROBABILITY = "probability"
    FREQUENCY = "frequency"


def _positive(seconds: float) -> None:
    if not seconds > 0:
        raise ValueError("a time limit must be more than 0")


_NAMES = ", ".join(STRATEGIES)
GrammarFile = Annotated[str, Argument(metavar="GRAMMAR", help="A DCG, or a grammar in NLTK's notation.")]
Sentences = Annotated[list[str] | None, Argument(metavar="[SENTENCE]...", help="Each in quotes.")]
InputFile = Annotated[
    str | None,
    Option("-i", "--input", metavar="FILE", help="One sentence a line; - for standard input."),
]
Strategy = Annotated[
    str, Option("-s", "--strategy", metavar="NAME", check=check_name, help=f"One of {_NAMES}.")
]
Strategies = Annotated[
    list[str] | None,
    Option("-s", "--strategy", metavar="NAME", check=check_name, help=f"Repeatable: {_NAMES}."),
]
Start = Annotated[str | None, Option("--start", metavar="TERM", help="The start term, such as 'np(sg,T)'.")]
Chars = Annotated[bool, Option("--chars", help="Parse characters, not words.")]
IgnoreCase = Annotated[bool, Option("--ignore-case", help="Match words whatever their case.")]
SplitPunctuation = Annotated[bool, Option("--split-punctuation", help="Take it as words of its own.")]
Limit = Annotated[int, Option("--limit", min=0, metavar="N", help="The most trees and answers to show.")]
Timeout = Annotated[
    float | None, Option("--timeout", metavar="SECONDS", check=_positive, help="For each sentence.")
]
TableKind = Annotated[Table, Option("--table", "--kind", help="For the strategies that use an LR table.")]
Corpus = Annotated[list[str], Argument(metavar="PATH...", help="Files or folders.")]
Tags = Annotated[bool, Option("--tags", help="The gold tags are the terminals.")]
Beam = Annotated[
    float | None,
    Option(min=0.001, metavar="NATS", help="Drop phrases this far below the best of their span."),
]
Ordering = Annotated[Order, Option("--order", help="For best-first: how reductions are ordered.")]
MaxReductions = Annotated[int, Option(min=1, metavar="N", help="For best-first: the most in a cell.")]
Chunks = Annotated[bool, Option("--chunks", help="Base noun phrases, from CoNLL files or a treebank.")]
First = Annotated[bool, Option("--first", help="Stop at the first parse.")]
OutputFormat = Annotated[Format, Option("--format", help="json gives one object a line.")]
Trust = Annotated[
    bool, Option("--trust", help="Let the grammar's goals use files, processes and the network.")
]
Jobs = Annotated[int, Option("-j", "--jobs", min=1, max=1024, metavar="N", help="Use N processor cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
HtmlFile = Annotated[
    str | None, Option("--html", metavar="FILE", help="Also write a page that works offline.")
]
OutputFile = Annotated[str | None, Option("-o", "--output", metavar="FILE", help="Where to write it.")]


def misuse(message: str) -> NoReturn:
    complain(f"hornbeam: {message}")
    sys.exit(Exit.USAGE)


def load(path: str, quiet: bool = False) -> Grammar:
    grammar = read_file(path)
    report([] if quiet else grammar.notes, path, "; see hornbeam check")
    return grammar


def report(notes: list[Note], path: str, advice: str = "") -> None:
    for note in notes[:_MAX_NOTES]:
        complain(str(note))
    if len(notes) > _MAX_NOTES:
        complain(f"{path}: and {len(notes) - _MAX_NOTES} more warnings and notes{advice}")


def sentences(given: list[str] | None, input_file: str | None) -> Iterator[str]:
    """Those on the command line, then those of the file. With neither, standard input if it is no terminal."""
    if not given and input_file is None:
        if sys.stdin is None or sys.stdin.isatty():
            misuse("give a sentence in quotes, or -i FILE")
        input_file = "-"
    yield from given or ()
    if input_file is not None:
        # Not through sys.stdin, whose lock a reading thread would still hold at the exit.
        lines = (
            stream_lines(partial(os.read, 0), "standard input")
            if input_file == "-"
            else file_lines(input_file)
        )
        yield from (line for line in lines if line.strip())


def is_at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stdout.isatty()


def is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def must_differ(output: str | None, *inputs: str | None) -> None:
    if output and any(path and is_same_file(path, output) for path in inputs):
        misuse(f"{output} is an input too, and would be overwritten; choose another output file")
