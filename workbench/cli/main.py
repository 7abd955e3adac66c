"""The `hornbeam` command."""

import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from hornbeam.cli.output import Exit, complain
from hornbeam.dsl.errors import GrammarError
from hornbeam.engine.verdicts import NoVerdict

# Each is a module here with a function `command`. Only the one that is run is imported.
_COMMANDS = (
    "parse",
    "compare",
    "test",
    "check",
    "next",
    "generate",
    "disambiguate",
    "convert",
    "compile",
    "swipl",
    "table",
    "trace",
    "train",
    "eval",
    "chunk",
    "bridge",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hornbeam {version('hornbeam')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Write a DCG, parse it by backtracking and by tabling, in Python and in Prolog, and compare."""


def application(arguments: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_overview)
    for name in [name for name in _COMMANDS if arguments[:1] == [name]] or _COMMANDS:
        app.command(name, hidden=name == "bridge")(import_module(f"hornbeam.cli.{name}").command)
    return app


def main() -> None:
    # A count can have any number of digits, and a word any character.
    sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            application(sys.argv[1:])(prog_name="hornbeam")
        finally:
            sys.stdout.flush()
    except GrammarError as error:
        complain(str(error))
        sys.exit(Exit.USAGE)
    except NoVerdict as stop:
        complain(f"{stop.status}: {stop}")
        sys.exit(Exit.NO_VERDICT)
    except MemoryError:
        complain("error: the machine ran out of memory")
        sys.exit(Exit.NO_VERDICT)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            complain(f"hornbeam: {error.filename or 'standard output'}: {error.strerror}")
        # Python would try the flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(Exit.USAGE)
