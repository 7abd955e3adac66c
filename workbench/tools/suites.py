"""A file of sentences with what is expected of each.

    5 : i saw a man in the park with a telescope
    * i saw a
    i saw a man

A count, `infinite` included, must be met exactly. A starred sentence must be rejected, and a bare one
must parse. Blank lines and lines that begin with # are skipped.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hornbeam.dsl.disk.decoding import read_source, wide_encoding
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.literals import read_integer
from hornbeam.dsl.model.source import Source
from hornbeam.engine.run.result import Result

_COUNTED = re.compile(r"\s*(\S+?)\s*:(?:\s(.*))?")
_COUNT = re.compile(r"\s*([0-9]+|inf|infinite)\s*:\s?(.*)")


class Case(NamedTuple):
    """A sentence of a suite, and how many parses it must have. `is_counted` if its line states the number."""

    place: Place
    sentence: str
    # None for a sentence that only has to parse.
    expected: int | float | None
    is_counted: bool = False

    def holds_for(self, result: Result) -> bool:
        if self.expected is None or result.count is None:
            return bool(result) and self.expected != 0
        return result.count == self.expected


def read_suite(source: Source) -> Iterator[Case]:
    for number, line in enumerate(source.lines, 1):
        place = Place(source.name, number)
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        if counted := _COUNT.fullmatch(line):
            yield Case(
                place, counted[2], read_integer(counted[1]) if counted[1].isdigit() else math.inf, True
            )
        elif line.lstrip().startswith("*"):
            yield Case(place, line.lstrip()[1:].removeprefix(" "), 0)
        elif (odd := _COUNTED.fullmatch(line)) and re.fullmatch(r"[-+]?\d[\d.,eE]*", odd[1]):
            raise source.error(place, f"{odd[1]} is not a number of parses", "a line is COUNT : sentence")
        else:
            yield Case(place, line, None)


def update_counts(source: Source, counts: dict[int, int | float]) -> None:
    """Rewrite the counts of some lines in a suite's file, and leave every other byte as it is."""
    data = Path(source.name).read_bytes()
    if read_source(source.name, source.encoding).text != source.text:
        raise source.fault("this file has changed since it was read, so it is not updated")
    # Latin-1 gives back any bytes, and has the digits where the other narrow encodings do.
    encoding = wide_encoding(data) or "latin-1"
    parts = re.split(r"(\r\n|\r|\n)", data.decode(encoding, "surrogatepass"))
    for line, count in counts.items():
        new = "infinite" if count == math.inf else str(count)
        parts[2 * line - 2] = re.sub(r"[0-9]+|infinite|inf", new, parts[2 * line - 2], count=1)
    write_safely(source.name, "".join(parts).encode(encoding, "surrogatepass"))
