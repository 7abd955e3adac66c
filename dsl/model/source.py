"""A named text with its lines, and the one form in which a grammar's text is kept."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate

from hornbeam.dsl.model.errors import GrammarError, Place

PUNCTUATION = ".,;:!?()[]{}\"'\u2018\u2019\u201c\u201d\u00ab\u00bb\u2026"
# What Python makes of the bytes in a command line that the locale cannot read.
_UNDECODED = re.compile("[\udc80-\udcff]+")
LINE_END = re.compile(r"\r\n?")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are Windows-1252, which holds all the letters of Latin-1."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("hornbeam-cp1252", _as_cp1252)


def composed(text: str) -> str:
    """Accents as single characters, so that words that look the same are the same."""
    if text.isascii() or _can_encode(text, "latin-1"):
        return text
    return unicodedata.normalize(
        "NFC", text if _can_encode(text, "utf-8") else _UNDECODED.sub(_decoded, text)
    )


def _can_encode(text: str, encoding: str) -> bool:
    """On a long text this is many times as fast as a search."""
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _decoded(found: re.Match[str]) -> str:
    return found[0].encode("utf-8", "surrogateescape").decode("utf-8", "hornbeam-cp1252")


def tidy(text: str) -> str:
    """Files that were joined have byte-order marks in their midst."""
    lines = LINE_END.sub("\n", text) if "\r" in text else text
    return composed(lines.replace("\ufeff", "").replace("\x1a", ""))


class Source:
    """A named text that can turn an offset into a place. The files that it loads have its `encoding`, if stated."""

    def __init__(self, text: str, name: str = "<string>", encoding: str | None = None) -> None:
        self.text = tidy(text)
        self.name = name
        self.encoding = encoding

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines), initial=0))

    def place(self, offset: int) -> Place:
        line = bisect_right(self._starts, offset)
        return Place(self.name, line, offset - self._starts[line - 1] + 1)

    def error(self, where: int | Place, problem: str, hint: str = "") -> GrammarError:
        place = self.place(where) if isinstance(where, int) else where
        return GrammarError(problem, place, self.lines[place.line - 1], hint)

    def fault(self, problem: str, hint: str = "") -> GrammarError:
        """An error in the file as a whole."""
        return GrammarError(problem, Place(self.name, 0, 0), hint=hint)
