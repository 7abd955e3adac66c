"""Which alternatives of a nonterminal the next token leaves open, in a parse of a whole input."""

from collections.abc import Hashable, Iterable, Iterator

from hornbeam.dsl.analysis.rewriting.modes import is_cut
from hornbeam.dsl.analysis.rewriting.order import token_key
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Rule, Word, items_of
from hornbeam.dsl.model.terms import Nonterminal, Struct, Term, Var, general, key_of, nonterminal_key

# What stands for the next token where there is none.
END = "end_of_file"
_ANY, _EMPTY = object(), object()
Tokens = set[Hashable]


class Lookahead:
    """The FIRST and FOLLOW sets. Any token may come before a cut, so no cut is passed over that would have run."""

    def __init__(self, rules: dict[Nonterminal, list[Rule]], starts: Iterable[Nonterminal]) -> None:
        self._rules = rules
        words = [Word(END)]
        callers: dict[Nonterminal, set[Nonterminal]] = {key: set() for key in rules}
        for key, own in rules.items():
            for item in (item for rule in own for item in items_of(rule.body)):
                if type(item) is Word:
                    words.append(item)
                elif type(item) is Call:
                    callers.get(nonterminal_key(item.term), set()).add(key)
        self._words = {token_key(word): word.term for word in words}
        self._numbers = {token: at for at, token in enumerate(self._words)}
        self._firsts: dict[Nonterminal, Tokens] = {key: set() for key in rules}
        stale = set(rules)
        while stale:
            key = stale.pop()
            first = self._first((Control(";", tuple(rule.body for rule in rules[key])),), {_EMPTY})
            if first != self._firsts[key]:
                self._firsts[key] = first
                stale |= callers[key]
        self._follows: dict[Nonterminal, Tokens] = {key: set() for key in rules}
        for key in starts:
            self._follows[key].add(token_key(words[0]))
        stale = set(rules)
        while stale:
            for rule in rules[key := stale.pop()]:
                for callee, tokens in self._followers(rule.body, self._follows[key]):
                    if callee in rules and not tokens <= self._follows[callee]:
                        self._follows[callee] |= tokens
                        stale.add(callee)

    def choices(self, key: Nonterminal) -> tuple[dict[tuple[Rule, ...], list[Term]], tuple[Rule, ...]]:
        """Return the tokens that leave open each set of rules, and the rules that any other token leaves open."""
        firsts = {rule: self._first(rule.body, self._follows[key]) for rule in self._rules[key]}
        always = tuple(rule for rule, first in firsts.items() if _ANY in first)
        by_token: dict[Hashable, list[Rule]] = {
            token: [] for first in firsts.values() if _ANY not in first for token in first
        }
        for rule, first in firsts.items():
            for token in by_token if _ANY in first else first:
                by_token[token].append(rule)
        classes: dict[tuple[Rule, ...], list[Term]] = {}
        for token in sorted(by_token, key=self._numbers.__getitem__):
            word = self._words[token]
            pattern = general(key_of(word)) if type(word) is Struct and word.args else word
            classes.setdefault(tuple(by_token[token]), []).append(pattern)
        order = {rule: at for at, rule in enumerate(firsts)}
        return dict(sorted(classes.items(), key=lambda pair: order[pair[0][0]])), always

    def _first(self, body: Body, after: Tokens) -> Tokens:
        found: Tokens = set()
        for item in body:
            if is_cut(item):
                return {_ANY}
            if isinstance(item, Goal) or (type(item) is Control and item.name == "\\+"):
                continue
            if type(item) is Word:
                found.add(_ANY if type(item.term) is Var else token_key(item))
            elif type(item) is Control:
                found = found.union(*(self._first(way, {_EMPTY}) for way in item.ways))
            elif type(item) is Call:
                found |= self._firsts.get(nonterminal_key(item.term), {_ANY})
            else:
                found.add(_ANY)
            if _ANY in found:
                return {_ANY}
            if _EMPTY not in found:
                return found
            found.remove(_EMPTY)
        return found | after

    def _followers(self, body: Body, after: Tokens) -> Iterator[tuple[Nonterminal, Tokens]]:
        for item in reversed(body):
            if type(item) is Call:
                yield nonterminal_key(item.term), after
            elif type(item) is Control:
                for at, inner in enumerate(item.bodies):
                    is_condition = at == 0 and item.name != ";"
                    yield from self._followers(inner, {_ANY} if is_condition else after)
            after = self._first((item,), after)
