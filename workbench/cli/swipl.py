"""hornbeam swipl"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from hornbeam.cli import options as o
from hornbeam.cli.compile import DEFAULT, PrologStrategy, compiled
from hornbeam.cli.declaring import Argument, Option
from hornbeam.cli.output import Exit, complain
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.process.worker import NoSwiProlog


def command(
    grammar: Annotated[str | None, Argument(metavar="GRAMMAR")] = None,
    strategy: PrologStrategy = DEFAULT,
    start: o.Start = None,
    trust: o.Trust = False,
    library_dir: Annotated[
        bool, Option("--library-dir", help="Print the folder of library(hornbeam).")
    ] = False,
) -> None:
    """Start SWI-Prolog with the grammar loaded."""
    library = str(files("hornbeam.prolog") / "pack" / "prolog")
    if library_dir:
        print(library)
        return
    if grammar is None:
        o.misuse("name a grammar, or ask for --library-dir")
    if shutil.which("swipl") is None:
        raise NoSwiProlog
    loaded = o.load(grammar)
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
