"""The `hornbeam` command."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import click

from hornbeam.cli.output import Exit, complain
from hornbeam.dsl.model.errors import GrammarError
from hornbeam.engine.native.verdicts import NoVerdict

# Each is a module here with a click command called `command`. Only the one that is run is imported.
_COMMANDS = (
    *("parse", "compare", "profile", "test", "check", "next", "generate", "disambiguate", "convert"),
    *("compile", "swipl", "table", "trace", "train", "eval", "chunk", "bridge"),
)


class _LazyGroup(click.Group):
    """Imports a command only when it is asked for, and turns what it raises into an exit status."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"hornbeam.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> None:
        with _faults_as_exit_statuses():
            super().invoke(ctx)


@click.group(
    cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="hornbeam", message="hornbeam %(version)s")
def _hornbeam() -> None:
    """Write a DCG, parse it by backtracking and by tabling, in Python and in Prolog, and compare."""


@contextmanager
def _faults_as_exit_statuses() -> Iterator[None]:
    try:
        try:
            yield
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
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)
    except OSError as error:
        if not (is_closed := isinstance(error, BrokenPipeError)):
            complain(f"hornbeam: {error.filename or 'standard output'}: {error.strerror}")
        # Python would try the flush again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(Exit.CLOSED_PIPE if is_closed else Exit.USAGE)


def main() -> None:
    if sys.stdout is None:
        sys.exit(Exit.CLOSED_PIPE)
    # A count can have any number of digits, and a word any character.
    sys.set_int_max_str_digits(0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = lambda message, *_: complain(f"warning: {message}")
    # The modules stay, so the collector need not go over them, not even when the process ends.
    gc.freeze()
    _hornbeam(prog_name="hornbeam")
