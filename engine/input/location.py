"""Where a phrase is in its input."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol


class Origin(NamedTuple):
    """The place in a longer stream at which an input begins."""

    offset: int = 0
    line: int = 1
    column: int = 1


class _Text(Protocol):
    def extent(self, start: int, end: int) -> tuple[int, int]: ...
    def line_and_column(self, index: int) -> tuple[int, int]: ...
    @property
    def text(self) -> str: ...


class Location:
    """A stretch of the input. Offsets count from 0, lines and columns from 1, and the end is just after the stretch.

    The offsets are those of `span//1`: in characters if the grammar reads a text, and in tokens otherwise.
    """

    __slots__ = ("_details", "_input", "end", "start")
    __match_args__ = ("start", "end", "line", "column", "end_line", "end_column", "text")

    def __init__(
        self, start: int, end: int, line: int, column: int, end_line: int, end_column: int, text: str
    ) -> None:
        self.start, self.end = start, end
        self._details: tuple[int, int, int, int, str] | None = line, column, end_line, end_column, text
        self._input: _Text | None = None

    @classmethod
    def within(cls, input: _Text, start: int, end: int) -> "Location":
        """Make a location that asks the input for its lines, columns and text only when they are read."""
        self = cls.__new__(cls)
        self.start, self.end, self._input, self._details = start, end, input, None
        return self

    def _line_and_column(self, side: int) -> tuple[int, int]:
        if self._input is None:
            assert self._details is not None
            return self._details[2:4] if side else self._details[:2]
        return self._input.line_and_column(self._input.extent(self.start, self.end)[side])

    @property
    def line(self) -> int:
        return self._line_and_column(0)[0]

    @property
    def column(self) -> int:
        return self._line_and_column(0)[1]

    @property
    def end_line(self) -> int:
        return self._line_and_column(1)[0]

    @property
    def end_column(self) -> int:
        return self._line_and_column(1)[1]

    @property
    def text(self) -> str:
        if self._input is None:
            assert self._details is not None
            return self._details[4]
        first, last = self._input.extent(self.start, self.end)
        return str(self._input.text[first:last])

    def __iter__(self) -> Iterator[Any]:
        return iter((self.start, self.end, *self._line_and_column(0), *self._line_and_column(1), self.text))

    def __eq__(self, other: object) -> bool:
        return tuple(self) == tuple(other) if isinstance(other, Location) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.start, self.end))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Location, tuple(self)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in zip(self.__match_args__, self, strict=True))
        return f"Location({fields})"
