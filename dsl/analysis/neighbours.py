"""Which terminals may stand side by side in a sentence, and which play the same part in the rules.

Arguments, goals and cuts are left out, so a pair that is allowed here may still be refused by a parse.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.grammar import Body, Call, Control, Goal, Item, Rule, Word, items_of
from hornbeam.dsl.model.spans import is_span
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import Struct, Term, Var, constant_key, key_of, nonterminal_key


def terminal_key(token: Term) -> Hashable:
    return key_of(token) if type(token) is Struct else constant_key(token)


class _Edges(NamedTuple):
    """The terminals with which a phrase may begin and end."""

    first: frozenset[Hashable] = frozenset()
    last: frozenset[Hashable] = frozenset()
    may_be_empty: bool = False


_EMPTY = _Edges(may_be_empty=True)


class Neighbours:
    """If a rule takes any token, or only a run can tell what it reads, all pairs are allowed and no parts are alike."""

    def __init__(self, plan: Plan) -> None:
        self._grammar = grammar = plan.grammar
        rules = [rule for key in plan.callees for rule in grammar.rules_for.get(key, ())]
        self._is_known = all(map(self._is_plain, rules))
        self._edges = dict.fromkeys(plan.callees, _Edges())
        self._followers: dict[Hashable, set[Hashable]] = defaultdict(set)
        places: dict[Hashable, set[Hashable]] = defaultdict(set)
        if self._is_known:
            self._settle(rules)
            for rule in rules:
                for key, place in self._places(rule):
                    places[key].add(place)
        self._parts = {key: frozenset(own) for key, own in places.items()}

    def allow(self, first: Term, second: Term) -> bool:
        return not self._is_known or terminal_key(second) in self._followers.get(terminal_key(first), ())

    def part(self, token: Term) -> Hashable:
        """Return a key that is the same for terminals that differ in no more than their priority or their value."""
        return self._parts.get(key := terminal_key(token), key)

    def _is_plain(self, rule: Rule) -> bool:
        def is_plain(item: Item) -> bool:
            if type(item) is Call:
                key = nonterminal_key(item.term)
                return key in self._grammar.rules_for and not self._grammar.is_handwritten(key)
            return type(item.term) is not Var if type(item) is Word else type(item) in (Goal, Control)

        return not rule.pushback and all(map(is_plain, items_of(rule.body)))

    def _settle(self, rules: list[Rule]) -> None:
        keyed, before = [(rule.key, rule.body) for rule in reversed(rules)], None
        while before != self._edges:
            before = dict(self._edges)
            for key, body in keyed:
                self._edges[key] = _either(self._edges[key], self._of_body(body))

    def _of_body(self, body: Body) -> _Edges:
        """Also note the pairs within it."""
        first, last, is_empty = _EMPTY
        for own in map(self._of_item, body):
            for key in last:
                self._followers[key] |= own.first
            first = first | own.first if is_empty else first
            last = last | own.last if own.may_be_empty else own.last
            is_empty &= own.may_be_empty
        return _Edges(first, last, is_empty)

    def _of_item(self, item: Item) -> _Edges:
        if type(item) is Word:
            return _Edges(own := frozenset([terminal_key(item.term)]), own)
        if type(item) is Call:
            return self._edges.get(nonterminal_key(item.term), _Edges())
        if type(item) is Control and item.name != "\\+":
            return _either(*map(self._of_body, item.ways))
        return _EMPTY

    def _places(self, rule: Rule) -> Iterator[tuple[Hashable, Hashable]]:
        """Yield each terminal with what surrounds it. A goal or a choice makes the rule unlike any other."""
        grammar, body = self._grammar, [item for item in rule.body if not is_span(item)]
        if any(type(item) not in (Word, Call) for item in body):
            words = (item for item in items_of(rule.body) if type(item) is Word)
            yield from ((terminal_key(word.term), id(word)) for word in words)
            return
        own = grammar.strata.get(rule.key)

        def shape(item: Item) -> Hashable:
            if type(item) is Word:
                return terminal_key(item.term)
            assert type(item) is Call
            stratum = grammar.strata.get(key := nonterminal_key(item.term))
            return as_written(grammar, key), bool(own and stratum and stratum.priority == own.priority)

        shapes = tuple(map(shape, body))
        for at, item in enumerate(body):
            if type(item) is Word:
                yield shapes[at], (as_written(grammar, rule.key), shapes[:at], shapes[at + 1 :])


def _either(*ways: _Edges) -> _Edges:
    none = frozenset[Hashable]()
    return _Edges(
        none.union(*(way.first for way in ways)),
        none.union(*(way.last for way in ways)),
        any(way.may_be_empty for way in ways),
    )
