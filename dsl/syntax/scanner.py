"""The tokens of an ordinary clause, without lark, whose import alone takes longer than most files take to read.

prolog.lark defines the tokens. The scanner knows only their common forms, and leaves any clause with
another form, or with a fault, to lark.
"""

from typing import Any

from cython.cimports.hornbeam.dsl.syntax.scanner import (
    CLOSE,
    NAME,
    NUMBER,
    OPEN,
    OPEN_CURLY,
    OPEN_FUNCTOR,
    OPEN_LIST,
    PUNCTUATION,
    QUASI_QUOTATION,
    QUOTED,
    VARIABLE,
)

_KINDS = {
    "NAME": NAME,
    "VARIABLE": VARIABLE,
    "NUMBER": NUMBER,
    "QUOTED": QUOTED,
    "QUASI_QUOTATION": QUASI_QUOTATION,
    "COMMA": PUNCTUATION,
    "BAR": PUNCTUATION,
    "FUNCTOR": OPEN_FUNCTOR,
    "OPEN": OPEN,
    "OPEN_LIST": OPEN_LIST,
    "OPEN_CURLY": OPEN_CURLY,
    "CLOSE": CLOSE,
    "CLOSE_LIST": CLOSE,
    "CLOSE_CURLY": CLOSE,
    "END": CLOSE,
}


class Piece:
    """A token or a finished bracket, with its extent in the source. A token's `term` is its text at first."""

    kind: int
    term: Any
    start: int
    end: int
    # Of a functor that may be an infix operator: all that its bracket holds, read as one term.
    operand: Any


def new_piece(kind: int, term: Any, start: int, end: int) -> Piece:
    piece = Piece.__new__(Piece)
    piece.kind, piece.term, piece.start, piece.end = kind, term, start, end
    return piece


def piece_for(terminal: str, text: str, start: int) -> Piece:
    """Return the piece for one of lark's tokens."""
    return new_piece(_KINDS[terminal], text[:-1] if terminal == "FUNCTOR" else text, start, start + len(text))


class Scanner:
    """Each method that looks for the end of a token returns 0 to leave that token to lark."""

    def __init__(self, text: str) -> None:
        self.text, self.length = text, len(text)

    def char_at(self, at: int) -> str:
        return self.text[at] if at < self.length else "\0"

    def after_layout(self, at: int) -> int:
        """Skip white space and comments. A comment that is never closed is not skipped."""
        while True:
            char = self.char_at(at)
            if char.isspace():
                at += 1
            elif char == "%":
                end = self.text.find("\n", at)
                at = self.length if end < 0 else end
            elif char == "/" and self.char_at(at + 1) == "*":
                end = self.text.find("*/", at + 2)
                if end < 0:
                    return at
                at = end + 2
            else:
                return at

    def clause(self, at: int) -> list[Piece] | None:
        """Return the tokens from an offset up to the next full stop, and that too. None leaves the clause to lark."""
        tokens: list[Piece] = []
        closers: list[str] = []
        while True:
            at = self.after_layout(at)
            char, kind, end = self.char_at(at), NAME, at + 1
            if char in ",|":
                kind = PUNCTUATION
            elif char in ")]}":
                if not closers or closers.pop() != self.text[at:end]:
                    return None
                kind = CLOSE
            elif char == "(":
                kind = OPEN
            elif char in "[{":
                if self.char_at(end) == "|":
                    return None
                if self.char_at(end) in "]}" and self.text.startswith(("[](", "{}("), at):
                    end += 1
                else:
                    kind = OPEN_LIST if char == "[" else OPEN_CURLY
            elif _is_digit(char, 10):
                kind, end = NUMBER, self.number_end(at)
            elif char == "_" or char.isalnum():
                kind, end = VARIABLE if char == "_" or "A" <= char <= "Z" else NAME, self.word_end(at)
            elif char in "'\"`":
                kind, end = QUOTED, self.quoted_end(at)
            elif char == "." and (
                end == self.length or self.char_at(end).isspace() or self.char_at(end) == "%"
            ):
                tokens.append(new_piece(CLOSE, ".", at, end))
                return None if closers else tokens
            elif _is_symbol(char) and not (char == "/" and self.char_at(end) == "*"):
                while _is_symbol(self.char_at(end)):
                    end += 1
            elif char not in "!;":
                return None
            if not end:
                return None
            text = self.text[at:end]
            if (kind == NAME or char == "'") and self.char_at(end) == "(":
                kind, end = OPEN_FUNCTOR, end + 1
            if OPEN_FUNCTOR <= kind <= OPEN_CURLY:
                closers.append("]" if kind == OPEN_LIST else "}" if kind == OPEN_CURLY else ")")
            tokens.append(new_piece(kind, text, at, end))
            at = end

    def word_end(self, at: int) -> int:
        char = self.char_at(at)
        while "a" <= char <= "z" or char == "_" or char.isalnum():
            at += 1
            char = self.char_at(at)
        # From here on there are marks, which combine with a letter.
        return at if char < "\u0300" else 0

    def quoted_end(self, at: int) -> int:
        mark = self.char_at(at)
        at += 1
        while at < self.length:
            char = self.char_at(at)
            if char == "\\":
                # The backslash that closes \x41\ or \101\ escapes nothing.
                radix = 16 if self.char_at(at + 1) == "x" else 8
                end = self.digits_end(at + 1 + (radix == 16), radix)
                at = end + 1 if end > at + 1 + (radix == 16) and self.char_at(end) == "\\" else at + 2
            elif char != mark:
                at += 1
            elif self.char_at(at + 1) == mark:
                at += 2
            else:
                return at + 1
        return 0

    def number_end(self, at: int) -> int:
        char = self.char_at(at + 1) if self.char_at(at) == "0" else "\0"
        if char == "'":
            char, end = self.char_at(at + 2), at + 3
            if char == "\\" and (self.char_at(end) in "xuU\n" or _is_digit(self.char_at(end), 8)):
                return 0
            if char == "\\" or (char == "'" and self.char_at(end) == "'"):
                end += 1
        elif char in "xob":
            radix = 16 if char == "x" else 8 if char == "o" else 2
            end = self.digits_end(at + 2, radix)
            if end == at + 2:
                return 0
        else:
            end = self.digits_end(at, 10)
            if self.char_at(end) == "_":
                while self.char_at(end) == "_" and _is_digit(self.char_at(end + 1), 10):
                    end = self.digits_end(end + 1, 10)
            else:
                end = self.float_end(end)
        # What follows may make it a radix, a rational or another group of digits.
        char = self.char_at(end)
        if end > self.length or char in "_'" or char.isalnum():
            return 0
        return 0 if char == " " and _is_digit(self.char_at(end + 1), 10) else end

    def float_end(self, at: int) -> int:
        """Take any fraction and exponent, after the digits that end at an offset."""
        if self.char_at(at) == "." and _is_digit(self.char_at(at + 1), 10):
            at = self.digits_end(at + 1, 10)
            if self.text.startswith(("Inf", "NaN"), at):
                return at + 3
        digits = at + 1 + (self.char_at(at + 1) in "+-")
        if self.char_at(at) in "eE" and _is_digit(self.char_at(digits), 10):
            return self.digits_end(digits, 10)
        return at

    def digits_end(self, at: int, radix: int) -> int:
        while _is_digit(self.char_at(at), radix):
            at += 1
        return at


def _is_symbol(char: str) -> bool:
    if char <= "\xa0":
        return char in "-+*/\\^<>=~:.?@#$&"
    return not (char.isalnum() or char.isspace() or "\u2018" <= char <= "\u201f")


def _is_digit(char: str, radix: int) -> bool:
    return ord(char) - ord("0") < radix if "0" <= char <= "9" else radix == 16 and char in "abcdefABCDEF"
