"""hornbeam convert"""

from enum import StrEnum
from typing import Annotated

from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.notations.loading import notation_of
from hornbeam.tools.conversion import convert


class Notation(StrEnum):
    DCG = "dcg"
    CFG = "cfg"
    PCFG = "pcfg"
    FCFG = "fcfg"


def command(
    grammar: o.GrammarFile,
    to: Annotated[Notation | None, Option(help="By default, what the output file's name says.")] = None,
    chars: Annotated[bool, Option("--chars", help="Write character codes as characters.")] = False,
    output: o.OutputFile = None,
) -> None:
    """Write a grammar as a DCG, or in one of NLTK's notations."""
    if to is None and output is None:
        o.misuse("say what to convert to, with --to or -o FILE")
    o.must_differ(output, grammar)
    loaded, notation = o.load(grammar), to.value if to else notation_of(output or "")
    if loaded.start is None:
        o.misuse(f"{grammar} has no grammar rule")
    text, losses = (
        (loaded.sources[grammar].text, [])
        if notation == loaded.notation
        else convert(loaded, notation, chars)
    )
    o.report(losses, grammar)
    if output is None:
        print(text, end="")
    else:
        write_safely(output, text)
