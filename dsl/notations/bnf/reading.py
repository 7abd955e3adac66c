"""From the text of a specification's grammar to its definitions."""

import re

from lark import Token, Tree, UnexpectedInput

from hornbeam.dsl.model.character_sets import MAX_CODE, complement, union
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.bnf.dialects import ABNF, Dialect, grammar_text
from hornbeam.dsl.notations.bnf.expressions import (
    EMPTY,
    Characters,
    Definition,
    Difference,
    Expression,
    Name,
    Prose,
    Repetition,
    choice,
    sequence,
)
from hornbeam.dsl.notations.bnf.faults import example, explained
from hornbeam.dsl.syntax.reader import lark_parser

_BASES = {"b": (2, "binary"), "d": (10, "decimal"), "x": (16, "hexadecimal")}
_SUFFIXES = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_EPSILONS = ("\u03b5", "\u03f5")
_MAX_DIGITS = 9
_IN_CLASS = r"#x[0-9A-Fa-f]+|."
_CLASS_MEMBER = re.compile(rf"({_IN_CLASS})(?:-({_IN_CLASS}))?")


def read_definitions(source: Source, dialect: Dialect) -> list[Definition]:
    parser, text = lark_parser(__package__, f"{dialect.syntax}.lark"), grammar_text(source, dialect)
    try:
        trees = parser.parse(text)
    except UnexpectedInput as error:
        raise explained(error, source, text, dialect, parser) from None
    return list(map(_Reader(source, dialect).definition, trees))  # type: ignore[call-overload]


class _Reader:
    """The .lark files give the same name to a construct that their dialects share."""

    def __init__(self, source: Source, dialect: Dialect) -> None:
        self._source, self._dialect = source, dialect

    def definition(self, tree: Tree[Token]) -> Definition:
        head, sign, body = tree.children
        assert isinstance(head, Token)
        if self._dialect is ABNF:
            self._check_indentation(head, tree)
        return Definition(_name(head), self._expression(body), self._place(head), sign == "=/")

    def _check_indentation(self, head: Token, tree: Tree[Token]) -> None:
        """Otherwise a rule without its =, or a line of prose, would pass for the rest of the rule before."""
        for name in tree.scan_values(lambda leaf: isinstance(leaf, Token) and leaf.type == "NAME"):
            if (name.column or 0) <= (head.column or 0):
                hint = "the further lines of a rule are indented, and a comment begins with ;"
                raise self._error(name, f"expected = after {name}", hint)

    def _expression(self, node: Tree[Token] | Token) -> Expression:
        if isinstance(node, Token):
            return self._leaf(node)
        match node.data, node.children:
            case "choice", parts:
                return choice(list(map(self._expression, parts)))
            case "concatenation", parts:
                return sequence(list(map(self._expression, parts)))
            case "option", [part]:
                return Repetition(self._expression(part), 0, 1)
            case "star", [part]:
                return Repetition(self._expression(part), 0, None)
            case "suffixed", [part, Token() as suffix]:
                return Repetition(self._expression(part), *_SUFFIXES[suffix])
            case "repetition", [Token() as count, part]:
                return Repetition(self._expression(part), *self._bounds(count))
            case "difference", [left, Token() as minus, *right]:
                return self._difference(self._expression(left), minus, list(map(self._expression, right)))
            case "span", [Token() as first, Token() as last] if len(first) == len(last) == 3:
                return Characters((self._range(first, ord(first[1]), ord(last[1])),))
        raise self._error(next(node.scan_values(bool)), "a range goes from one character to another")

    def _difference(self, left: Expression, minus: Token, right: list[Expression]) -> Expression:
        if right and right[0] != EMPTY:
            return Difference(left, right[0], self._place(minus))
        if type(left) is not Repetition:
            raise self._error(minus, "expected something after -")
        return Repetition(left.part, max(left.least, 1), left.most)

    def _leaf(self, token: Token) -> Expression:
        match token.type:
            case "NAME" | "ANGLED":
                return Name(_name(token))
            case "PROSE":
                return Prose(" ".join(token.split()), self._place(token))
            case "CASELESS":
                letters = token[token.index('"') + 1 : -1]
                return sequence(
                    [_one_of(char + char.swapcase() if char.isascii() else char) for char in letters]
                )
            case "NUMBERS":
                return self._numbers(token)
            case "CODE":
                return Characters((self._range(token, code := int(token[2:], 16), code),))
            case "CLASS":
                return self._class(token)
            case "BARE":
                return EMPTY if token in _EPSILONS else sequence(list(map(_one_of, token)))
        return sequence(list(map(_one_of, token[3:-1] if token.type == "EXACT" else token[1:-1])))

    def _bounds(self, count: Token) -> tuple[int, int | None]:
        least, star, most = (
            count.rstrip("* \t\n").partition("*") if count.type == "TIMES" else count.partition("*")
        )
        if max(len(least), len(most)) > _MAX_DIGITS:
            raise self._error(
                count, f"a count may have at most {_MAX_DIGITS} digits", "for any number, leave it out"
            )
        if most and int(least or 0) > int(most):
            raise self._error(
                count, f"this asks for at least {least} and at most {most}", "the least comes first"
            )
        return int(least or 0), (int(most) if most else None) if star else int(least)

    def _numbers(self, token: Token) -> Expression:
        base, adjective = _BASES[token[1].lower()]
        numerals = re.split("[-.]", token[2:])
        for numeral in numerals:
            if len(numeral) > 64 or any(int(digit, 36) >= base for digit in numeral):
                hint = "%b is binary, %d decimal and %x hexadecimal; a range is written %x41-5A"
                raise self._error(token, f"{numeral[:20]} is not a {adjective} code of a character", hint)
        codes = [int(numeral, base) for numeral in numerals]
        pairs = [codes] if "-" in token else [[code, code] for code in codes]
        return sequence([Characters((self._range(token, *pair),)) for pair in pairs])

    def _class(self, token: Token) -> Expression:
        is_negated = token.startswith("[^") and len(token) > 3
        pairs = _CLASS_MEMBER.findall(token[2 if is_negated else 1 : -1])
        members = union(self._range(token, _code(first), _code(last or first)) for first, last in pairs)
        return Characters(complement(members) if is_negated else members)

    def _range(self, token: Token, first: int, last: int) -> tuple[int, int]:
        if first > last:
            raise self._error(token, "this range ends before it begins", "the lower end comes first")
        if first > MAX_CODE:
            raise self._error(token, "there is no such character", f"Unicode ends at {MAX_CODE:X}")
        return first, min(last, MAX_CODE)

    def _place(self, token: Token) -> Place:
        return Place(self._source.name, token.line or 0, token.column or 0)

    def _error(self, token: Token, problem: str, hint: str = "") -> GrammarError:
        return self._source.error(self._place(token), problem, hint or example(self._dialect))


def _name(token: Token) -> str:
    return " ".join(token.strip("<>").split())


def _one_of(characters: str) -> Expression:
    return Characters(union((code, code) for code in map(ord, characters)))


def _code(member: str) -> int:
    return int(member[2:], 16) if len(member) > 1 else ord(member)
