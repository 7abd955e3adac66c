"""The evaluable functions, as with SWI-Prolog's default flags: an infinite or undefined result is an error."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.integers import divide, gcd, integer_root, modular_power, multiply, power
from hornbeam.dsl.model.literals import Number, simplest
from hornbeam.dsl.model.terms import Term
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.builtins.arguments import Table, integer, natural
from hornbeam.engine.solver.builtins.errors import domain_error, evaluation_error, type_error


def positive(number: Term) -> int:
    if (whole := integer(number)) < 1:
        raise domain_error("not_less_than_one", number)
    return whole


def comparable(a: Any, b: Any) -> tuple[Any, Any]:
    """Beside a float, a number is compared as a float."""
    if (type(a) is float) == (type(b) is float):
        return a, b
    try:
        return float(a), float(b)
    except OverflowError:
        return a, b


def _checked(value: Any) -> Any:
    if type(value) is float and not math.isfinite(value):
        raise evaluation_error("undefined" if math.isnan(value) else "float_overflow")
    return simplest(value) if type(value) is Fraction else value


def _must_fit(bits: int) -> None:
    if bits > limits.INTEGER_BITS:
        raise LimitReached(f"an integer has more than {limits.INTEGER_BITS:,} bits")


def must_fit_in_rational(bits: int) -> None:
    if bits > limits.RATIONAL_BITS:
        raise LimitReached(f"a rational number has more than {limits.RATIONAL_BITS:,} bits")


def _bits(number: Any) -> int:
    if type(number) is float:
        return 0
    return int(max(number.numerator.bit_length(), number.denominator.bit_length()))


def _rational(number: Any) -> Any:
    if type(number) is float:
        raise type_error("rational", number)
    return number


def _on_integers(function: Callable[..., int]) -> Callable[..., int]:
    return lambda *numbers: function(*map(integer, numbers))


def _on_floats(
    function: Callable[..., float], poles: Callable[[float], bool] | None = None
) -> Callable[..., Any]:
    """Python takes a pole for an argument outside the domain. To SWI-Prolog it is an overflow."""

    def apply(*numbers: Number) -> Any:
        floats = [_checked(float(number)) for number in numbers]
        if poles and poles(floats[0]):
            raise OverflowError
        return _checked(function(*floats))

    return apply


def _growing(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """For an operation whose result may be as long as both its operands."""

    def apply(a: Any, b: Any) -> Any:
        _must_fit(bits := _bits(a) + _bits(b))
        if type(a) is Fraction or type(b) is Fraction:
            must_fit_in_rational(bits)
        return _checked(function(a, b))

    return apply


def _additive(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    on_others = _growing(function)
    return lambda a, b: function(a, b) if type(a) is int and type(b) is int else on_others(a, b)


def _product(a: Any, b: Any) -> Any:
    return multiply(a, b) if type(a) is int and type(b) is int else a * b


def _ratio(a: int | Fraction, b: int | Fraction) -> Number:
    must_fit_in_rational(_bits(a) + _bits(b))
    return simplest(Fraction(a, b))


def _lcm(a: int, b: int) -> int:
    return abs(multiply(divide(a, gcd(a, b))[0], b)) if a and b else 0


def _divide(a: Any, b: Any) -> Any:
    if type(a) is int and type(b) is int:
        quotient, remainder = divide(a, b)
        return float(a) / float(b) if remainder else quotient
    if type(a) is not float and type(b) is not float:
        return _ratio(a, b)
    if b == 0 and (a == 0 or not math.isfinite(a)):
        return _checked(a * math.inf)
    if type(a) is not float and math.isinf(b):
        return 0
    return _checked(a / b)


def _truncated_quotient(a: int, b: int) -> int:
    quotient = divide(abs(a), abs(b))[0]
    return quotient if (a < 0) == (b < 0) else -quotient


def _truncated_remainder(a: int, b: int) -> int:
    remainder = divide(abs(a), abs(b))[1]
    return -remainder if a < 0 else remainder


def _power(base: Any, exponent: Any) -> Any:
    if exponent == 0 or (type(base) is int and base == 1):
        return 1
    if base == 0 and exponent < 0:
        raise ZeroDivisionError
    if type(base) is int and base == 0:
        return 0
    if type(base) is not float and type(exponent) is not float:
        if (exact := _exact_power(base, exponent)) is not None:
            return exact
        if base < 0 and type(exponent) is Fraction and exponent.denominator % 2:
            size = _checked(math.pow(-base, exponent))
            return -size if exponent.numerator % 2 else size
    return _checked(math.pow(base, exponent))


def _exact_power(base: Any, exponent: Any) -> Number | None:
    if type(exponent) is Fraction:
        degree = exponent.denominator
        if base < 0 and degree % 2 == 0:
            return None
        top, bottom = integer_root(degree, base.numerator), integer_root(degree, base.denominator)
        is_exact = power(top, degree) == base.numerator and power(bottom, degree) == base.denominator
        return _exact_power(Fraction(top, bottom), exponent.numerator) if is_exact else None
    if exponent < 0 and type(base) is int and base != -1:
        return None
    _must_fit(bits := (_bits(base) - 1) * abs(exponent))
    if base.denominator == 1 and exponent >= 0:
        return power(base.numerator, exponent)
    must_fit_in_rational(bits)
    return simplest(Fraction(base) ** exponent)


def _shift_left(number: int, by: int) -> int:
    if by < 0 or number == 0:
        return number >> abs(by)
    _must_fit(number.bit_length() + by)
    return number << by


def _to_integer(function: Callable[[Any], int]) -> Callable[[Any], Any]:
    return lambda a: a if type(a) is float and not math.isfinite(a) else function(a)


def _rounded(a: Any) -> int:
    """Halves go away from zero."""
    size: int = math.floor(abs(a))
    if abs(a) - size >= 0.5:
        size += 1
    return -size if a < 0 else size


def _extreme(is_better: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Any]:
    def choose(a: Any, b: Any) -> Any:
        x, y = comparable(a, b)
        if x != x or y != y:
            return a if y != y else b
        if x == y == 0 and math.copysign(1, x) != math.copysign(1, y):
            x, y = math.copysign(1, x), math.copysign(1, y)
        if x == y:
            return a if type(a) is float else b
        return a if is_better(x, y) else b

    return choose


def _sign(a: Any) -> Any:
    sign = (a > 0) - (a < 0)
    if type(a) is not float:
        return sign
    return a if math.isnan(a) else float(sign)


def _copysign(a: Any, b: Any) -> Any:
    is_negative = math.copysign(1, b) < 0 if type(b) is float else b < 0
    return -abs(a) if is_negative else abs(a)


def _exact(a: Any) -> Number:
    if type(a) is float and not math.isfinite(a):
        raise evaluation_error("undefined" if math.isnan(a) else "rational_overflow")
    return simplest(Fraction(a))


def _rationalize(a: Any) -> Number:
    """The first convergent of a float's continued fraction that rounds to it."""
    rest = Fraction(_exact(a))
    if type(a) is not float:
        return simplest(rest)
    p0, q0, p1, q1 = 0, 1, 1, 0
    while True:
        whole = math.floor(rest)
        p0, q0, p1, q1 = p1, q1, whole * p1 + p0, whole * q1 + q0
        if p1 / q1 == a:
            return simplest(Fraction(p1, q1))
        rest = 1 / (rest - whole)


_PLAIN = (
    "sqrt",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "acosh",
    "exp",
)

# A function may also raise ZeroDivisionError, OverflowError, or ValueError where it is undefined.
FUNCTIONS: Table = {
    ("+", 2): _additive(operator.add),
    ("-", 2): _additive(operator.sub),
    ("*", 2): _growing(_product),
    ("/", 2): _divide,
    ("**", 2): _power,
    ("^", 2): _power,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("eval", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): _sign,
    ("copysign", 2): _copysign,
    ("max", 2): _extreme(operator.gt),
    ("min", 2): _extreme(operator.lt),
    # Integers
    ("//", 2): _on_integers(_truncated_quotient),
    ("div", 2): _on_integers(lambda a, b: divide(a, b)[0]),
    ("mod", 2): _on_integers(lambda a, b: divide(a, b)[1]),
    ("rem", 2): _on_integers(_truncated_remainder),
    ("gcd", 2): _on_integers(gcd),
    ("lcm", 2): _on_integers(_growing(_lcm)),
    ("powm", 3): lambda base, exponent, modulus: modular_power(
        natural(base), natural(exponent), positive(modulus)
    ),
    ("<<", 2): _on_integers(_shift_left),
    (">>", 2): _on_integers(lambda a, by: _shift_left(a, -by)),
    ("/\\", 2): _on_integers(operator.and_),
    ("\\/", 2): _on_integers(operator.or_),
    ("xor", 2): _on_integers(operator.xor),
    ("\\", 1): _on_integers(operator.invert),
    ("msb", 1): lambda a: positive(a).bit_length() - 1,
    ("lsb", 1): lambda a: (positive(a) & -a).bit_length() - 1,
    ("popcount", 1): lambda a: natural(a).bit_count(),
    ("getbit", 2): _on_integers(lambda a, at: natural(a) >> natural(at) & 1),
    # Rationals
    ("rdiv", 2): lambda a, b: _ratio(_rational(a), _rational(b)),
    ("rational", 1): _exact,
    ("rationalize", 1): _rationalize,
    ("numerator", 1): lambda a: _rational(a).numerator,
    ("denominator", 1): lambda a: _rational(a).denominator,
    # Rounding
    ("integer", 1): _to_integer(_rounded),
    ("round", 1): _to_integer(_rounded),
    ("truncate", 1): _to_integer(math.trunc),
    ("floor", 1): _to_integer(math.floor),
    ("ceiling", 1): _to_integer(math.ceil),
    ("ceil", 1): _to_integer(math.ceil),
    ("float_integer_part", 1): lambda a: _checked(math.modf(a)[1]) if type(a) is float else math.trunc(a),
    ("float_fractional_part", 1): lambda a: _checked(
        math.modf(a)[0] if type(a) is float else a - math.trunc(a)
    ),
    # Floats
    ("float", 1): _on_floats(float),
    **{(name, 1): _on_floats(getattr(math, name)) for name in (*_PLAIN, "erf", "erfc")},
    ("atan", 2): _on_floats(math.atan2),
    ("atan2", 2): _on_floats(math.atan2),
    ("atanh", 1): _on_floats(math.atanh, poles=lambda a: abs(a) == 1),
    ("log", 1): _on_floats(math.log, poles=lambda a: a == 0),
    ("log10", 1): _on_floats(math.log10, poles=lambda a: a == 0),
    ("lgamma", 1): _on_floats(math.lgamma, poles=lambda a: a <= 0 and a.is_integer()),
    ("nexttoward", 2): lambda a, b: _checked(math.nextafter(a, b)),
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    ("inf", 0): lambda: math.inf,
    ("nan", 0): lambda: math.nan,
    ("epsilon", 0): lambda: math.ulp(1.0),
}
