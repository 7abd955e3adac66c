"""The input of one parse, and the places of its tokens."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from hornbeam.dsl.analysis.token_kinds import BYTES, CHARACTER_KINDS, TERMS
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.terms import Term
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.engine.input.lattice import is_uncertain
from hornbeam.engine.input.location import Location, Origin

UNNAMED = "<text>"
_BEGINNING = Origin()
_WORD, _VISIBLE = re.compile(r"\S+"), re.compile(r"\S")


class Document(str):
    """A text whose characters stay as they are. Under `bytes`, each stands for the byte with its code."""

    # Of the file that it was read from.
    name: str | None

    def __new__(cls, text: str, name: str | None = None) -> "Document":
        document = super().__new__(cls, text)
        document.name = name
        return document


class Lexeme(str):
    """The text that a lexer has matched. Given to the parser as a word, it stands for its `token`."""

    token: Term


class Lexemes:
    """The texts of an input's tokens, each cut out when it is asked for."""

    def __init__(self, text: str, bounds: tuple[Sequence[int], Sequence[int]]) -> None:
        self._text, (self._starts, self._ends) = text, bounds

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is slice:
            return [self[at] for at in range(len(self))[index]]
        return self._text[self._starts[index] : self._ends[index]]


class Input:
    """The tokens of one parse, with the text that they were made from. Under a kind of characters, they are a str."""

    __slots__ = (
        "_is_uncertain", "_kind", "_line_starts", "_text", "_word_bounds", "bounds", "given", "is_open", "journal",
        "layer", "layout", "line_before", "origin", "tokens",
    )  # fmt: skip

    def __init__(
        self,
        tokens: Any,
        kind: str,
        given: object = None,
        origin: Origin = _BEGINNING,
        bounds: tuple[Sequence[int], Sequence[int]] | None = None,
    ) -> None:
        """`bounds` has the start and the end of each token in the text `given`, if spans are to count characters."""
        self.tokens, self._kind, self.given = tokens, kind, given
        self.origin, self.bounds = origin, bounds
        # The token layer that has made the tokens, if one has.
        self.layer: TokenLayer | None = None
        # Under a token layer, three numbers for each stretch of layout: its rule, its start and its end.
        self.layout: Sequence[int] = ()
        self._word_bounds: tuple[Sequence[int], Sequence[int]] | None = None
        # What the outside world has answered, which all attempts and replays share.
        self.journal: dict[Any, list[Any]] = {}
        # Whether it is part of a stream, of which more may follow.
        self.is_open = False
        # If it begins within a line of a stream, the last characters of that line before it.
        self.line_before = ""
        self._is_uncertain: bool | None = None
        self._text: str | None = None
        self._line_starts: list[int] | None = None

    @property
    def is_uncertain(self) -> bool:
        """Whether it has tagged words, or is a lattice."""
        if self._is_uncertain is None:
            self._is_uncertain = type(self.tokens) is list and is_uncertain(self.tokens)
        return self._is_uncertain

    @property
    def is_whole(self) -> bool:
        """Whether it is a text with lines, and not a sentence."""
        return type(self.given) is Document

    @property
    def has_characters(self) -> bool:
        return self._kind in CHARACTER_KINDS

    @property
    def has_bytes(self) -> bool:
        return self._kind == BYTES

    @property
    def has_words(self) -> bool:
        return not self.has_characters and self._kind != TERMS

    @property
    def file(self) -> str | None:
        return self.given.name if type(self.given) is Document else None

    @property
    def text(self) -> str:
        """A sequence of tokens is taken as it would be typed."""
        if self._text is None:
            if self.bounds is not None and isinstance(self.given, str):
                self._text = self.given
            elif isinstance(self.tokens, str):
                self._text = self.tokens
            elif self.has_characters:
                self._text = "".join(map(_character, self.tokens))
            else:
                self._text = self.given if isinstance(self.given, str) else " ".join(map(str, self.tokens))
        return self._text

    @property
    def has_lines(self) -> bool:
        """Whether a grammar can ask for its line and column, as it can under phrase_from_file/2."""
        return type(self.tokens) is Document

    @property
    def line_starts(self) -> list[int]:
        if self._line_starts is None:
            self._line_starts = [0, *(found.end() for found in re.finditer(self._line_end, self.text))]
        return self._line_starts

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Turn two positions between tokens into the offsets of `span//1`.

        The machine (`spans.h`) and the Prolog runtime do the same. An empty span lies at the end of the token before.
        """
        if self.bounds is not None:
            start, end = _between(self.bounds, start, end)
        return start + self.origin.offset, end + self.origin.offset

    @property
    def lexemes(self) -> Lexemes:
        return Lexemes(self.text, self._token_bounds())

    def words(self) -> list[Any]:
        """Return the tokens in the form that a user is shown: under a token layer, each as its Lexeme."""
        if self.layer is None:
            return list(self.tokens)
        words = list(map(Lexeme, self.lexemes[:]))
        for word, token in zip(words, self.tokens, strict=True):
            word.token = token
        return words

    def text_between(self, start: int, end: int) -> str:
        """Return the text from one position between tokens to another."""
        length = len(self.tokens)
        return self.text[slice(*_between(self._token_bounds(), min(start, length), min(end, length)))]

    def token_rules(self) -> tuple[list[str], bytes]:
        """Return the names of the layer's token rules, and for each token a C int: its rule's index, or -1."""
        layer, tokens = self.layer, self.tokens
        assert layer is not None

        def number_of(token: Term) -> int:
            return layer.tokens.index(key) if (key := layer.rule_of(token)) else -1

        is_list = type(tokens) is list
        numbers = array("i", map(number_of, tokens)).tobytes() if is_list else tokens.classified(number_of)
        return [name.rpartition(":")[2] for name, _ in layer.tokens], numbers

    def locate(self, start: int, end: int) -> Location:
        """Return the location of a span, which is given by its offsets."""
        if type(start) is not int or type(end) is not int:
            raise TypeError(f"the offsets of a span are integers, not {start!r} and {end!r}")
        first = self.origin.offset
        last = first + len(self.tokens if self.bounds is None else self.text)
        if not first <= start <= end <= last:
            raise ValueError(f"span({start},{end}) is not within the input, which is span({first},{last})")
        return Location.within(self, start, end)

    def extent(self, start: int, end: int) -> tuple[int, int]:
        """Turn the offsets of a span into indices of `text`."""
        start, end = start - self.origin.offset, end - self.origin.offset
        if self.bounds is not None or self.has_characters:
            return start, end
        return _between(self._token_bounds(), start, end)

    def line_and_column(self, index: int) -> tuple[int, int]:
        """Return the line and the column in the whole stream, both from 1, of an index of `text`."""
        starts = self.line_starts
        line = bisect_right(starts, index) - 1
        return self.origin.line + line, index - starts[line] + (1 if line else self.origin.column)

    def offset(self, position: int) -> int:
        """Return the index in `text` of the token at a position, or of the end of the last token."""
        if self.has_characters and self.bounds is None:
            return position
        starts, ends = self._token_bounds()
        if position < len(starts):
            return starts[position]
        return ends[-1] if len(ends) else 0

    def _token_bounds(self) -> tuple[Sequence[int], Sequence[int]]:
        if self.bounds is not None:
            return self.bounds
        if self._word_bounds is None:
            self._word_bounds = self._find_words()
        return self._word_bounds

    def _find_words(self) -> tuple[list[int], list[int]]:
        words, text = self.tokens, self.text
        if not isinstance(self.given, str):
            limits = [0, *accumulate(len(str(word)) + 1 for word in words)]
            return limits[:-1], [limit - 1 for limit in limits[1:]]
        if self._kind == TERMS:
            from hornbeam.dsl.syntax.reader import item_offsets

            starts = list(item_offsets(text))[: len(words)]
            starts += [len(text)] * (len(words) - len(starts))
            limits = [*starts[1:], len(text.rstrip().removesuffix("]"))]
            return starts, [
                start + len(text[start:limit].rstrip().removesuffix(",").rstrip())
                for start, limit in zip(starts, limits, strict=False)
            ]
        spaced = [found.span() for found in _WORD.finditer(text)]
        if len(spaced) == len(words):
            return [start for start, _ in spaced], [end for _, end in spaced]
        # Punctuation has been split off, so only the words' lengths can tell.
        starts, ends, end = [], [], 0
        for word in words:
            found = _VISIBLE.search(text, end)
            starts.append(found.start() if found else len(text))
            end = min(starts[-1] + len(str(word)), len(text))
            ends.append(end)
        if ends:
            ends[-1] = max(starts[-1], len(text.rstrip()))
        return starts, ends

    def place(self, position: int) -> Place:
        return Place(self.file or UNNAMED, *self.line_and_column(self.offset(position)))

    def line_at(self, position: int) -> str:
        offset = self.offset(position)
        end = self.text.find(self._line_end, offset)
        return self.text[self.text.rfind(self._line_end, 0, offset) + 1 : None if end < 0 else end]

    @property
    def _line_end(self) -> str:
        return "\n" if "\n" in self.text else "\r"


def _between(bounds: tuple[Sequence[int], Sequence[int]], start: int, end: int) -> tuple[int, int]:
    starts, ends = bounds
    if not len(starts):
        return 0, 0
    last = ends[end - 1] if end > 0 else starts[0]
    return starts[start] if start < end else last, last


def _character(token: Any) -> str:
    return chr(token) if type(token) is int and 0 <= token < 0x110000 else str(token)[:1] or " "
