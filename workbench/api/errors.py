"""What `Parser.read` raises in place of an answer."""

from typing import Any

from hornbeam.engine.native.verdicts import SYNTAX_ERROR, GoalThrew, NoVerdict, Status
from hornbeam.engine.run.result import Result


class ParseError(ValueError):
    """A rejected input. `line` and `column` count from 1, and `offset` from 0, in characters or in bytes.

    All three are None if the place could not be found in time.
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        expected: list[str] | None = None,
        offset: int | None = None,
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column, self.expected = file, line, column, expected or []
        self.offset = offset

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.file, self.line, self.column, self.expected, self.offset)


class ThrownSyntaxError(ParseError, NoVerdict):
    """The grammar has thrown a syntax error. That is the input's fault, though the status is `error`."""


def is_fault(result: Result) -> bool:
    """Say whether the input is to blame for a result."""
    is_syntax = type(result.stop) is GoalThrew and result.stop.kind == SYNTAX_ERROR
    return result.status is Status.REJECTED or is_syntax


def error_for(result: Result) -> Exception:
    message = result.message or ""
    if is_fault(result):
        kind = ParseError if result.status is Status.REJECTED else ThrownSyntaxError
        return kind(message, result.file, result.line, result.column, result.expected, result.offset)
    return type(result.stop)(message) if isinstance(result.stop, NoVerdict) else NoVerdict(message)
