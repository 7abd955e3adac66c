"""How the commands show numbers, tables and progress, and how they end."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NoReturn

from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.errors import display_width
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.native.verdicts import Status
from hornbeam.engine.run.result import Result


class Exit(IntEnum):
    """Exit statuses. Of the outcomes of several sentences, the greatest is the command's."""

    SUCCESS = 0
    FAILURE = 1
    USAGE = 2
    NO_VERDICT = 3
    # As a shell reports the signals.
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def exit_for(result: Result) -> Exit:
    return Exit.SUCCESS if result else Exit.FAILURE if result.status == Status.REJECTED else Exit.NO_VERDICT


def complain(text: str) -> None:
    print(text, file=sys.stderr)


def misuse(message: str) -> NoReturn:
    complain(f"hornbeam: {message}")
    sys.exit(Exit.USAGE)


def print_json(fields: dict[str, Any]) -> None:
    is_ascii = (sys.stdout.encoding or "").lower() != "utf-8"
    print(json.dumps(fields, ensure_ascii=is_ascii, default=str), flush=True)


def print_table(rows: Sequence[Sequence[str]], left: int = 1, gap: int = 3) -> None:
    """The first `left` columns are flush left, the rest flush right. A short row's last cell runs on."""
    size = len(rows[0])
    cells = [row if len(row) == size else row[:-1] for row in rows]
    widths = [max(display_width(row[at]) for row in cells if at < len(row)) for at in range(size)]
    for row, aligned in zip(rows, cells, strict=True):
        parts = []
        for at, cell in enumerate(aligned):
            padding = " " * (widths[at] - display_width(cell))
            parts.append(cell + padding if at < left else padding + cell)
        print((" " * gap).join([*parts, *row[len(aligned) :]]).rstrip())


class _Live:
    """A text that is made each time that it is drawn."""

    def __init__(self, make: Callable[[], str]) -> None:
        self._make = make

    def __str__(self) -> str:
        return self._make()


@contextmanager
def progress() -> Iterator[Callable[[str | Callable[[], str]], None]]:
    """A line that says what is going on, if standard error is a terminal. A function is asked anew for each frame."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    console = Console(stderr=True, soft_wrap=True)
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty(), refresh_per_second=4
    ) as bar:
        task = bar.add_task("")
        yield lambda text: bar.update(task, description=text if isinstance(text, str) else _Live(text))  # type: ignore[arg-type]


def write_page(path: str, title: str, grammar: Grammar, sections: dict[str, str]) -> None:
    from hornbeam.pages.page import page

    write_safely(path, page(title, grammar.file, sections))
    complain(f"Wrote {os.path.abspath(path)}")
