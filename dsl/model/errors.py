"""Places in a source file, and the faults and notes that point at them."""

import os
import unicodedata
from typing import Any, NamedTuple

LIBRARY = os.path.join(os.path.dirname(os.path.dirname(__file__)), "library")
_WIDEST_EXCERPT = 120
WITHHELD = "this file is outside the grammar's folder, so only --trust shows what is wrong on this line"


class Place(NamedTuple):
    """A line and a column in a file, both from 1. Line 0 is the file as a whole."""

    file: str
    line: int
    column: int = 1

    @property
    def is_built_in(self) -> bool:
        """Whether it is in one of Hornbeam's own libraries of nonterminals."""
        return os.path.dirname(self.file) == LIBRARY

    def __str__(self) -> str:
        """The short form, for the middle of a sentence."""
        return f"{os.path.basename(self.file)}:{self.line}"


class Note(NamedTuple):
    """Something about a grammar that does not stop it from loading."""

    place: Place
    level: str
    text: str

    def __str__(self) -> str:
        return f"{self.place.file}:{self.place.line}: {self.level}: {self.text}"


class GrammarError(ValueError):
    """A faulty grammar or other input file. `line` and `column` count from 1; 0 means none."""

    def __init__(self, problem: str, place: Place, source_line: str = "", hint: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.file, self.line, self.column = place
        self.source_line = source_line
        self.hint = hint

    def __reduce__(self) -> tuple[Any, ...]:
        place = Place(self.file, self.line, self.column)
        return GrammarError, (self.problem, place, self.source_line, self.hint)

    def __str__(self) -> str:
        lines = pointing_at(Place(self.file, self.line, self.column), self.source_line, self.problem)
        return "\n".join([*lines, f"hint: {self.hint}"] if self.hint else lines)


def withheld_error(place: Place) -> GrammarError:
    """In place of one whose words might quote a private file."""
    return GrammarError(WITHHELD, Place(place.file, place.line))


def pointing_at(place: Place, source_line: str, problem: str) -> list[str]:
    """FILE:LINE:COLUMN and the problem; then the line, or a part of a long one, with a marker under it."""
    where = f"{place.file}:{place.line}:{place.column}" if place.line else place.file
    if not source_line.strip():
        return [f"{where}: {problem}"]
    first = max(0, place.column - 1 - _WIDEST_EXCERPT * 2 // 3)
    shown = "".join(
        char if char.isprintable() else " " for char in source_line[first : first + _WIDEST_EXCERPT]
    )
    gutter = f"{place.line:4} | "
    indent = " " * display_width(shown[: place.column - 1 - first])
    return [f"{where}: {problem}", gutter + shown, "| ".rjust(len(gutter)) + indent + "^"]


def display_width(text: str) -> int:
    """The number of terminal columns that a text takes."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(unicodedata.combining(char) > 0 for char in text)


def legible(text: str) -> str:
    """In quotes and with escapes, if it could not be seen otherwise."""
    return text if text.isprintable() and (text.strip() or not text) else repr(text)
