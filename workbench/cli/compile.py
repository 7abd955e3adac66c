"""hornbeam compile"""

from pathlib import Path

import click

from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    must_differ,
)
from hornbeam.cli.output import misuse
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.grammar import Grammar, trusted
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.module import module_name, module_text
from hornbeam.prolog.compiler.routing import STYLES, style_for

prolog_strategy = click.option(
    "-s",
    "--strategy",
    default="auto",
    show_default=True,
    metavar="NAME",
    help=f"One of {', '.join(STYLES)}, or auto.",
)


def compiled(grammar: Grammar, strategy: str, stem: str, start: str | None, trust: bool) -> str:
    plan = Plan(trusted(grammar) if trust else grammar, start_term(grammar, start), any_start=True)
    style = style_for(plan, strategy)
    if style is None:
        misuse(f"only auto and the Prolog strategies can be compiled: {', '.join(STYLES)}")
    return ":- encoding(utf8).\n\n" + module_text(plan, style, module_name(stem), trust)


@click.command("compile")
@options.grammar
@prolog_strategy
@options.output
@options.start
@options.trust
def command(grammar: str, strategy: str, output: str | None, start: str | None, trust: bool) -> None:
    """Write a grammar as a Prolog module that needs nothing but swipl.

    It exports parse/2, parse_tree/3 and parse_count/3, which can start from any nonterminal.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    must_differ(output, grammar)
    # Programs may name the default module as the first release did.
    suffix = "bup-memo" if strategy == "auto" else strategy.removeprefix("prolog-")
    stem = Path(output).stem if output else f"{Path(grammar).stem}_{suffix}"
    text = compiled(load_grammar(grammar), strategy, stem, start, trust)
    if output:
        write_safely(output, text)
    else:
        print(text, end="")
