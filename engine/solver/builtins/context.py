"""What a built-in may know of the grammar that calls it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.model.operators import Operators

if TYPE_CHECKING:
    from random import Random


class Context(NamedTuple):
    """The grammar's syntax, output and random numbers."""

    operators: Operators
    double_quotes: str
    # Appends to the grammar's current output.
    write: Callable[[str], None]
    # Gives the generator, to draw a number from.
    random: "Callable[[], Random]"
    # Appends to user_output or user_error, which with_output_to/2 does not capture. By default it is `write`.
    write_to_user: Callable[[str], None] | None = None
    # The text of the current output since its last newline, from which format/2 counts columns.
    current_line: Callable[[], str] = str
    # Reads a clock, given the name of the goal that does so. A replay gets the reading of the first run.
    read_clock: Callable[[str, Callable[[], float]], float] = lambda _, read: read()
    # By name, the streams that this run has opened. A closed one is None.
    streams: dict[str, Any] = {}  # noqa: RUF012
