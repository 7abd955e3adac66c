"""Arithmetic as SWI-Prolog does it by default."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hornbeam.dsl import limits
from hornbeam.dsl.syntax.literals import Number
from hornbeam.dsl.terms import CONS, NIL, Key, String, Struct, Term, deref, key_of
from hornbeam.engine.code.errors import NeedsProlog, error, type_error
from hornbeam.engine.verdicts import LimitReached


def _integral(function: Callable[..., int]) -> Callable[..., int]:
    def checked(*numbers: Number) -> int:
        for number in numbers:
            if type(number) is not int:
                raise type_error("integer", number)
        return function(*numbers)

    return checked


def _must_fit(bits: int) -> None:
    """Python cannot be interrupted within one operation."""
    if bits > limits.INTEGER_BITS:
        raise LimitReached(f"an integer has more than {limits.INTEGER_BITS:,} bits")


def _multiply(a: Any, b: Any) -> Any:
    if type(a) is int and type(b) is int:
        _must_fit(a.bit_length() + b.bit_length())
    return a * b


def _divide(a: Any, b: Any) -> Any:
    if a == 0 and b == 0:
        raise ValueError
    return a // b if type(a) is int and type(b) is int and a % b == 0 else a / b


def _truncated(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _power(a: Any, b: Any) -> Any:
    if type(a) is not int or type(b) is not int:
        return math.pow(a, b) if a and b else _beyond("**/2")
    _must_fit((abs(a).bit_length() - 1) * b)
    return a**b if b >= 0 else _beyond("a negative power")


def _shift(a: int, by: int) -> int:
    _must_fit(by)
    return a << by if by >= 0 else a >> -by


def _rounded(a: Any) -> int:
    whole: int = math.floor(abs(a))
    return (whole + int(abs(a) - whole >= 0.5)) * (-1 if a < 0 else 1)


def _beyond(what: str) -> Any:
    raise NeedsProlog(what)


def _extreme(choose: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda a, b: (
        _beyond("max/2 or min/2 of equals") if a == b and type(a) is not type(b) else choose(a, b)
    )


_FUNCTIONS: dict[Key, Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): _multiply,
    ("/", 2): _divide,
    ("**", 2): _power,
    ("^", 2): _power,
    ("//", 2): _integral(_truncated),
    ("div", 2): _integral(operator.floordiv),
    ("mod", 2): _integral(operator.mod),
    ("rem", 2): _integral(lambda a, b: a - b * _truncated(a, b)),
    ("gcd", 2): _integral(math.gcd),
    ("<<", 2): _integral(_shift),
    (">>", 2): _integral(lambda a, by: _shift(a, -by)),
    ("/\\", 2): _integral(operator.and_),
    ("\\/", 2): _integral(operator.or_),
    ("xor", 2): _integral(operator.xor),
    ("\\", 1): _integral(operator.invert),
    ("succ", 1): _integral(lambda a: a + 1),
    ("max", 2): _extreme(max),
    ("min", 2): _extreme(min),
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): lambda a: type(a)((a > 0) - (a < 0)),
    ("float", 1): float,
    ("integer", 1): _rounded,
    ("round", 1): _rounded,
    ("truncate", 1): math.trunc,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    **{(name, 1): getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "atan", "exp", "log")},
}
# Functions that SWI-Prolog has and this file lacks. Any other atom is a type error there too.
_OTHER_CONSTANTS = (
    "inf",
    "infinite",
    "nan",
    "epsilon",
    "max_tagged_integer",
    "max_integer",
    "min_integer",
    "random",
)


def evaluate(expression: Term) -> Any:
    expression = deref(expression)
    if type(expression) is int:
        return expression
    values: list[Any] = []
    todo = [expression]
    while todo:
        part = deref(todo.pop())
        if type(part) is int or type(part) is float:
            values.append(part)
        elif type(part) is tuple:
            first = len(values) - part[1]
            values[first:] = [_apply(_FUNCTIONS[part], values[first:])]
        elif type(part) in (str, Struct) and (key := key_of(part)) in _FUNCTIONS:
            todo.append(key)
            todo += part.args[::-1] if key[1] else ()
        else:
            values.append(_other(part))
    return values[0]


def _apply(function: Callable[..., Any], numbers: list[Any]) -> Any:
    try:
        value = function(*numbers)
    except ZeroDivisionError:
        raise error(Struct("evaluation_error", "zero_divisor")) from None
    except (ValueError, OverflowError):
        raise NeedsProlog("arithmetic that is undefined or overflows") from None
    return _beyond("infinite floats") if type(value) is float and not math.isfinite(value) else value


def _other(part: Term) -> Any:
    if (
        type(part) is Struct
        and part.name == CONS
        and deref(part.args[1]) is NIL
        and type(deref(part.args[0])) is int
    ):
        return deref(part.args[0])
    if type(part) is String and len(part.text) == 1:
        return ord(part.text)
    if type(part) in (Struct, Fraction) or (
        type(part) is str and (part in _OTHER_CONSTANTS or "_" in part or "time" in part)
    ):
        return _beyond(f"the arithmetic of {key_of(part)[0] if type(part) is not Fraction else 'rationals'}")
    raise type_error("evaluable", Struct("/", part, 0) if type(part) is str else part)
