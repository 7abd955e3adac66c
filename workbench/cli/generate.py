"""hornbeam generate"""

import sys
from itertools import islice
from typing import Annotated

from hornbeam.api.parser import Parser
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.cli.output import Exit, complain, print_json


def command(
    grammar: o.GrammarFile,
    limit: Annotated[int, Option("--limit", "-n", min=0, metavar="N", help="How many sentences.")] = 10,
    random: Annotated[bool, Option("--random", help="At random and by weight, not shortest first.")] = False,
    seed: Annotated[
        int | None, Option(metavar="N", help="Makes --random repeatable, and implies it.")
    ] = None,
    max_length: Annotated[int | None, Option(min=0, metavar="N", help="The most words in one.")] = None,
    start: o.Start = None,
    chars: o.Chars = False,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Print sentences of the grammar, one a line."""
    parser, count = Parser(o.load(grammar), "auto", start, chars, timeout, trust), 0
    o.report(parser.assistant.blind_spots(timeout), grammar)
    for words in islice(parser.generate(max_length, random=random or seed is not None, seed=seed), limit):
        count += 1
        text = ("" if chars else " ").join(words)
        if output_format == o.Format.JSON:
            print_json({"tokens": words})
        else:
            print(text if text.isprintable() else repr(text), flush=True)
    if count < limit:
        complain(
            f"Found no {'other ' * bool(count)}sentence"
            + (f" of length {max_length} or less." if max_length else ".")
        )
    sys.exit(Exit.FAILURE if limit and not count else Exit.SUCCESS)
