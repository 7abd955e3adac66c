"""Precedence climbing: the left-corner transform of the strata of `priorities`, without the links between them.

    G         --> operand, G after 0
    G         --> prefix operator of level k, its operand, G after k
    G after j --> infix or postfix operator of level k, its right operand if it has one, G after k
    G after j --> []

The goal G is a highest level. A state has the operators up to G that may take an operand of level j on their left. So
the next token finds the operator at once, and an operand costs one call however many levels there are.
"""

from collections.abc import Callable, Iterator

from hornbeam.dsl.analysis.rewriting.corners import Group, Origin, Transform, corner_of
from hornbeam.dsl.model.grammar import Body, Call, Grammar, Rule
from hornbeam.dsl.model.marks import AROUND
from hornbeam.dsl.model.strata import level_of
from hornbeam.dsl.model.terms import Nonterminal, args_of, callable_term, general


def climbing_group(grammar: Grammar, goal: Nonterminal) -> Group | None:
    """Return the strata up to a goal, with the operands as the seed. Return None if the goal is no union of strata."""
    top = grammar.strata.get(goal)
    if top is None or not top.is_union:
        return None
    below = [
        key
        for key, stratum in grammar.strata.items()
        if (stratum.owner, key[1]) == (top.owner, goal[1]) and level_of(stratum) <= level_of(top)
    ]
    seeds = [key for key in below if not grammar.strata[key].priority]
    if any(key not in grammar.rules_for for key in below):
        return None
    return Group([key for key in below if key not in seeds], seeds, is_climbing=True)


class Climbing(Transform):
    """Makes the rules for one union of strata."""

    def rules(self, may_be_empty: Callable[[Body], bool]) -> Iterator[tuple[Rule, Origin]]:
        grammar, group, strata = self._grammar, self._group, self._grammar.strata
        yield from self._beginnings(self._goal, {self._goal})
        own = [key for key in group.members if not strata[key].is_union]
        tails = [
            (
                rule,
                level_of(strata[left]),
                self._in_node(AROUND, rule, tuple(map(self._with_whole_span, rule.body[1:]))),
            )
            for key in own
            for rule in grammar.rules_for[key]
            if (left := corner_of(rule)) is not None and left in self._inner
        ]
        for read in (*group.seeds, *own):
            for rule, left_level, tail in tails:
                if level_of(strata[read]) <= left_level:
                    operand = rule.body[0]
                    assert type(operand) is Call
                    state = self._state(callable_term(read[0], args_of(operand.term)))
                    yield self._made(rule, state, (*tail, Call(self._state(rule.head))), self._start)
            whole = general(read)
            results = [arg for at, arg in enumerate(args_of(whole)) if at not in group.passed]
            yield self._made(grammar.rules_for[self._goal][0], self._state(whole, results), (), self._start)
