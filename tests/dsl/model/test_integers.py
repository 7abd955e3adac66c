"""Arithmetic on long integers, against Python's own."""

import math
from decimal import Decimal
from random import Random

import pytest

from hornbeam.dsl.model import integers
from hornbeam.dsl.model.literals import read_integer, read_number, write_number


@pytest.fixture
def numbers(monkeypatch):
    """Give numbers of many lengths and both signs, with steps so small that these count as long."""
    monkeypatch.setattr(integers, "_STEP", 2_000)
    monkeypatch.setattr(integers, "_LEADING_BITS", 64)
    random = Random(1)
    sizes = [0, 1, 2, 3]
    for bits in (20, 70, 200, 700, 2_500):
        sizes += [random.getrandbits(bits), random.getrandbits(bits), 2**bits, 2**bits - 1]
    return sizes + [-size for size in sizes if size]


def test_products_quotients_and_divisors_are_pythons(numbers):
    for a in numbers:
        for b in numbers:
            assert integers.multiply(a, b) == a * b
            assert integers.gcd(a * 3**50, b * 6**40) == math.gcd(a * 3**50, b * 6**40)
            if b:
                assert integers.divide(a, b) == divmod(a, b)
                assert integers.divide(a * b, b) == (a, 0)


def test_powers_and_roots_are_exact(numbers):
    for number in numbers:
        for degree in (1, 2, 3, 7, 150):
            size = abs(integers.integer_root(degree, number))
            assert size**degree <= abs(number) < (size + 1) ** degree
        assert integers.power(number, 5) == number**5
        assert integers.integer_root(5, number**5) == number
        for modulus in (1, 97, 3**200):
            assert integers.modular_power(number, 12345, modulus) == pow(number, 12345, modulus)


@pytest.mark.parametrize("radix", [2, 7, 10, 16, 36])
def test_digits_are_written_and_read_back(numbers, radix):
    for size in map(abs, numbers):
        text = integers.to_digits(size, radix)
        assert int(text, radix) == size == integers.from_digits(text, radix)


def test_a_long_number_is_spelled_in_full():
    for number in (7**9_000, -(7**9_000), 10**5_000, 1 - 10**5_000, -(2**8_000)):
        assert write_number(number) == str(Decimal(number))
        assert read_integer(write_number(number)) == number


def test_a_long_number_may_have_any_radix():
    assert read_number("7'1" + "0" * 9_000) == 7**9_000


def test_the_work_of_reading_digits_is_less_than_quadratic(monkeypatch):
    """The work is the sum of the products of the lengths that Python is given to multiply."""
    monkeypatch.setattr(integers, "_STEP", 50_000)
    multiply, work = integers.multiply, []

    def counted(a, b):
        if (size := a.bit_length() * b.bit_length()) <= 16 * integers._STEP:
            work[-1] += size
        return multiply(a, b)

    monkeypatch.setattr(integers, "multiply", counted)
    for length in (10_000, 40_000):
        work.append(0)
        assert read_integer("9" * length) == 10**length - 1
    assert 0 < work[1] < 12 * work[0]
