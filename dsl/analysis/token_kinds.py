"""Whether a grammar takes a text as codes or as one-letter atoms, judged by the rules that read that text.

A parser that a goal calls on some other list, as the second pass after a tokeniser, is the weakest evidence.
"""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from hornbeam.dsl.model.grammar import Call, Clausal, Dynamic, Goal, Grammar, Rule, Word, items_of, terms_of
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    CONS,
    Key,
    String,
    Struct,
    Term,
    Var,
    is_a,
    is_callable,
    key_of,
    list_parts,
    occurrences,
    subterms,
)

CODES, CHARS = "codes", "chars"
_ARITHMETIC = ("<", ">", "=<", ">=", "=:=", "=\\=", "is", "between", "plus", "succ")
_EQUALITIES = ("=", "\\=", "==", "\\==", "@<", "@>", "@=<", "@>=", "dif")
_MAX_HELPER_DEPTH = 3


class TokenKind(NamedTuple):
    """It `is_certain` if there is evidence for it, and none against."""

    kind: str
    is_certain: bool


class _Weight(IntEnum):
    """How much a clue counts. Any clue outweighs all those of a lower weight."""

    # The name of a predicate, or some data, that goes with one kind.
    HINT = 0
    # A goal on a token that the other kind could not pass.
    TEST = 1
    TERMINAL = 2


class _Clue(NamedTuple):
    """One piece of evidence for a kind of token."""

    kind: str
    weight: _Weight


def character_kind(grammar: Grammar, start: Term) -> TokenKind:
    clues = Counter(clue for rule in reading_rules(grammar, start) for clue in _clues(grammar, rule))
    is_certain = len({clue.kind for clue in clues if clue.weight > _Weight.HINT}) == 1
    for weight in reversed(_Weight):
        if weight is _Weight.HINT and grammar.double_quotes in (CODES, CHARS):
            return TokenKind(grammar.double_quotes, False)
        if (codes := clues[_Clue(CODES, weight)]) + (chars := clues[_Clue(CHARS, weight)]):
            return TokenKind(CODES if codes > chars else CHARS, is_certain)
    return TokenKind(_kind_of_whole(grammar), False)


def reading_rules(grammar: Grammar, start: Term) -> list[Rule]:
    """Those that the start term calls on its own input, by name or as a closure."""
    by_name: dict[str, list[Key]] = {}
    for key in grammar.rules_for:
        by_name.setdefault(key[0], []).append(key)

    def named(term: Term) -> Iterator[Key]:
        parts = (key_of(part) for part in subterms(term) if is_callable(part))
        return (key for name, arity in parts for key in by_name.get(name, ()) if key[1] >= arity)

    def items(key: Key) -> list[Call | Dynamic | Clausal]:
        every = (item for rule in grammar.rules_for.get(key, ()) for item in items_of(rule.body))
        return [item for item in every if isinstance(item, Call | Dynamic | Clausal)]

    def called(key: Key) -> Iterator[Key]:
        for item in items(key):
            if type(item) is Clausal:
                goals = (key_of(part) for part in subterms(item.term) if type(part) is Struct)
                yield from ((name, arity - 2) for name, arity in goals)
            else:
                yield from [key_of(item.term)] if type(item) is Call else named(item.term)

    keys = reachable([key_of(start)], called)
    if any(type(item) is Dynamic for key in keys for item in items(key)):
        keys = reachable(
            named(start), lambda key: [*called(key), *(k for i in items(key) for k in named(i.term))]
        )
    return [rule for key in keys for rule in grammar.rules_for.get(key, ())]


def _clues(grammar: Grammar, rule: Rule) -> Iterator[_Clue]:
    items = list(items_of(rule.body))
    words = [item.term for item in items if type(item) is Word]
    goals = [item.term for item in items if type(item) is Goal]
    if items and type(items[0]) is Clausal:
        before, _, body = items[0].parts
        words, goals = list_parts(before)[0], [body]
    yield from _constants(words, _Weight.TERMINAL)
    for token in (word for word in words if type(word) is Var):
        yield from (clue for goal in goals for clue in _uses(grammar, token, goal, 0))
    for term in terms_of(rule.body) if not rule.place.is_built_in else ():
        for part in subterms(term):
            if type(part) is Struct and ("code" in part.name) != ("char" in part.name):
                yield _Clue(CODES if "code" in part.name else CHARS, _Weight.HINT)
    for call in (item.term for item in items if type(item) is Call and type(item.term) is Struct):
        # As the stops of string_without//2.
        yield from (_Clue(CODES, _Weight.HINT) for arg in call.args if type(arg) is String)
        yield from (clue for arg in call.args for clue in _constants(list_parts(arg)[0], _Weight.HINT))


def _constants(terms: list[Term], weight: _Weight = _Weight.TEST) -> Iterator[_Clue]:
    for term in terms:
        if type(term) is int or (type(term) is str and len(term) == 1):
            yield _Clue(CODES if type(term) is int else CHARS, weight)


def _uses(grammar: Grammar, token: Var, body: Term, depth: int) -> Iterator[_Clue]:
    """What the goals in a body do with a token."""
    for goal in (part for part in subterms(body) if type(part) is Struct and token in occurrences(part)):
        name, args = goal.name, goal.args
        if key_of(goal) in grammar.clauses:
            places = [at for at, arg in enumerate(args) if arg is token and depth < _MAX_HELPER_DEPTH]
            for clause, at in (
                (clause, at) for clause in grammar.clauses[key_of(goal)][:100] for at in places
            ):
                own = clause.head.args[at]
                yield from (
                    _uses(grammar, own, clause.body, depth + 1) if type(own) is Var else _constants([own])
                )
        elif name in _ARITHMETIC and len(args) > 1:
            yield _Clue(CODES, _Weight.TEST)
        elif token not in args:
            continue
        elif name in _EQUALITIES:
            yield from _constants(list(args))
        elif name in ("member", "memberchk") and args[0] is token and is_a(args[-1], CONS, 2):
            yield from _constants(list_parts(args[-1])[0][:1])
        elif is_a(goal, "char_code", 2):
            yield _Clue(CHARS if args[0] is token else CODES, _Weight.TEST)
        elif name in ("code_type", "char_type"):
            yield _Clue(CODES if name == "code_type" else CHARS, _Weight.HINT)


def _kind_of_whole(grammar: Grammar) -> str:
    """The terminals, predicates and data of the whole grammar must tell."""
    if found := Counter(clue.kind for clue in _constants(list(grammar.terminals))):
        return CODES if found[CODES] > found[CHARS] else CHARS
    terms = [term for rule in grammar.rules for term in terms_of(rule.body)]
    terms += [term for clauses in grammar.clauses.values() for c in clauses for term in (c.head, c.body)]
    parts = [part for term in terms for part in subterms(term)]
    names = [part.name for part in parts if type(part) is Struct]
    letters = sum(type(part) is str and len(part) == 1 and part != "!" for part in parts)
    return (
        CODES
        if sum("code" in name for name in names) >= letters + sum("char" in name for name in names)
        else CHARS
    )
