"""hornbeam compile"""

import os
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
from hornbeam.prolog.compiler.module import module_name, module_text, runtime_text
from hornbeam.prolog.compiler.routing import STYLES, style_for
from hornbeam.prolog.process.expanding import expanded_program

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
    text = module_text(plan, style, module_name(stem), trust)
    return "\n".join([":- encoding(utf8).\n", text, runtime_text("side_by_side")])


@click.command("compile")
@options.grammar
@prolog_strategy
@options.output
@options.start
@options.trust
@click.option(
    "--expand",
    is_flag=True,
    help="GRAMMAR is a Prolog program: write it with its blocks compiled. This loads it, and runs its directives.",
)
def command(
    grammar: str, strategy: str, output: str | None, start: str | None, trust: bool, expand: bool
) -> None:
    """Write a grammar as a Prolog module that needs nothing but swipl.

    It exports parse/2, parse_tree/3 and parse_count/3, which can start from any nonterminal.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    must_differ(output, grammar)
    if expand:
        if strategy != "auto" or start:
            misuse("--expand takes neither --strategy nor --start; each block has its own options")
        _expand(grammar, output)
        return
    # Programs may name the default module as the first release did.
    suffix = "bup-memo" if strategy == "auto" else strategy.removeprefix("prolog-")
    stem = Path(output).stem if output else f"{Path(grammar).stem}_{suffix}"
    text = compiled(load_grammar(grammar), strategy, stem, start, trust)
    if output:
        write_safely(output, text)
    else:
        print(text, end="")


def _expand(program: str, output: str | None) -> None:
    if not os.path.isfile(program):
        misuse(f"cannot read {program}: there is no such file")
    if (text := expanded_program(program)) is None:
        misuse(f"{program} was not expanded: it must load without an error, and without halting")
    write_safely(output or "-", text)
