"""Recursive descent with a table of calls, after Johnson's memoised continuations and Warren's tabling.

It has the solutions of `descent`, in their order wherever a cut could tell, and it also ends on left recursion.
Polynomial on a context-free grammar, whatever trees its arguments build.

    look up    B is called at i, and has an entry       =>  its solutions are taken from the table
    generate   they are used up, and may not be all     =>  B's rules are run, and known solutions are skipped
    suspend    B is called at i within a call of B at i  =>  the rest of that rule waits for B's solutions
    resume     B has a new solution                     =>  each rule that waits for it goes on, once

The machine's side of this is solver/machine/tabling.h. What a call may pack is in solver/compiler/demands.py.
"""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.terms import Predicate, predicate_of
from hornbeam.engine.solver.compiler.settings import Settings


def settings(plan: Plan) -> Settings:
    return Settings(tabled=remembered(plan.grammar, plan.start, "tabled", lambda: _tabled(plan)))


def _tabled(plan: Plan) -> frozenset[Predicate]:
    """A call with an effect must be made each time, so it is tabled only if it could not end otherwise."""
    if plan.start_predicate in plan.effects.mutating:
        # The table would give back a copy of a term that a later goal may change.
        return plan.left_recursive_predicates
    untabled = plan.effects.with_effect | plan.effects.reading_changed_state(plan.start_predicate)
    nonterminals = frozenset(map(predicate_of, plan.grammar.rules_for))
    return nonterminals - untabled | plan.left_recursive_predicates
