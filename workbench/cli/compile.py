"""hornbeam compile"""

from pathlib import Path
from typing import Annotated

from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.module import STYLES, module_name, module_text

PrologStrategy = Annotated[
    str, Option("-s", "--strategy", metavar="NAME", help=f"One of {', '.join(STYLES)}.")
]
DEFAULT = "prolog-bup-memo"


def compiled(grammar: Grammar, strategy: str, stem: str, start: str | None, trust: bool) -> str:
    strategy = strategy if strategy.startswith("prolog-") else f"prolog-{strategy}"
    if strategy not in STYLES:
        o.misuse(f"only the Prolog strategies can be compiled: {', '.join(STYLES)}")
    plan = Plan(grammar, start_term(grammar, start), any_start=True)
    return ":- encoding(utf8).\n\n" + module_text(plan, strategy, module_name(stem), trust)


def command(
    grammar: o.GrammarFile,
    strategy: PrologStrategy = DEFAULT,
    output: o.OutputFile = None,
    start: o.Start = None,
    trust: o.Trust = False,
) -> None:
    """Write a grammar as a Prolog module that needs nothing but swipl.

    It exports parse/2, parse_tree/3 and parse_count/3, which can start from any nonterminal.
    """
    o.must_differ(output, grammar)
    stem = Path(output).stem if output else f"{Path(grammar).stem}_{strategy.removeprefix('prolog-')}"
    text = compiled(o.load(grammar), strategy, stem, start, trust)
    if output:
        write_safely(output, text)
    else:
        print(text, end="")
