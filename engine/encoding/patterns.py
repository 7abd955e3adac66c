"""The terms by which a production's head and daughters are matched."""

from collections.abc import Collection
from typing import NamedTuple

from hornbeam.dsl.analysis.outputs import Outputs
from hornbeam.dsl.analysis.productions import Daughter
from hornbeam.dsl.model.grammar import Goal, Word
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    nonterminal_key,
    variables,
)


class Passage(NamedTuple):
    """One daughter, with the variables that matter before it and what matters after it."""

    before: Term
    daughter: Term
    after: Term


def category_of(term: Term, outputs: Outputs, demanded: Collection[int] = ()) -> Term:
    """A nonterminal without its outputs, save those that are demanded."""
    if type(term) is not Struct or not (dropped := outputs.get(nonterminal_key(term))):
        return term
    return callable_term(
        term.name, (a for at, a in enumerate(term.args) if at not in dropped or at in demanded)
    )


def with_outputs(category: Term, key: Nonterminal, outputs: Outputs) -> Term:
    """The inverse of `category_of`."""
    kept, dropped = iter(args_of(category)), outputs.get(key, ())
    return callable_term(key[0], [Var() if at in dropped else next(kept) for at in range(key[1])])


def word_pattern(word: Term) -> Term:
    return Struct("$word", word)


def goal_pattern(goal: Term) -> Term:
    """A goal's solution is the values of its variables."""
    return callable_term("$goal", variables(goal))


def pattern_of(daughter: Daughter, outputs: Outputs, demanded: Collection[int] = ()) -> Term:
    if type(daughter) is Word:
        return word_pattern(daughter.term)
    if type(daughter) is Goal:
        return goal_pattern(daughter.term)
    return category_of(daughter.term, outputs, demanded)


def passages(head: Term, daughters: list[Term]) -> list[Passage]:
    """The way through a rule. The first passage enters by the head, and the last yields the head.

    Between daughters only the variables that are still needed are kept, so that items that differ
    in nothing else fall together.
    """
    each = [variables(term) for term in (head, *daughters)]
    last_use = {variable: at for at, found in enumerate(each) for variable in found}
    last_use |= dict.fromkeys(each[0], len(each))
    live: dict[Var, None] = {}
    found = []
    before: Term = "$known"
    for at, term in enumerate((head, *daughters)):
        live = dict.fromkeys(variable for variable in (*live, *each[at]) if last_use[variable] > at)
        after = head if at == len(daughters) else callable_term("$known", live)
        found.append(Passage(before, term, after))
        before = after
    return found
