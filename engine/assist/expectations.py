"""What a parse has looked for, in words: "a digit", and not ten codes."""

import string
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from hornbeam.dsl.analysis.token_kinds import BYTES
from hornbeam.dsl.model.terms import Struct, Term, Var, args_of, is_a, operands, variables
from hornbeam.dsl.model.token_layer import TokenLayer
from hornbeam.dsl.model.writer import own_names, write
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.run.failures import Wanted

END = "the end of the input"
# A test on a character is tried on these.
_ASCII = frozenset(map(chr, range(128)))
_BEYOND_ASCII = "".join(map(chr, range(128, 256))) + "\u03b1\u0416\u4e2d\U0001f600"
_VISIBLE = frozenset(char for char in _ASCII if char.isprintable()) | {"\n", "\t"}
_CLASSES = {
    "a letter": string.ascii_letters,
    "a lower-case letter": string.ascii_lowercase,
    "a capital letter": string.ascii_uppercase,
    "a hexadecimal digit": string.hexdigits,
    "a digit": string.digits,
    "white space": " \t\n",
}
_TYPES = {
    "number": "a number",
    "integer": "an integer",
    "float": "a float",
    "atom": "an atom",
    "string": "a string",
}
_MIN_RANGE = 4
_MAX_EXCEPTIONS = 12


class Expected(NamedTuple):
    """A token as it is typed, or else a description."""

    text: str
    is_literal: bool

    def __str__(self) -> str:
        return quoted(self.text) if self.is_literal else self.text


def quoted(text: str) -> str:
    return f"'{text}'" if text.isprintable() and "'" not in text else repr(text)


def alphabet(vocabulary: Vocabulary) -> list[Term]:
    return list(map(vocabulary.term_for, [*sorted(_ASCII), *_BEYOND_ASCII])) if vocabulary.chars else []


class Spelling(NamedTuple):
    """How tokens are shown: those of the input, or those of a list that the grammar has made."""

    spell: Callable[[Term], str]
    has_characters: bool = False
    has_bytes: bool = False

    @classmethod
    def of(cls, vocabulary: Vocabulary) -> "Spelling":
        return cls(vocabulary.spell, vocabulary.chars, vocabulary.kind == BYTES)


AS_TERMS = Spelling(lambda token: token if type(token) is str else write(token))


def described(wanted: list[Wanted], spelling: Spelling) -> list[Expected]:
    tokens: set[str] = set()
    # The characters that pass some test.
    passed: set[str] = set()
    others: list[Expected] = []
    for (pattern, test, literal, _), passing in wanted:
        texts = set(map(spelling.spell, passing))
        if pattern is None:
            continue
        if literal and not (spelling.has_bytes and any(map(is_binary, literal))):
            tokens.add(literal)
        elif test == "true" and not variables(pattern):
            tokens.add(spelling.spell(pattern))
        elif test == "true" and type(pattern) is Var:
            others.append(Expected("any character" if spelling.has_characters else "any word", False))
        elif spelling.has_characters:
            # Beyond ASCII only a few characters were tried, which a class with a name covers.
            passed |= texts & _ASCII or texts
        elif texts:
            tokens |= texts
        elif variables(pattern):
            others.append(_pattern(pattern, test))
    if len(passed & _VISIBLE) > 0.75 * len(_VISIBLE):
        others.insert(0, _all_but(_VISIBLE - passed - tokens))
    elif len(beyond := passed - _ASCII) >= _MIN_RANGE and not spelling.has_bytes:
        noun = "a letter" if all(map(str.isalpha, beyond)) else "a character"
        others.insert(0, Expected(f"{noun} beyond ASCII", False))
        tokens |= passed - beyond
    else:
        tokens |= passed
    if spelling.has_bytes:
        binary = {token for token in tokens if is_binary(token)}
        tokens -= binary
        others[:0] = _bytes(binary)
    found = (
        _characters(tokens) if spelling.has_characters else (Expected(word, True) for word in sorted(tokens))
    )
    end = [Expected(END, False)] if any(each.expectation.pattern is None for each in wanted) else []
    return list(dict.fromkeys([*found, *others, *end]))


def described_tokens(wanted: list[Wanted], layer: TokenLayer) -> list[Expected]:
    """Under a token layer. What would finish the outermost open rule comes before what may lengthen a part."""
    ranked: list[tuple[bool, int, bool, Expected]] = []
    for (pattern, test, _, depth), passing in wanted:
        if pattern is None:
            continue
        if test != "true" and type(pattern) is Var and not passing:
            found = [_pattern(pattern, test)]
        else:
            found = [_token(token, layer) for token in passing or [pattern]]
        ranked += ((False, depth, not each.is_literal, each) for each in found)
    if any(each.expectation.pattern is None for each in wanted):
        ranked.append((True, 0, True, Expected(END, False)))
    return list(dict.fromkeys(each for *_, each in sorted(ranked)))


def _token(token: Term, layer: TokenLayer) -> Expected:
    """A token rule goes by its name, unless the grammar asks for one instance of it, as for a soft keyword."""
    if type(token) is Var:
        return Expected("any token", False)
    if (key := layer.rule_of(token)) is None:
        return Expected(token, True) if type(token) is str else _pattern(token, "true")
    if all(type(arg) is Var for arg in args_of(token)):
        return Expected(key[0], False)
    return _pattern(token, "true")


def is_binary(byte: str) -> bool:
    """Whether a message shows a byte by its number, as it is no character that one could type."""
    return len(byte) == 1 and not (byte.isascii() and (byte.isprintable() or byte in string.whitespace))


def _bytes(binary: set[str]) -> Iterator[Expected]:
    for _, run in groupby(enumerate(sorted(map(ord, binary))), lambda pair: pair[1] - pair[0]):
        codes = [code for _, code in run]
        if len(codes) >= _MIN_RANGE:
            yield Expected(f"a byte from 0x{codes[0]:02x} to 0x{codes[-1]:02x}", False)
        else:
            yield from (Expected(f"the byte 0x{code:02x}", False) for code in codes)


def _all_but(missing: frozenset[str]) -> Expected:
    if len(missing) > _MAX_EXCEPTIONS:
        return Expected("most other characters", False)
    exceptions = listed(list(map(str, _characters(set(missing)))))
    return Expected(f"any character but {exceptions}" if missing else "any character", False)


def _characters(characters: set[str]) -> Iterator[Expected]:
    rest, classes = set(characters), []
    for name, members in _CLASSES.items():
        if rest.issuperset(members):
            classes.append(Expected(name, False))
            rest -= set(string.whitespace + "\x1c\x1d\x1e\x1f" if " " in members else members)
    ordered = sorted(rest, key=lambda text: (len(text) == 1, text))
    # Within a run of letters or digits, a code less its rank is the same.
    for _, run in groupby(
        enumerate(ordered), lambda pair: ord(pair[1]) - pair[0] if _may_range(pair[1]) else pair
    ):
        chars = [char for _, char in run]
        if len(chars) >= _MIN_RANGE:
            classes.append(Expected(f"{quoted(chars[0])} to {quoted(chars[-1])}", False))
            rest -= set(chars)
    yield from (Expected(char, True) for char in ordered if char in rest)
    yield from classes


def _may_range(text: str) -> bool:
    return len(text) == 1 and (text.isalnum() or not text.isprintable())


def _pattern(pattern: Term, test: Term) -> Expected:
    if type(pattern) is not Var:
        return Expected(write(pattern, names=lambda _: "_"), False)
    for goal in operands(test, ","):
        if (
            type(goal) is Struct
            and goal.name in _TYPES
            and is_a(goal, goal.name, 1)
            and goal.args[0] is pattern
        ):
            return Expected(_TYPES[goal.name], False)
    text = write(test, names=lambda variable: "W" if variable is pattern else own_names(variable))
    return Expected(f"a word W for which {text if len(text) < 60 else text[:57] + '...'}", False)


def listed(texts: list[str], max_shown: int = 12) -> str:
    if len(texts) > max_shown:
        return f"{', '.join(texts[:max_shown])} or {len(texts) - max_shown:,} more"
    return " or ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))
