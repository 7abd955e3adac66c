"""The directives of format/2."""

import re
from collections import deque
from collections.abc import Callable
from fractions import Fraction

from hornbeam.dsl.model.deadline import timed
from hornbeam.dsl.model.integers import divide, multiply, power, to_digits
from hornbeam.dsl.model.literals import write_number
from hornbeam.dsl.model.terms import NIL, NUMBERS, Struct, Term, Var, list_parts
from hornbeam.engine.solver.builtins.arguments import (
    allocatable,
    atomic_text,
    is_code,
    must_fit_in_text,
    text_if_any,
)
from hornbeam.engine.solver.builtins.arithmetic import evaluate
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import (
    NeedsProlog,
    Thrown,
    domain_error,
    error,
    evaluation_error,
    type_error,
)
from hornbeam.engine.solver.builtins.writing import canonical_text, quoted_text, term_text

# Plain text, or a tilde with its numeric argument, a colon, and its letter.
_PIECE = r"(?s)([^~]+)|~([0-9]+|\*|`.)?:?(.?)"
_TAB_STOP = 8


def formatted(context: Context, template: Term, arguments: Term, line: str = "") -> str:
    """`line` is what the output already holds since its last newline."""
    text = text_if_any(template)
    if text is None or type(template) in NUMBERS:
        raise type_error("text", template)
    items, tail = list_parts(arguments)
    return _Formatter(context, items if tail is NIL else [arguments], line).run(text)


def prints_only(template: Term) -> bool:
    """Whether a format has neither of the directives that can call a goal."""
    pieces = re.finditer(_PIECE, text_if_any(template) or "")
    return all(piece[3] not in ("@", "W") for piece in timed(pieces))


def _format_error(message: str) -> Thrown:
    return error(Struct("format", message))


def _wrong_argument(letter: str, argument: Term) -> Thrown:
    return error(Struct("format_argument_type", letter, argument))


def _column_after(text: str, column: int) -> int:
    _, newline, line = text.rpartition("\n")
    first, *after_tabs = line.split("\t")
    column = len(first) if newline else column + len(first)
    for part in timed(after_tabs):
        # SWI-Prolog counts a tab as ending one column before the stop.
        column = ((column + 1) | (_TAB_STOP - 1)) + len(part)
    return column


class _Columns:
    """Output with tab stops. The text since the last stop is pending: padding may yet go into it."""

    def __init__(self, line: str) -> None:
        self.parts: list[str] = []
        self.column = _column_after(line, 0)
        self.last_stop = self._length = 0
        # The places among the parts where padding goes, and its character.
        self._fills: list[tuple[int, str]] = []

    def add(self, text: str) -> None:
        self._grow(len(text))
        self.parts.append(text)
        self.column = _column_after(text, self.column)

    def _grow(self, length: int) -> None:
        self._length += length
        must_fit_in_text(self._length)

    def mark_fill(self, char: str) -> None:
        self._fills.append((len(self.parts), char))
        self.parts.append("")

    def stop_at(self, column: int) -> None:
        if not self._fills:
            self.mark_fill(" ")
        self._grow(padding := allocatable(max(0, column - self.column)))
        share, surplus = divmod(padding, len(self._fills))
        for rank, (at, char) in enumerate(timed(reversed(self._fills))):
            self.parts[at] = char * (share + 1 if rank < surplus else share)
        self._fills.clear()
        self.column = self.last_stop = max(column, self.column)


class _Formatter:
    """One call of format/2: the arguments that are left, and the output so far."""

    def __init__(self, context: Context, arguments: list[Term], line: str) -> None:
        self._context, self._arguments, self._output = context, deque(arguments), _Columns(line)

    def run(self, template: str) -> str:
        for piece in timed(re.finditer(_PIECE, template)):
            plain, argument, letter = piece.groups("")
            if plain:
                self._output.add(plain)
            else:
                self._directive(letter or "\0", self._numeric_argument(argument))
        if self._arguments:
            raise _format_error("too many arguments")
        return "".join(self._output.parts)

    def _next(self) -> Term:
        if not self._arguments:
            raise _format_error("not enough arguments")
        return self._arguments.popleft()

    def _numeric_argument(self, text: str) -> int | None:
        if not text:
            return None
        if text[0] == "`":
            return ord(text[1])
        number = self._next() if text == "*" else int(text[:20])
        if type(number) is not int or number < 0:
            raise _format_error("no or negative integer for `*' argument")
        return allocatable(number)

    def _directive(self, letter: str, number: int | None) -> None:
        output = self._output
        if letter == "t":
            output.mark_fill(" " if number is None else _character("t", number))
        elif letter == "|":
            output.stop_at(output.column if number is None else number)
        elif letter == "+":
            output.stop_at(output.last_stop + (_TAB_STOP if number is None else number))
        elif letter == "i":
            self._next()
        else:
            output.add(self._text(letter, number))

    def _text(self, letter: str, number: int | None) -> str:
        times = 1 if number is None else number
        if letter in _TERM_DIRECTIVES:
            return _TERM_DIRECTIVES[letter](self._context, self._next())
        if letter in "dDIrR":
            return _integer_text(letter, number, self._integer(letter))
        if letter in "efg":
            return _float_text(letter, 6 if number is None else number, evaluate(self._context, self._next()))
        if letter == "c":
            return _character("c", self._next()) * times
        if letter == "n":
            return "\n" * times
        if letter == "N":
            return "\n" if self._output.column else ""
        if letter == "~":
            return "~"
        if letter in "@W":
            raise NeedsProlog(f"format/2 with ~{letter}")
        raise error(Struct("existence_error", "format_character", letter))

    def _integer(self, letter: str) -> int:
        value = evaluate(self._context, argument := self._next())
        if type(value) is not int:
            raise _wrong_argument(letter.lower(), argument)
        return value


def _character(letter: str, code: Term) -> str:
    if is_code(code):
        return chr(code)
    raise _wrong_argument(letter, code)


def _atom_argument(_: Context, argument: Term) -> str:
    if type(argument) in (Var, Struct) or argument is NIL:
        raise _wrong_argument("a", argument)
    return atomic_text(argument)


def _string_argument(_: Context, argument: Term) -> str:
    if type(argument) in NUMBERS or (text := text_if_any(argument)) is None:
        raise _wrong_argument("s", argument)
    return text


_TERM_DIRECTIVES: dict[str, Callable[[Context, Term], str]] = {
    "w": term_text,
    "q": quoted_text,
    "p": quoted_text,
    "k": canonical_text,
    "a": _atom_argument,
    "s": _string_argument,
}


def _integer_text(letter: str, number: int | None, value: int) -> str:
    sign, size = "-" if value < 0 else "", abs(value)
    if letter in "rR":
        text = _in_radix(size, 8 if number is None else number)
        return sign + (text.upper() if letter == "R" else text)
    if letter == "I":
        return sign + _grouped(write_number(size), number or 3, "_")
    whole, fraction = _split_decimals(size, number or 0)
    return sign + (_grouped(whole, 3, ",") if letter == "D" else whole) + fraction


def _split_decimals(size: int, decimals: int) -> tuple[str, str]:
    """The digits before the last few, and those with their point."""
    text = write_number(size).rjust(decimals + 1, "0")
    return (text[:-decimals], "." + text[-decimals:]) if decimals else (text, "")


def _grouped(text: str, size: int, separator: str) -> str:
    ends = range(len(text), 0, -size)
    return separator.join(text[max(0, end - size) : end] for end in timed(reversed(ends)))


def _in_radix(size: int, radix: int) -> str:
    if not 2 <= radix <= 36:
        raise domain_error("radix", radix)
    return to_digits(size, radix)


def _float_text(letter: str, decimals: int, value: int | float | Fraction) -> str:
    if letter == "f" and not isinstance(value, float):
        scaled, rest = divide(multiply(abs(value.numerator), power(10, decimals)), value.denominator)
        if 2 * rest >= value.denominator:
            scaled += 1
        return ("-" if value < 0 else "") + "".join(_split_decimals(scaled, decimals))
    try:
        return f"{float(value):.{decimals}{letter}}"
    except OverflowError:
        raise evaluation_error("float_overflow") from None
