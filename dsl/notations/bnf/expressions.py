"""The right-hand sides of a specification's rules, whichever notation they were written in."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hornbeam.dsl.model.character_sets import CharacterSet
from hornbeam.dsl.model.errors import Place

# A larger count is halved, so that 1*998text makes a few dozen rules, and not two thousand.
MAX_UNROLLED = 8


@dataclass(frozen=True)
class Characters:
    """One character of a set."""

    members: CharacterSet


@dataclass(frozen=True)
class Name:
    """Another rule."""

    text: str


@dataclass(frozen=True)
class Prose:
    """A description in words, or a link to another standard, which matches nothing."""

    text: str
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Sequence:
    """Each part in turn. With no part, it is the empty text."""

    parts: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Quoted(Sequence):
    """A string of several characters. Above a token layer it is one token."""


@dataclass(frozen=True)
class Choice:
    """Any of several alternatives."""

    parts: "tuple[Expression, ...]"


@dataclass(frozen=True)
class Repetition:
    """`most` is None if there is no limit."""

    part: "Expression"
    least: int
    most: int | None


@dataclass(frozen=True)
class Difference:
    """A - B: the texts of A that are not texts of B."""

    left: "Expression"
    right: "Expression"
    place: Place = field(compare=False)


Expression = Characters | Name | Prose | Sequence | Choice | Repetition | Difference

EMPTY = Sequence(())
NOTHING = Characters(())


@dataclass
class Definition:
    """A rule. With `is_incremental` it is ABNF's =/, which adds alternatives."""

    name: str
    expression: Expression
    place: Place
    is_incremental: bool = False


def sequence(parts: list[Expression]) -> Expression:
    flat = [inner for part in parts for inner in (part.parts if type(part) is Sequence else (part,))]
    return flat[0] if len(flat) == 1 else Sequence(tuple(flat))


def choice(parts: list[Expression]) -> Expression:
    flat = [inner for part in parts for inner in alternatives(part)]
    return flat[0] if len(flat) == 1 else Choice(tuple(flat))


def alternatives(expression: Expression) -> tuple[Expression, ...]:
    return expression.parts if type(expression) is Choice else (expression,)


def parts_of(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Sequence(parts) | Choice(parts):
            return parts
        case Repetition(part):
            return (part,)
        case Difference(left, right):
            return left, right
    return ()


def subexpressions(expression: Expression) -> Iterator[Expression]:
    yield expression
    for part in parts_of(expression):
        yield from subexpressions(part)


def unrolled(repetition: Repetition) -> Expression:
    """One step of a repetition. Longer ways come first, so that the first parse is greedy."""
    part, least, most = repetition.part, repetition.least, repetition.most
    if most == 0:
        return EMPTY
    if least and least != most:
        return Sequence((Repetition(part, least, least), Repetition(part, 0, most and most - least)))
    if least:
        half = Repetition(part, least // 2, least // 2)
        return part if least == 1 else sequence([half, half, part] if least % 2 else [half, half])
    if most is None or most <= MAX_UNROLLED:
        return Choice((sequence([part, Repetition(part, 0, most and most - 1)]), EMPTY))
    power = 1 << (most.bit_length() - 1)
    return Choice((Repetition(part, power, most), Repetition(part, 0, power - 1)))


def shown(expression: Expression, is_operand: bool = False) -> str:
    """Roughly as ABNF would have it."""
    match expression:
        case Name(text) | Prose(text):
            return text
        case Characters(members):
            texts, gap = [_shown_range(*pair) for pair in members], " / "
        case Repetition(part, least, most):
            count = least if least == most else f"{least or ''}*{most or ''}"
            return f"[{shown(part)}]" if count == "*1" else f"{count}{shown(part, True)}"
        case Difference(left, right):
            texts, gap = [shown(left, True), shown(right, True)], " - "
        case Choice(parts):
            texts, gap = [shown(part) for part in parts], " / "
        case Sequence(parts):
            texts, gap = [shown(part, type(part) is Choice) for part in parts], " "
    return f"({gap.join(texts)})" if is_operand and len(texts) != 1 else gap.join(texts)


def _shown_range(first: int, last: int) -> str:
    if first < last:
        return f"%x{first:X}-{last:X}"
    return f'"{chr(first)}"' if ord('"') < first < 0x7F else f"%x{first:X}"
