"""hornbeam swipl"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from hornbeam.cli import options
from hornbeam.cli.compile import compiled, prolog_strategy
from hornbeam.cli.inputs import (
    load_grammar,
)
from hornbeam.cli.output import Exit, complain, misuse
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.process import installing
from hornbeam.prolog.process.worker import NoSwiProlog


@click.command("swipl")
@click.argument("grammar", required=False, metavar="GRAMMAR")
@prolog_strategy
@options.start
@options.trust
@click.option("--library-dir", is_flag=True, help="Print the folder of library(hornbeam).")
@click.option("--install", is_flag=True, help="Make library(hornbeam) known to your swipl, as a pack.")
@click.option("--uninstall", is_flag=True, help="Remove that pack.")
def command(
    grammar: str | None,
    strategy: str,
    start: str | None,
    trust: bool,
    library_dir: bool,
    install: bool,
    uninstall: bool,
) -> None:
    """Start SWI-Prolog with the grammar loaded."""
    library = str(installing.PACK / "prolog")
    if install or uninstall:
        if grammar or library_dir or install == uninstall:
            misuse("--install and --uninstall each stand alone")
        _change_pack(install)
        return
    if library_dir:
        print(library)
        return
    if grammar is None:
        misuse("name a grammar, or ask for --install or --library-dir")
    if shutil.which("swipl") is None:
        raise NoSwiProlog
    loaded = load_grammar(grammar)
    text = compiled(loaded, strategy, "grammar", start, trust)
    goal = write(start_term(loaded, start), loaded.operators)
    complain(f"Try  parse({goal}, [word, ...]).  There are also parse_tree/3 and parse_count/3.")
    complain("print_tree/1 draws a tree, and halt. leaves.")
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder, "grammar.pl")
        module.write_text(text, "utf-8")
        # Ctrl-C is for Prolog's own prompt. A handler, unlike SIG_IGN, is not inherited.
        signal.signal(signal.SIGINT, lambda *_: None)
        status = subprocess.call(
            ["swipl", "-q", "-p", f"library={library}", module, os.path.join(library, "hornbeam.pl")]
        )
    sys.exit(Exit.SUCCESS if status == 0 else Exit.NO_VERDICT)


def _change_pack(is_wanted: bool) -> None:
    try:
        folder = installing.install() if is_wanted else installing.uninstall()
    except (ValueError, OSError) as error:
        misuse(str(error))
    if is_wanted:
        print(f"Installed {folder}. In swipl, try  use_module(library(hornbeam)).")
    else:
        print(f"Removed {folder}." if folder else "The pack was not installed.")
