"""hornbeam swipl"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from importlib.resources import files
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
from hornbeam.prolog.process.worker import NoSwiProlog


@click.command("swipl")
@click.argument("grammar", required=False, metavar="GRAMMAR")
@prolog_strategy
@options.start
@options.trust
@click.option("--library-dir", is_flag=True, help="Print the folder of library(hornbeam).")
def command(grammar: str | None, strategy: str, start: str | None, trust: bool, library_dir: bool) -> None:
    """Start SWI-Prolog with the grammar loaded."""
    library = str(files("hornbeam.prolog") / "pack" / "prolog")
    if library_dir:
        print(library)
        return
    if grammar is None:
        misuse("name a grammar, or ask for --library-dir")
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
