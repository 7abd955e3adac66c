"""The right-hand sides of a specification's rules, whichever notation they were written in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from hornbeam.dsl.model.character_sets import CharacterSet, membership_test
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Body, Goal, Word
from hornbeam.dsl.model.terms import Var

# A larger count is halved, so that 1*998text makes a few dozen rules, and not two thousand.
MAX_UNROLLED = 8


@dataclass(frozen=True)
class Characters:
    """One character of a set. With `is_caseless`, it is a letter of a string that matches in any case."""

    members: CharacterSet
    is_caseless: bool = field(default=False, compare=False)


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
class Token(Sequence):
    """A literal, or a call of a token rule. Its one part is only there to tell an automaton that it is not empty."""

    parts: "tuple[Expression, ...]" = (Characters(((0, 0),)),)
    text: str = ""
    is_rule: bool = False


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
# What may stand around the commas of HTTP's lists.
BLANKS = Repetition(Characters(((0x9, 0x9), (0x20, 0x20))), 0, None)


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


def mapped(expression: Expression, rewrite: Callable[[Expression], Expression | None]) -> Expression:
    """Rewrite from the top down. Where `rewrite` gives None, the parts are rewritten."""
    if (rewritten := rewrite(expression)) is not None:
        return rewritten
    parts = tuple(mapped(part, rewrite) for part in parts_of(expression))
    match expression:
        case Choice():
            return choice(list(parts))
        case Sequence():
            return replace(expression, parts=parts)
        case Repetition():
            return replace(expression, part=parts[0])
        case Difference():
            return replace(expression, left=parts[0], right=parts[1])
    return expression


def terminal(members: CharacterSet) -> Body:
    """The items of a grammar rule that read one character of a set."""
    if len(members) == 1 and members[0][0] == members[0][1]:
        return (Word(members[0][0]),)
    code = Var("C")
    return Word(code), Goal(membership_test(members, code))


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
        case Token(_, text, is_rule):
            return text if is_rule else f'"{text}"'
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
