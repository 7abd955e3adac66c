"""Arithmetic on long integers, in steps that are short enough for the time limit to stop it.

One operation of Python's cannot be stopped, and its division and its conversion to and from digits are
quadratic. So these functions split long operands in halves, and leave only short ones to Python.
"""

import decimal
import math
from functools import cache
from string import ascii_lowercase, digits

from hornbeam.dsl.model.deadline import check_deadline, timed

# An operation is left to Python if the lengths of its operands, in bits, multiply to no more than this.
# It then takes a few milliseconds.
_STEP = 1 << 31
# int() and str() may be set to refuse more than 640 digits.
_SHORT_DIGITS, _SHORT_BITS = 600, 1_900
# Lehmer's algorithm looks at this many leading bits.
_LEADING_BITS = 4_096


def multiply(a: int, b: int) -> int:
    """Return a * b, by Karatsuba's method."""
    if a.bit_length() * b.bit_length() <= 16 * _STEP:
        return a * b
    check_deadline()
    if a.bit_length() < b.bit_length():
        a, b = b, a
    half = a.bit_length() // 2
    a_high, a_low = _split(a, half)
    if b.bit_length() <= half:
        return (multiply(a_high, b) << half) + multiply(a_low, b)
    b_high, b_low = _split(b, half)
    high, low = multiply(a_high, b_high), multiply(a_low, b_low)
    middle = multiply(a_high + a_low, b_high + b_low) - high - low
    return (high << 2 * half) + (middle << half) + low


def _split(number: int, bits: int) -> tuple[int, int]:
    return number >> bits, number & ((1 << bits) - 1)


def divide(a: int, b: int) -> tuple[int, int]:
    """Return divmod(a, b), at the cost of a few multiplications."""
    quotient_bits = a.bit_length() - b.bit_length()
    if quotient_bits < 64 or quotient_bits * b.bit_length() <= _STEP:
        return divmod(a, b)
    check_deadline()
    if (surplus := b.bit_length() - quotient_bits - 8) > 0:
        # The leading bits of the divisor settle the quotient to within one.
        estimate = divide(a >> surplus, b >> surplus)[0]
        correction, remainder = divmod(a - multiply(estimate, b), b)
        return estimate + correction, remainder
    half = quotient_bits // 2
    high, low = _split(a, half)
    upper, remainder = divide(high, b)
    lower, remainder = divide((remainder << half) + low, b)
    return (upper << half) + lower, remainder


def power(base: int, exponent: int) -> int:
    """Return base ** exponent, for an exponent that is not negative."""
    if abs(base) <= 1 or (base.bit_length() * exponent) ** 2 <= _STEP:
        return int(base**exponent)
    result = 1
    for bit in timed(f"{exponent:b}"):
        result = multiply(result, result)
        if bit == "1":
            result = multiply(result, base)
    return result


def modular_power(base: int, exponent: int, modulus: int) -> int:
    """Return pow(base, exponent, modulus), for an exponent that is not negative."""
    base = divide(base, modulus)[1]
    if exponent.bit_length() * max(modulus.bit_length(), 64) ** 2 <= 4 * _STEP:
        return pow(base, exponent, modulus)
    result = 1
    for bit in timed(f"{exponent:b}"):
        result = divide(multiply(result, result), modulus)[1]
        if bit == "1":
            result = divide(multiply(result, base), modulus)[1]
    return result


def gcd(a: int, b: int) -> int:
    """Return the greatest common divisor, by Lehmer's algorithm."""
    a, b = abs(a), abs(b)
    while a.bit_length() * b.bit_length() > _STEP:
        check_deadline()
        a, b = b, divide(a, b)[1]
        shift = max(0, a.bit_length() - _LEADING_BITS)
        # Euclid's steps on the leading bits make a matrix with determinant 1 or -1, which keeps the divisor.
        x, y, p, q, r, s = a >> shift, b >> shift, 1, 0, 0, 1
        while y.bit_length() > _LEADING_BITS // 2:
            times, rest = divmod(x, y)
            x, y, p, q, r, s = y, rest, r, s, p - times * r, q - times * s
        a, b = abs(p * a + q * b), abs(r * a + s * b)
    return math.gcd(a, b)


def integer_root(degree: int, number: int) -> int:
    """Return the root, rounded towards zero, by Newton's method."""
    if number <= 0:
        return number and -integer_root(degree, -number)
    if degree >= number.bit_length():
        return 1
    if degree == 2 and number.bit_length() ** 2 <= _STEP:
        return math.isqrt(number)
    # The first guess must not be too small. The root of the leading bits gives half of its digits.
    if half := number.bit_length() // degree // 2:
        root = (integer_root(degree, number >> degree * half) + 1) << half
    else:
        root = 4
    while True:
        check_deadline()
        better = ((degree - 1) * root + divide(number, power(root, degree - 1))[0]) // degree
        if better >= root:
            return root
        root = better


def from_digits(text: str, radix: int = 10) -> int:
    """Return the value of digits that have no sign. Raises ValueError if one is not of the radix."""
    if len(text) <= _SHORT_DIGITS or radix.bit_count() == 1:
        return int(text, radix)
    scale = cache(lambda length: power(radix, length))

    def value(part: str) -> int:
        if len(part) <= _SHORT_DIGITS:
            return int(part, radix)
        check_deadline()
        half = len(part) // 2
        return multiply(value(part[:-half]), scale(half)) + value(part[-half:])

    return value(text)


def decimal_digits(number: int) -> str:
    """Return str(number). The halves are joined as Decimals, whose multiplication is almost linear."""
    if number.bit_length() <= _SHORT_BITS:
        return str(number)
    exact = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)
    scale = cache(lambda bits: exact.power(2, bits))

    def converted(part: int, bits: int) -> decimal.Decimal:
        if bits <= _SHORT_BITS:
            return decimal.Decimal(part)
        check_deadline()
        half = bits // 2
        high, low = _split(part, half)
        return exact.fma(converted(high, bits - half), scale(half), converted(low, half))

    return str(converted(number, number.bit_length()))


def to_digits(size: int, radix: int) -> str:
    """Return the digits of a number that is not negative, in a radix from 2 to 36."""
    if size < radix:
        return (digits + ascii_lowercase)[size]
    check_deadline()
    half = max(1, int(math.log(size, radix)) // 2)
    high, low = divide(size, power(radix, half))
    return to_digits(high, radix) + to_digits(low, radix).rjust(half, "0")
