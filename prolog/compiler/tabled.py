"""Top-down clauses over word positions, for SLG tabling.

np --> det, n.

expand(np, np, I0, I2, rule(7, np, [node(det, N1), node(n, N2)])) :-
    goal(det, det, I0, I1, N1), goal(n, n, I1, I2, N2).
"""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import Struct, Term, Var
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.corners import Corners
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.packed import Daughters, write_categories


class Tabled:
    """Writes the clauses of prolog-tabled: one of expand/5 for each production."""

    def __init__(self, plan: Plan, code: Code) -> None:
        self._plan, self._code = plan, code
        self._corners = Corners(plan)

    def write(self, listing: Listing) -> None:
        listing.section("The rules", "expand(Name, Head, Start, End, Derivation), between word positions.")
        made = []
        for number, production in self._corners.productions:
            daughters = Daughters(self._corners, self._code, production)
            start = Var("I0")
            end: Term = start
            for daughter in production.daughters:
                end = daughters.find(daughter, end)
            daughters.bind_spans(end)
            head = Struct(
                "expand", production.key[0], production.head, start, end, daughters.derivation(number)
            )
            made.append((production.rule, clause(head, daughters.goals)))
        listing.rules(("expand", 5), made)
        write_categories(self._plan, listing)
        self._corners.write_filter(listing)
