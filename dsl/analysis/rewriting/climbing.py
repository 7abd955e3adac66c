"""Precedence climbing: the loops of all the strata of `priorities` become one, which has two levels as arguments.

    up to L     -->  operand, after(0, L)
    up to L     -->  prefix operator of level K, { K =< L }, its operand, after(K, L)
    after(J, L) -->  other operator of level K, { K =< L, J =< its left limit }, any right operand, after(K, L)
    after(_, _) -->  []

So the next token finds the operator at once, and an operand costs one call however many levels there are.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

from hornbeam.dsl.analysis.rewriting.corners import Group, Origin, Transform, corner_of
from hornbeam.dsl.model.grammar import Body, Call, Goal, Grammar, Item, Rule, Word
from hornbeam.dsl.model.marks import AROUND, BEGIN, Mark
from hornbeam.dsl.model.strata import as_written, level_of
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    general,
    is_a,
    nonterminal_key,
)

# No variable of the user's can have these names.
_LEVEL, _LIMIT = "$level", "$limit"


def is_level_test(item: Item) -> bool:
    """Say whether an item is a comparison of levels, which the user has not written."""
    if type(item) is not Goal or not is_a(item.term, "=<", 2):
        return False
    return any(type(arg) is Var and arg.name in (_LEVEL, _LIMIT) for arg in item.term.args)


def groups_of_strata(grammar: Grammar) -> Iterator[Group]:
    """Yield the strata of each divided nonterminal, from the tightest operators up. The operands are the seed."""
    owned: dict[Nonterminal, list[Nonterminal]] = {}
    for key, _ in sorted(grammar.strata.items(), key=lambda pair: (level_of(pair[1]), pair[1].is_union)):
        owned.setdefault(as_written(grammar, key), []).append(key)
    return (
        Group(keys[1:], keys[:1]) for keys in owned.values() if keys[1:] and _are_distinct(grammar, keys[1:])
    )


def _are_distinct(grammar: Grammar, strata: list[Nonterminal]) -> bool:
    """Tell whether the token after an operand settles the stratum. If not, the order of the strata could show."""

    def first_words(body: Body) -> set[Term]:
        item = next((item for item in body if isinstance(item, Word | Call)), None)
        if type(item) is not Call:
            return {item.term} if type(item) is Word else set()
        return {
            word for rule in grammar.rules_for[nonterminal_key(item.term)] for word in first_words(rule.body)
        }

    firsts = [
        {
            word
            for rule in grammar.rules_for[key]
            if corner_of(rule) in grammar.strata
            for word in first_words(rule.body[1:])
        }
        for key in strata
        if not grammar.strata[key].is_union
    ]
    return all(one.isdisjoint(other) for one, other in combinations(firsts, 2))


class Climbing(Transform):
    """Makes new rules for the `unions` of one group of strata."""

    def __init__(self, grammar: Grammar, numbers: dict[Rule, int], group: Group) -> None:
        super().__init__(grammar, numbers, group, group.members[-1])
        self.unions = [key for key in group.members if grammar.strata[key].is_union]
        levels = [level_of(grammar.strata[key]) for key in self.unions]
        self._levels = {key: levels.index(level_of(grammar.strata[key])) + 1 for key in group.members}
        self._levels[group.seeds[0]] = 0
        self._name, self._limit = grammar.strata[self._goal].owner, Var(_LIMIT)

    def rules(self, may_be_empty: Callable[[Body], bool]) -> Iterator[tuple[Rule, Origin]]:
        rules_for = self._grammar.rules_for
        yield from self._beginnings(self._goal, {self._goal})
        for rule in (
            rule for key in self._group.members if key not in self.unions for rule in rules_for[key]
        ):
            if type(left := rule.body[0]) is Call and corner_of(rule) in self._inner:
                level = Var(_LEVEL)
                tests = (self._allows(rule.key), _at_most(level, self._levels[nonterminal_key(left.term)]))
                tail = _tested(self._in_node(AROUND, rule, self._direct(rule.body[1:])), tests)
                body = (*tail, Call(self._after(rule.head, self._levels[rule.key])))
                yield self._made(rule, self._after(left.term, level), body, self._start)
        whole = general(self._goal)
        results = [arg for at, arg in enumerate(args_of(whole)) if at not in self._group.passed]
        yield self._made(rules_for[self._goal][0], self._after(whole, Var(), results), (), self._start)
        for key in self.unions:
            yield self._made(rules_for[key][0], call := general(key), self._direct((Call(call),)), None)

    def _beginning(self, rule: Rule, read: Term, body: Body) -> tuple[Rule, Origin]:
        results, passed, key = iter(self._results), self._group.passed, nonterminal_key(read)
        args = [args_of(read)[at] if at in passed else next(results) for at in range(key[1])]
        if self._levels[key]:
            body = _tested(self._direct(body), (self._allows(key),))
        items = (Mark(BEGIN, self._start), *body, Call(self._after(read, self._levels[key])))
        return self._made(rule, self._up_to(args, self._limit), items, None)

    def _up_to(self, args: list[Term], limit: Term) -> Term:
        return callable_term(f"{self._name}//{self._goal[1]} up to", [*args, limit])

    def _after(self, read: Term, level: Term, results: list[Term] | None = None) -> Term:
        args = [*args_of(read), self._start, *(results or self._results), level, self._limit]
        return callable_term(f"{self._name}//{self._goal[1]} after", args)

    def _allows(self, stratum: Nonterminal) -> Goal:
        return _at_most(self._levels[stratum], self._limit)

    def _direct(self, body: Body) -> Body:
        """Replace each call of a union with a call of the loop."""

        def direct(item: Item) -> Item:
            if type(item) is Call and (key := nonterminal_key(item.term)) in self.unions:
                return Call(self._up_to(list(args_of(item.term)), self._levels[key]))
            return item

        return tuple(map(direct, body))


def _at_most(level: Term, limit: Term) -> Goal:
    return Goal(Struct("=<", level, limit))


def _tested(body: Body, tests: Body) -> Body:
    """The tests follow the leading words, which choose among the rules, and precede the user's goals."""
    words = next((at for at, item in enumerate(body) if type(item) is not Word), len(body))
    return (*body[:words], *tests, *body[words:])
