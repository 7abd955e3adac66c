"""hornbeam generate"""

import sys
from itertools import islice
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    report_notes,
)
from hornbeam.cli.output import Exit, complain, print_json


@click.command("generate")
@options.grammar
@click.option(
    "--limit",
    "-n",
    type=click.IntRange(min=0),
    default=10,
    show_default=True,
    metavar="N",
    help="How many sentences.",
)
@click.option("--random", is_flag=True, help="At random and by weight, not shortest first.")
@click.option("--seed", type=int, metavar="N", help="Makes --random repeatable, and implies it.")
@click.option("--max-length", type=click.IntRange(min=0), metavar="N", help="The most words in one.")
@options.language
@options.timeout()
@options.output_format
@options.trust
def command(
    grammar: str,
    limit: int,
    random: bool,
    seed: int | None,
    max_length: int | None,
    chars: bool,
    timeout: float | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """Print sentences of the grammar, one a line.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    parser, count = Parser(load_grammar(grammar), chars=chars, timeout=timeout, **parser_options), 0
    report_notes(parser.assistant.blind_spots(timeout), grammar)
    for words in islice(parser.generate(max_length, random=random or seed is not None, seed=seed), limit):
        count += 1
        text = ("" if parser.setup.chars else " ").join(words)
        if output_format == "json":
            print_json({"tokens": words})
        else:
            print(text if text.isprintable() else repr(text), flush=True)
    if count < limit:
        which = "other sentence" if count else "sentence"
        bound = f" of length {max_length} or less" if max_length else ""
        complain(f"Found no {which}{bound}.")
    sys.exit(Exit.FAILURE if limit and not count else Exit.SUCCESS)
