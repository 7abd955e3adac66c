"""hornbeam convert"""

import click

from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    must_differ,
    report_notes,
)
from hornbeam.cli.output import misuse
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.notations.loading import notation_of
from hornbeam.tools.conversion import convert


@click.command("convert")
@options.grammar
@click.option(
    "--to",
    type=click.Choice(["dcg", "cfg", "pcfg", "fcfg"]),
    help="By default, what the output file's name says.",
)
@click.option("--chars", is_flag=True, help="Write character codes as characters.")
@options.output
def command(grammar: str, to: str | None, chars: bool, output: str | None) -> None:
    """Write a grammar as a DCG, or in one of NLTK's notations.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    if to is None and output is None:
        misuse("say what to convert to, with --to or -o FILE")
    must_differ(output, grammar)
    loaded, notation = load_grammar(grammar), to or notation_of(output or "")
    if loaded.start is None:
        misuse(f"{grammar} has no grammar rule")
    text, losses = (
        (loaded.report.sources[grammar].text, [])
        if notation == loaded.notation
        else convert(loaded, notation, chars)
    )
    report_notes(losses, grammar)
    if output is None:
        print(text, end="")
    else:
        write_safely(output, text)
