"""hornbeam check"""

import sys
from collections import Counter
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.suitability import obstacles
from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import read_grammar
from hornbeam.cli.output import Exit, print_json
from hornbeam.tools.checking import Checker


@click.command("check")
@options.grammar
@options.language
@click.option("--strict", is_flag=True, help="Fail on a warning too.")
@click.option(
    "--max-length",
    type=click.IntRange(min=0),
    default=12,
    show_default=True,
    metavar="N",
    help="Of an ambiguous sentence.",
)
@options.timeout(default=3)
@options.output_format
@options.trust
def command(
    grammar: str, strict: bool, max_length: int, timeout: float, output_format: str, **parser_options: Any
) -> None:
    """Say what is wrong or notable in a grammar, and which strategies can run it.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    # The notes that load_grammar would print are among the findings.
    parser = Parser(read_grammar(grammar), timeout=timeout, **parser_options)
    checker = Checker(parser, max_length, timeout)
    findings, causes = checker.findings(), obstacles(checker.plan)
    kind = parser.setup.tokens
    levels = Counter(note.level for note in findings)
    if output_format == "json":
        for note in findings:
            print_json(
                {"file": note.place.file, "line": note.place.line, "level": note.level, "message": note.text}
            )
        print_json(
            {"strategies": {name: cause or None for name, cause in causes.items()}, "tokens": kind.kind}
        )
    else:
        print(*findings, "", sep="\n")
        doubt = "" if kind.is_certain else f", though it may want {kind.rival}; see --tokens"
        print(f"Tokens: {kind.kind}{doubt}")
        for cause in sorted(dict.fromkeys(causes.values()), key=bool):
            names = ", ".join(name for name in causes if causes[name] == cause)
            if cause:
                print(f"May decline: {names}\n    because {cause}")
            else:
                print(f"Can run it: {names if any(causes.values()) else 'every strategy'}")
        print(", ".join(plural(levels[level], level) for level in ("error", "warning", "note")))
    sys.exit(Exit.FAILURE if levels["error"] or (strict and levels["warning"]) else Exit.SUCCESS)
