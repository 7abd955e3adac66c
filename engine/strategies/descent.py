"""Recursive descent with backtracking, as Prolog runs a DCG. Exponential; loops on left recursion.

    call    a rule has reached B                 =>  a choice among B's rules, in file order
    try     the head of a rule unifies with B    =>  that rule is begun
    match   a rule has reached the next word     =>  it moves on
    exit    a rule is finished                   =>  its caller moves on
    redo    none of these applies                =>  back to the latest choice

That is just what the solver's machine does. No nonterminal is tabled, not even one that the grammar declares so.
"""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.terms import Predicate
from hornbeam.engine.solver.compiler.settings import Settings


def settings(plan: Plan) -> Settings:
    return Settings(watched=remembered(plan.grammar, plan.start, "watched", lambda: _watched(plan)))


def _watched(plan: Plan) -> frozenset[Predicate]:
    """A call that meets itself is reported, unless something may have changed in between."""
    recursive = plan.left_recursive_predicates
    return recursive - plan.effects.unrepeatable if recursive else frozenset()
