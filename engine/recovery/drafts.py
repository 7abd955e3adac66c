"""A faulty input, and drafts of it: copies with a few edits, whose positions can be traced back.

An offset is a position among the tokens of the faulty input. In a grammar of characters, each is a token.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.skipping import FILLER
from hornbeam.engine.input.document import Document, Input
from hornbeam.engine.solver.machine.lexed import LexedTokens

# A grammar of characters does not say what its words are.
_LEXEME = re.compile(r"\w+|[ \t]+|\r\n|.", re.DOTALL)
_MIN_LIKENESS = 0.65


class Edit(NamedTuple):
    """A stretch of the source, and the tokens that stand in its place."""

    start: int
    end: int
    tokens: Sequence[Any] = ()


Edits = tuple[Edit, ...]


def with_edits(edits: Edits, *new: Edit) -> Edits:
    """Return the edits in order. Each new one replaces those that it overlaps."""
    for added in new:
        edits = (*(edit for edit in edits if edit.end <= added.start or edit.start >= added.end), added)
    return tuple(sorted(edits, key=lambda edit: edit[:2]))


def mask(start: int, end: int, mark: str) -> Edit:
    """Make an edit that hides a stretch and moves nothing."""
    return Edit(start, end, mark + FILLER * (end - start - 1))


class Terms(list[Any]):
    """Tokens that the machine takes as they are."""


class Source:
    """The faulty input. Edits begin and end at its lexemes: its tokens, or else its words and other characters."""

    def __init__(self, input: Input, kind: str) -> None:
        self.input, self._kind, self.length = input, kind, len(input.tokens)
        self.is_text = isinstance(input.tokens, str)
        self.tokens: Any = input.tokens if self.is_text else list(input.tokens)
        self.has_terms = type(input.tokens) is LexedTokens
        self.starts: Sequence[int] = range(self.length)
        self.ends: Sequence[int] = range(1, self.length + 1)
        if self.is_text:
            self.ends = [found.end() for found in _LEXEME.finditer(input.tokens)]
            self.starts = [0, *self.ends][:-1]
        self.count = len(self.starts)

    def input_for(self, pieces: Iterable[Any]) -> Input:
        tokens: Any = Terms() if self.has_terms else []
        if self.is_text:
            tokens = Document("".join(pieces), self.input.file)
        else:
            for piece in pieces:
                tokens += piece
        input = Input(tokens, self._kind, None, self.input.origin)
        input.journal = self.input.journal
        return input

    def masked(self, masks: Edits) -> Input:
        """Return the whole input, with all its places, but for the tokens that the masks hide."""
        input = copy(self.input)
        _ = input.text
        input.tokens = Draft(self, masks, self.length).input.tokens
        input.is_open = False
        return input

    def lexeme_at(self, offset: int) -> int:
        """Return the number of the first lexeme that ends after an offset."""
        return bisect_right(self.ends, offset)

    def start_of(self, lexeme: int) -> int:
        return self.starts[lexeme] if lexeme < self.count else self.length

    def resembled(self, lexeme: int, words: list[Sequence[Any]]) -> Iterator[Sequence[Any]]:
        """Yield the keywords of which a lexeme may be a misspelling."""
        start, end = self.input.extent(*self.input.span(self.starts[lexeme], self.ends[lexeme]))
        written = self.input.text[start:end].lower()
        for tokens in words if any(map(str.isalpha, written)) else ():
            if isinstance(tokens[0], str) and (word := "".join(tokens).lower()).isalpha():
                # The letters in common are a bound that is quick to count.
                shared = sum(map(written.__contains__, word))
                if 2 * shared >= _MIN_LIKENESS * (len(word) + len(written)) and (
                    SequenceMatcher(None, written, word).ratio() >= _MIN_LIKENESS
                ):
                    yield tokens

    def is_keyword(self, lexeme: int) -> bool:
        token = self.tokens[lexeme] if self.has_terms and lexeme < self.count else None
        return type(token) is str and token.isalpha()

    def begins_line(self, lexeme: int) -> bool:
        """Say whether a line ends between the start of the lexeme before and that of this one."""
        before, own = map(self.input.offset, self.starts[lexeme - 1 : lexeme + 1])
        return "\n" in self.input.text[before:own]


class Draft:
    """The source up to an offset, with some edits."""

    def __init__(self, source: Source, edits: Edits, limit: int) -> None:
        self.source, self.limit = source, limit
        # Each piece has its position in the draft and its stretch of the source. Every second piece is an edit.
        self._positions: list[int] = []
        self._stretches: list[tuple[int, int]] = []
        self._edits = [edit for edit in edits if edit.end <= limit]
        pieces, at, length = [], 0, 0
        for start, end, tokens in (*self._edits, Edit(limit, limit)):
            pieces += [source.tokens[at:start], "".join(tokens) if source.is_text else tokens]
            self._positions += [length, length + start - at]
            self._stretches += [(at, start), (start, end)]
            at, length = end, length + start - at + len(tokens)
        self.input = source.input_for(pieces)

    @property
    def position_of_last_edit(self) -> int:
        return self._positions[-3] if self._edits else 0

    def offset(self, position: int) -> int:
        """Return the offset in the source at which the token at a position begins."""
        piece = bisect_right(self._positions, position) - 1
        start = self._stretches[piece][0]
        return start if piece % 2 else start + position - self._positions[piece]

    def position(self, offset: int) -> int:
        """Return the position of an offset that lies after all the edits, or else 0."""
        start, end = self._stretches[-2]
        return self._positions[-2] + min(offset, end) - start if offset >= start else 0

    def end_before(self, position: int) -> int:
        """Return the offset in the source at which the token before a position ends."""
        piece = max(bisect_left(self._positions, position) - 1, 0)
        start, end = self._stretches[piece]
        return end if piece % 2 else start + position - self._positions[piece]

    def with_lexemes(self) -> Input:
        """Return the draft's input. If a lexer has made it, each token has its place in the source's text."""
        whole = self.source.input
        if whole.bounds is None or not self.source.length:
            return self.input
        offsets = [min(self.offset(at), self.source.length - 1) for at in range(len(self.input.tokens))]
        starts, ends = ([bounds[offset] for offset in offsets] for bounds in whole.bounds)
        input = copy(whole)
        input.tokens, input.bounds, input.is_open = list(self.input.tokens), (starts, ends), False
        return input

    def stretch_of(self, edit: Edit) -> tuple[int, int] | None:
        """Return the positions of an edit's tokens, or None if the draft lacks that edit."""
        for number, own in enumerate(self._edits):
            if own is edit:
                return self._positions[2 * number + 1], self._positions[2 * number + 2]
        return None
