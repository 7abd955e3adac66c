"""From the text of a specification's grammar to its definitions."""

import re

from lark import Token, Tree, UnexpectedInput

from hornbeam.dsl.model.character_sets import MAX_CODE, difference, union
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.bnf.dialects import ABNF, Dialect, grammar_text
from hornbeam.dsl.notations.bnf.expressions import (
    BLANKS,
    EMPTY,
    Characters,
    Definition,
    Difference,
    Expression,
    Name,
    Prose,
    Quoted,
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
# The rule Char of XML 1.0, over which the W3C's [^x] ranges.
_XML_CHARACTERS = ((0x9, 0xA), (0xD, 0xD), (0x20, 0xD7FF), (0xE000, 0xFFFD), (0x10000, MAX_CODE))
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
        *words, sign, body = tree.children
        head = words[0]
        assert isinstance(head, Token)
        if self._dialect is ABNF:
            self._check_indentation(head, tree)
        name = _name(" ".join(map(str, words)))
        return Definition(name, self._expression(body), self._place(head), sign == "=/")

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
            case "repetition", [Token() as count, part] if "#" in count:
                return _list_of(self._expression(part), *self._bounds(count))
            case "repetition", [Token() as count, part]:
                return Repetition(self._expression(part), *self._bounds(count))
            case "difference", [left, Token() as minus, *right]:
                excepted = sequence(list(map(self._expression, right)))
                return Difference(self._expression(left), excepted, self._place(minus))
            case "span", [Token() as first, Token() as last] if len(first) == len(last) == 3:
                return Characters((self._range(first, ord(first[1]), ord(last[1])),))
        raise self._error(next(node.scan_values(bool)), "a range goes from one character to another")

    def _leaf(self, token: Token) -> Expression:
        match token.type:
            case "NAME" | "ANGLED":
                return Name(_name(token))
            case "PROSE" | "LINK":
                return Prose(" ".join(token.split()), self._place(token))
            case "CASELESS":
                return _quoted(list(map(_in_any_case, token[token.index('"') + 1 : -1])))
            case "NUMBERS":
                return self._numbers(token)
            case "CODE":
                return Characters((self._range(token, code := int(token[2:], 16), code),))
            case "CLASS":
                return self._class(token)
            case "BARE":
                return EMPTY if token in _EPSILONS else _quoted(list(map(_one_of, token)))
        return _quoted(list(map(_one_of, token[3:-1] if token.type == "EXACT" else token[1:-1])))

    def _bounds(self, count: Token) -> tuple[int, int | None]:
        text = count.rstrip("* \t\n") if count.type == "TIMES" else count.replace("#", "*")
        least, star, most = text.partition("*")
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
        return _quoted([Characters((self._range(token, *pair),)) for pair in pairs])

    def _class(self, token: Token) -> Expression:
        is_negated = token.startswith("[^") and len(token) > 3
        pairs = _CLASS_MEMBER.findall(token[2 if is_negated else 1 : -1])
        members = union(self._range(token, _code(first), _code(last or first)) for first, last in pairs)
        return Characters(difference(_XML_CHARACTERS, members) if is_negated else members)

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


def _name(token: str) -> str:
    return " ".join(token.strip("<>").split())


def _quoted(characters: list[Expression]) -> Expression:
    return Quoted(tuple(characters)) if len(characters) > 1 else sequence(characters)


def _list_of(item: Expression, least: int, most: int | None) -> Expression:
    """HTTP's list, in the form that RFC 9110 allows a sender: it has no empty items."""
    if most == 0:
        return EMPTY
    further = Repetition(sequence([BLANKS, _one_of(","), BLANKS, item]), max(least - 1, 0), most and most - 1)
    return sequence([item, further]) if least else Repetition(sequence([item, further]), 0, 1)


def _in_any_case(character: str) -> Expression:
    if not (character.isascii() and character.isalpha()):
        return _one_of(character)
    return Characters(_one_of(character + character.swapcase()).members, is_caseless=True)


def _one_of(characters: str) -> Characters:
    return Characters(union((code, code) for code in map(ord, characters)))


def _code(member: str) -> int:
    return int(member[2:], 16) if len(member) > 1 else ord(member)
