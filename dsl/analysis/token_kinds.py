"""The kind of token that a grammar takes, judged by the rules that read its input.

A parser that a goal calls on some other list, as the second pass after a tokeniser, is the weakest evidence.
"""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from hornbeam.dsl.model.character_sets import tested_by
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import (
    CODE_NONTERMINALS,
    NLTK_NOTATIONS,
    Call,
    Clausal,
    Control,
    Dynamic,
    Goal,
    Grammar,
    Rule,
    Word,
    items_of,
    terms_of,
)
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    CONS,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    is_callable,
    key_of,
    list_parts,
    nonterminal_key,
    nonterminal_of,
    occurrences,
    predicate_key,
    predicate_of,
    subterms,
)

TOKEN_KINDS = WORDS, ATOMS, STRINGS, CODES, CHARS, BYTES, TERMS = (
    *("words", "atoms", "strings"),
    *("codes", "chars", "bytes"),
    "terms",
)
CHARACTER_KINDS = (CODES, CHARS, BYTES)
_ARITHMETIC = ("<", ">", "=<", ">=", "=:=", "=\\=", "is", "between", "plus", "succ")
_EQUALITIES = ("=", "\\=", "==", "\\==", "@<", "@>", "@=<", "@>=", "dif")
_RANGES = ("<", ">", "=<", ">=", "@<", "@>", "@=<", "@>=", "between", "is")
_TYPE_TESTS = {"string": [STRINGS], "atom": [WORDS], "number": [WORDS], "integer": [WORDS]}
# The types of library(error) for a list of characters, or for its members.
_LIST_TYPES = {"codes": CODES, "code": CODES, "chars": CHARS, "char": CHARS}
_MAX_HELPER_DEPTH = 3
_RETURN = ord("\r")


class TokenKind(NamedTuple):
    """It `is_certain` if it was stated, or if there is evidence for it and none against.

    `rival` is the kind that is the most worth trying in its place.
    """

    kind: str
    is_certain: bool = True
    rival: str | None = None

    @property
    def doubt(self) -> str:
        """What to add if an input is rejected."""
        if self.is_certain:
            return ""
        return (
            f"the input was taken as {self.kind}; to choose another kind, say so, as in --tokens {self.rival}"
        )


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


def token_kind(grammar: Grammar, start: Term, stated: str | None, chars: bool) -> TokenKind:
    """With `chars`, the choice is between codes and chars; without, between words and strings."""
    if (layer := grammar.token_layer) is not None:
        if stated not in (None, CODES, CHARS, TERMS):
            raise grammar.error(
                layer.place, f"this grammar makes its own tokens from a text, and takes no {stated}"
            )
        if nonterminal_key(start) not in layer.character_rules:
            return TokenKind(TERMS)
        chars = stated != TERMS
    if grammar.is_specification and stated in (None, CODES, CHARS):
        return TokenKind(CODES)
    if stated is None:
        return _character_kind(grammar, start) if chars else _word_kind(grammar, start)
    if stated not in TOKEN_KINDS:
        raise ValueError(f"unknown kind of token {stated!r}; the kinds are {', '.join(TOKEN_KINDS)}")
    if chars and stated not in CHARACTER_KINDS:
        raise ValueError(f"chars asks for characters, and tokens for {stated}; leave one of them out")
    if grammar.is_specification and stated != BYTES:
        raise grammar.error(
            Place(grammar.file, 0, 0), f"this grammar reads characters or bytes, and not {stated}"
        )
    return TokenKind(stated)


def _word_kind(grammar: Grammar, start: Term) -> TokenKind:
    if grammar.notation != "dcg" or grammar.weighted:
        return TokenKind(WORDS)
    named = grammar.terminals
    if named and not grammar.clauses and all(type(word) is str and len(word) > 1 for word in named):
        return TokenKind(WORDS)
    rules = reading_rules(grammar, start)
    words = [word for rule in rules for word in _words_and_goals(rule)[0] if type(word) is not Var]
    kinds = Counter(map(_kind_of_terminal, words))
    if any(rule.place.is_built_in and rule.place.file.endswith("basics.pl") for rule in rules):
        kinds[CODES] += 1
    if not kinds:
        tested = Counter(kind for rule in rules for kind in _kinds_of_facts(grammar, rule))
        is_certain = set(tested) <= {WORDS} and (bool(tested) or not _has_wildcard(rules))
        kinds = tested if tested or is_certain else Counter([ATOMS])
    if set(kinds) == {STRINGS}:
        return TokenKind(STRINGS)
    # A number among words is a numeral, and no code.
    rivals = [
        kind for kind, _ in kinds.most_common() if kind != WORDS and (kind != CODES or WORDS not in kinds)
    ]
    return TokenKind(WORDS, False, rivals[0]) if rivals else TokenKind(WORDS)


def _kind_of_terminal(word: Term) -> str:
    if type(word) is int and word >= ord("\t"):
        return CODES
    return STRINGS if type(word) is String else TERMS if type(word) is Struct else WORDS


def _kinds_of_facts(grammar: Grammar, rule: Rule) -> Iterator[str]:
    """Of the words in a lexicon that a rule looks its tokens up in."""
    words, goals = _words_and_goals(rule)
    for goal in (part for body in goals for part in subterms(body) if type(part) is Struct):
        for at in (at for at, arg in enumerate(goal.args) if any(arg is word for word in words)):
            found = (
                args_of(clause.head)[at] for clause in grammar.clauses.get(predicate_key(goal), ())[:100]
            )
            yield from (_kind_of_terminal(word) for word in found if type(word) is not Var)
            yield from _TYPE_TESTS.get(goal.name, ())


def _has_wildcard(rules: list[Rule]) -> bool:
    return any(type(item) not in (Call, Control) for rule in rules for item in items_of(rule.body))


def _character_kind(grammar: Grammar, start: Term) -> TokenKind:
    if grammar.notation in NLTK_NOTATIONS:
        return TokenKind(CHARS)
    kind, is_certain = _likelier_character_kind(grammar, start)
    return TokenKind(kind, is_certain, CHARS if kind == CODES else CODES)


def _likelier_character_kind(grammar: Grammar, start: Term) -> tuple[str, bool]:
    rules = reading_rules(grammar, start)
    clues = Counter(_terminals_of_start(start, rules))
    # Our libraries read either kind, so their terminals give way to those of the start term.
    telling = [rule for rule in rules if not (clues and rule.place.is_built_in)]
    clues.update(clue for rule in telling for clue in _clues(grammar, rule))
    is_certain = len({clue.kind for clue in clues if clue.weight > _Weight.HINT}) == 1
    for weight in reversed(_Weight):
        if weight is _Weight.HINT and grammar.double_quotes in (CODES, CHARS):
            return grammar.double_quotes, False
        if (codes := clues[_Clue(CODES, weight)]) + (chars := clues[_Clue(CHARS, weight)]):
            return CODES if codes > chars else CHARS, is_certain
    return _kind_of_whole(grammar), False


def _terminals_of_start(start: Term, rules: list[Rule]) -> Iterator[_Clue]:
    """The lists and strings among the start term's arguments, if some rule calls a variable as a body."""
    if any(type(item) is Dynamic for rule in rules for item in items_of(rule.body)):
        for arg in args_of(start):
            words: list[Term] = [*map(ord, arg.text)] if type(arg) is String else list_parts(arg)[0]
            yield from _constants(words, _Weight.TERMINAL)


def names_carriage_return(grammar: Grammar, start: Term) -> bool:
    """Whether one of the user's own terminals or goals does, among all that the start term reaches."""
    if grammar.is_specification:
        sets = (tested_by(item.term) for item in grammar.items if type(item) is Goal)
        return _RETURN in grammar.terminals or any(
            first <= _RETURN <= last for each in sets for first, last in each
        )
    rules = [rule for rule in reading_rules(grammar, start) if not rule.place.is_built_in]
    terms = [term for rule in rules for term in terms_of(rule.body)]

    def parts_of(key: Predicate) -> list[Term]:
        own = (clause for clause in grammar.clauses.get(key, ()) if not clause.place.is_built_in)
        return [part for clause in own for part in (*args_of(clause.head), clause.body)]

    def helpers(found: list[Term]) -> Iterator[Predicate]:
        names = {key_of(part)[0] for term in found for part in subterms(term) if is_callable(part)}
        return (key for key in grammar.clauses if key[0] in names)

    terms += (
        part
        for key in reachable(helpers(terms), lambda key: helpers(parts_of(key)))
        for part in parts_of(key)
    )
    while terms:
        term = terms.pop()
        if type(term) is Struct:
            terms += () if term.name in _RANGES else term.args
        elif (
            term == ord("\r")
            or (type(term) is str and "\r" in term)
            or (type(term) is String and "\r" in term.text)
        ):
            return True
    return False


def reading_rules(grammar: Grammar, start: Term) -> list[Rule]:
    """Those that the start term calls on its own input, by name or as a closure."""
    by_name: dict[str, list[Nonterminal]] = {}
    for key in grammar.rules_for:
        by_name.setdefault(key[0], []).append(key)

    def named(term: Term) -> Iterator[Nonterminal]:
        parts = (key_of(part) for part in subterms(term) if is_callable(part))
        return (key for name, arity in parts for key in by_name.get(name, ()) if key[1] >= arity)

    def rules_for(key: Nonterminal) -> list[Rule]:
        """A start symbol that is written as plain clauses reads the input too."""
        if key == nonterminal_key(start) and key not in grammar.rules_for:
            from hornbeam.dsl.notations.clauses import as_rule

            return list(map(as_rule, grammar.clauses.get(predicate_of(key), ())))
        return grammar.rules_for.get(key, [])

    def items(key: Nonterminal) -> list[Call | Dynamic | Clausal]:
        every = (item for rule in rules_for(key) for item in items_of(rule.body))
        return [item for item in every if isinstance(item, Call | Dynamic | Clausal)]

    def called(key: Nonterminal) -> Iterator[Nonterminal]:
        for item in items(key):
            if type(item) is Clausal:
                goals = (predicate_key(part) for part in subterms(item.term) if type(part) is Struct)
                yield from map(nonterminal_of, goals)
                for goal in _goals_on_input(item):
                    if goal.name in ("phrase", "call_dcg"):
                        yield from named(goal.args[0])
            else:
                yield from [nonterminal_key(item.term)] if type(item) is Call else named(item.term)

    keys = reachable([nonterminal_key(start)], called)
    if any(type(item) is Dynamic for key in keys for item in items(key)):
        keys = reachable(
            named(start), lambda key: [*called(key), *(k for i in items(key) for k in named(i.term))]
        )
    return [rule for key in keys for rule in rules_for(key)]


def _goals_on_input(item: Clausal) -> Iterator[Struct]:
    """The goals of a plain clause that have its unread input as their second argument."""
    before, _, body = item.parts
    rest = list_parts(before)[1]
    if type(rest) is Var:
        yield from (part for part in subterms(body) if type(part) is Struct and part.args[1:2] == (rest,))


def _demands_on_input(item: Clausal) -> Iterator[_Clue]:
    for goal in _goals_on_input(item):
        if goal.name in ("must_be", "is_of_type"):
            wanted = goal.args[0]
            is_list = is_a(wanted, "list", 1) or is_a(wanted, "list_of", 1)
            name = args_of(wanted)[0] if is_list else wanted
            if type(name) is str and name in _LIST_TYPES:
                yield _Clue(_LIST_TYPES[name], _Weight.TERMINAL)


def _words_and_goals(rule: Rule) -> tuple[list[Term], list[Term]]:
    items = list(items_of(rule.body))
    if items and type(items[0]) is Clausal:
        before, _, body = items[0].parts
        return list_parts(before)[0], [body]
    return [i.term for i in items if type(i) is Word], [i.term for i in items if type(i) is Goal]


def _clues(grammar: Grammar, rule: Rule) -> Iterator[_Clue]:
    words, goals = _words_and_goals(rule)
    yield from _constants(words, _Weight.TERMINAL)
    yield from (clue for item in rule.body if type(item) is Clausal for clue in _demands_on_input(item))
    for token in (word for word in words if type(word) is Var):
        yield from (clue for goal in goals for clue in _uses(grammar, token, goal, 0))
    for term in terms_of(rule.body) if not rule.place.is_built_in else ():
        for part in subterms(term):
            if type(part) is Struct and ("code" in part.name) != ("char" in part.name):
                yield _Clue(CODES if "code" in part.name else CHARS, _Weight.HINT)
    for call in (
        item.term for item in items_of(rule.body) if type(item) is Call and type(item.term) is Struct
    ):
        if key_of(call) not in grammar.rules_for and _is_library_of_codes(grammar, call):
            yield _Clue(CODES, _Weight.TEST)
        # As the stops of string_without//2.
        yield from (_Clue(CODES, _Weight.HINT) for arg in call.args if type(arg) is String)
        yield from (clue for arg in call.args for clue in _constants(list_parts(arg)[0], _Weight.HINT))


def _is_library_of_codes(grammar: Grammar, call: Struct) -> bool:
    predicate = predicate_of(nonterminal_key(call))
    return predicate in CODE_NONTERMINALS and predicate not in grammar.clauses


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
                (clause, at) for clause in grammar.clauses[predicate_key(goal)][:100] for at in places
            ):
                own = args_of(clause.head)[at]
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
