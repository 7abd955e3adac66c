"""Which characters a nonterminal can begin with, as far as its terminals and its simple tests tell.

The answer errs only on one side: a character that is left out can begin no match.
"""

import operator
from collections.abc import Callable
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits, hexdigits, punctuation
from typing import Any, NamedTuple

from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Grammar, Item, Rule, Word
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    general,
    is_callable,
    key_of,
    list_parts,
    nonterminal_key,
    predicate_key,
)

# A set of characters is an integer with a bit for each code of ASCII, and this bit for all the others.
BEYOND_ASCII = 128
_ASCII = (1 << BEYOND_ASCII) - 1
_ALL = _ASCII | 1 << BEYOND_ASCII
_MAX_DEPTH, _MAX_CALLS = 40, 20_000
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    **dict.fromkeys(("<", "@<"), operator.lt),
    **dict.fromkeys((">", "@>"), operator.gt),
    **dict.fromkeys(("=<", "@=<"), operator.le),
    **dict.fromkeys((">=", "@>="), operator.ge),
    **dict.fromkeys(("=", "==", "=:="), operator.eq),
    **dict.fromkeys(("\\=", "\\==", "=\\=", "dif"), operator.ne),
}
# For each type of code_type/2, the characters of ASCII that may have it.
_TYPES = {
    **dict.fromkeys(("alpha", "alnum", "csym", "prolog_identifier_continue"), ascii_letters + digits + "_"),
    "csymf": ascii_letters + "_",
    "digit": digits,
    "xdigit": hexdigits,
    "punct": punctuation,
    "space": " \t\n\v\f\r\x1c\x1d\x1e\x1f",
    "white": " \t",
    "end_of_line": "\n\r",
    "newline": "\n",
    "upper": ascii_uppercase,
    "lower": ascii_lowercase,
    "quote": "'\"`",
    "prolog_symbol": punctuation,
    "prolog_var_start": ascii_uppercase + "_",
    "prolog_atom_start": ascii_lowercase,
}
# The value of the variable that holds the first character.
_FIRST = Var()
_Values = dict[Var, Term]


class _Start(NamedTuple):
    """The characters that a body may read first, and whether it may succeed without reading any."""

    characters: int
    may_be_empty: bool


_UNKNOWN = _Start(_ALL, True)


def first_characters(grammar: Grammar, key: Nonterminal) -> int:
    """Return the set of the characters with which a match that is not empty may begin."""
    return _Analysis(grammar).call(general(key), {}).characters


def may_be_empty(grammar: Grammar, key: Nonterminal) -> bool:
    return _Analysis(grammar).call(general(key), {}).may_be_empty


class _Analysis:
    """Follows the rules from the left, with the constants that their callers pass."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._depth, self._calls_left = grammar, 0, _MAX_CALLS
        self._known: dict[Term, _Start] = {}

    def call(self, term: Term, values: _Values) -> _Start:
        key = nonterminal_key(term)
        args = [_value(arg, values) for arg in args_of(term)]
        variant = Struct("", key[0], *(arg if _is_ground(arg) else Struct("") for arg in args))
        if variant not in self._known:
            # A left recursion meets this value.
            self._known[variant] = _UNKNOWN
            rules = self._grammar.rules_for.get(key)
            if rules and not self._grammar.is_handwritten(key) and self._depth < _MAX_DEPTH:
                self._depth += 1
                self._known[variant] = _either([self._rule(rule, args) for rule in rules])
                self._depth -= 1
        return self._known[variant]

    def _rule(self, rule: Rule, args: list[Term]) -> _Start:
        values = _passed(rule.head, [arg if _is_ground(arg) else Var() for arg in args])
        return _UNKNOWN if rule.pushback else self._body(rule.body, values)

    def _body(self, body: Body, values: _Values) -> _Start:
        characters = 0
        for at, item in enumerate(body):
            start = self._item(item, body[at + 1 :], values)
            characters |= start.characters
            if not start.may_be_empty:
                return _Start(characters, False)
        return _Start(characters, True)

    def _item(self, item: Item, later: Body, values: _Values) -> _Start:
        if type(item) is Word:
            word = _value(item.term, values)
            if type(word) is not Var:
                code = _code(word)
                return _Start(0 if code is None else 1 << min(code, BEYOND_ASCII), False)
            characters = _ALL
            for test in later:
                if type(test) is Goal:
                    characters &= self._passing(test.term, values | {word: _FIRST})
                elif type(test) is not Control or test.name != "!":
                    break
            return _Start(characters, False)
        if type(item) is Goal or (type(item) is Control and item.name in ("!", "\\+")):
            return _Start(0, True)
        if type(item) is Control:
            return _either([self._body(way, values) for way in item.ways])
        return self.call(item.term, values) if type(item) is Call else _UNKNOWN

    def _passing(self, goal: Term, values: _Values) -> int:
        """Return the first characters for which a goal may succeed."""
        if not is_callable(goal):
            return _ALL
        name, args = key_of(goal)[0], [_value(arg, values) for arg in args_of(goal)]
        if name in (",", "->", "*->", ";") and len(args) == 2:
            left, right = (self._passing(arg, values) for arg in args)
            return left | right if name == ";" else left & right
        if _FIRST not in args:
            return 0 if goal in ("fail", "false") else _ALL
        if (key := predicate_key(goal)) in self._grammar.dynamic:
            return _ALL
        if key in self._grammar.clauses:
            return self._passing_clauses(goal, args)
        return _passing_built_in(name, args)

    def _passing_clauses(self, goal: Term, args: list[Term]) -> int:
        if self._depth >= _MAX_DEPTH or self._calls_left <= 0:
            return _ALL
        self._depth += 1
        characters = 0
        for clause in self._grammar.clauses[predicate_key(goal)]:
            self._calls_left -= 1
            own = args_of(clause.head)[args.index(_FIRST)]
            known = [arg if arg is _FIRST or _is_ground(arg) else Var() for arg in args]
            passing = self._passing(clause.body, _passed(clause.head, known))
            characters |= passing if type(own) is Var else _among([own])
        self._depth -= 1
        return characters


def _passing_built_in(name: str, args: list[Term]) -> int:
    codes = [None if arg is _FIRST else _code(arg) for arg in args]
    if name in _COMPARISONS and len(args) == 2:
        at = args.index(_FIRST)
        other = codes[1 - at]
        # In arithmetic an atom is a constant such as e. An inequality passes a character of the other kind.
        is_comparable = type(args[1 - at]) is int or name[0] == "@" or name in ("=", "==")
        if other is None or not is_comparable or _COMPARISONS[name] is operator.ne:
            return _ALL
        compare = _COMPARISONS[name]
        passing = [compare(other, code) if at else compare(code, other) for code in range(BEYOND_ASCII + 1)]
        passing[BEYOND_ASCII] |= other >= BEYOND_ASCII
        return sum(int(passes) << code for code, passes in enumerate(passing))
    match name, args, codes:
        case "between", [int(), int(), _], [int(low), int(high), _]:
            return sum(1 << code for code in range(min(low, BEYOND_ASCII), min(high, BEYOND_ASCII) + 1))
        case "member" | "memberchk", [_, members], _ if args[0] is _FIRST and _is_ground(members):
            parts, tail = list_parts(members)
            return _among(parts) if tail is NIL else _ALL
        case "code_type" | "char_type", [_, kind], _ if args[0] is _FIRST and is_callable(kind):
            # upper(L) and lower(U) also hold of characters without a case.
            is_known = key_of(kind)[0] in _TYPES and (type(kind) is str or "digit" in key_of(kind)[0])
            return _among(list(_TYPES[key_of(kind)[0]])) | 1 << BEYOND_ASCII if is_known else _ALL
    return _ALL


def _among(terms: list[Term]) -> int:
    codes = {min(code, BEYOND_ASCII) for code in map(_code, terms) if code is not None}
    return sum(1 << code for code in codes)


def _either(starts: list[_Start]) -> _Start:
    characters = 0
    for start in starts:
        characters |= start.characters
    return _Start(characters, any(start.may_be_empty for start in starts))


def _passed(head: Term, args: list[Term]) -> _Values:
    pairs = zip(args_of(head), args, strict=True)
    return {own: arg for own, arg in pairs if type(own) is Var and (arg is _FIRST or type(arg) is not Var)}


def _value(term: Term, values: _Values) -> Term:
    return values.get(term, term) if type(term) is Var else term


def _is_ground(term: Term) -> bool:
    return term.is_ground if type(term) is Struct else type(term) is not Var


def _code(term: Term) -> int | None:
    if type(term) is not str:
        return term if type(term) is int and term >= 0 else None
    return ord(term) if len(term) == 1 else None
