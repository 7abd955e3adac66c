"""Sets of characters, and the goals that test for them.

A set is a tuple of ranges of code points. The ranges are in order, and neither overlap nor touch.
"""

from collections.abc import Iterable

from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, chain, operands

CharacterSet = tuple[tuple[int, int], ...]

MAX_CODE = 0x10FFFF


def union(ranges: Iterable[tuple[int, int]]) -> CharacterSet:
    found: list[tuple[int, int]] = []
    for first, last in sorted(ranges):
        if found and first <= found[-1][1] + 1:
            found[-1] = found[-1][0], max(last, found[-1][1])
        else:
            found.append((first, last))
    return tuple(found)


def complement(characters: CharacterSet) -> CharacterSet:
    firsts = [0, *(last + 1 for _, last in characters)]
    lasts = [*(first - 1 for first, _ in characters), MAX_CODE]
    return tuple((first, last) for first, last in zip(firsts, lasts, strict=True) if first <= last)


def difference(characters: CharacterSet, others: CharacterSet) -> CharacterSet:
    return complement(union([*complement(characters), *others]))


def membership_test(characters: CharacterSet, code: Var) -> Term:
    tests = (
        Struct("=", code, first) if first == last else Struct("between", first, last, code)
        for first, last in characters
    )
    return chain(";", list(tests), "fail")


def tested_by(goal: Term) -> CharacterSet:
    """The inverse of `membership_test`."""
    tests = [] if goal == "fail" else operands(goal, ";")
    codes = ([arg for arg in args_of(test) if type(arg) is int] for test in tests)
    return tuple((ends[0], ends[-1]) for ends in codes)
