"""What the tabular strategies share: daughters between word positions, as a packed forest keeps them."""

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.productions import Daughter, Production
from hornbeam.dsl.model.grammar import Goal, Word
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    general,
    key_of,
    make_list,
    variables,
)
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.corners import Corners
from hornbeam.prolog.compiler.listing import Listing
from hornbeam.prolog.compiler.top_down import derivation


class Daughters:
    """Collects the goals of one clause, and the record of what they find."""

    def __init__(self, corners: Corners, code: Code, production: Production) -> None:
        self._corners, self._code, self._production = corners, code, production
        self.goals: list[Term] = []
        self.records: list[Term] = []
        # Where each daughter begins.
        self.starts: list[Term] = []

    def find(self, daughter: Daughter, start: Term) -> Term:
        """Add a daughter that begins at `start`; return where it ends."""
        term, place = daughter.term, len(self.records) + 1
        self.starts.append(start)
        if type(daughter) is Goal:
            nth = self._numbered(self._code.goal(term, self._production.rule.place))
            self.records.append(Struct("solved", make_list(variables(term)), nth))
            return start
        end = Var(f"I{place}")
        if type(daughter) is Word:
            self.goals.append(Struct("word", term, start, end))
            self.records.append(Struct("word", term))
        elif self._corners.is_island(daughter):
            nth = self._numbered(Struct("island_at", term, (tree := Var(f"D{place}")), start, end))
            self.records.append(Struct("island", term, tree, nth))
        else:
            self.goals.append(Struct("goal", key_of(term)[0], term, start, end, (node := Var(f"N{place}"))))
            self.records.append(Struct("node", term, node))
        return end

    def _numbered(self, goal: Term) -> Var:
        """Add a goal whose solutions may look alike, and must still make links of their own."""
        nth = Var(f"Nth{len(self.records) + 1}")
        self.goals.append(Struct("nth_solution", goal, nth))
        return nth

    def find_empty(self, daughter: Daughter, position: Term) -> None:
        if type(daughter) is Goal:
            self.find(daughter, position)
        elif self._corners.is_island(daughter):
            self.goals.append(Struct("=:=", self.find(daughter, position), position))
        else:
            self.starts.append(position)
            node = Var(f"N{len(self.records) + 1}")
            self.goals.append(Struct("empty", key_of(daughter.term)[0], daughter.term, position, node))
            self.records.append(Struct("node", daughter.term, node))

    def bind_spans(self, end: Term) -> None:
        """Add the goals for the spans, once all daughters are found. The forest has no record of them."""
        positions = [*self.starts, end]
        for dot, span in self._production.spans:
            self.goals.append(self._code.span("span_at", positions[0], positions[dot], span))

    def derivation(self, number: int) -> Term:
        return derivation(self._corners.plan, number, make_list(self.records))


def write_categories(plan: Plan, listing: Listing) -> None:
    listing.section(
        "Tree-building arguments",
        "outputs(Term, Category, Outputs): these arguments only carry results upwards. They are left out of "
        "the tables, where they would make every derivation distinct, and put back as the forest is read.",
    )
    outputs = {key: found for key, found in plan.outputs.items() if key != plan.productions[0].key}
    for key, positions in outputs.items():
        term = general(key)
        category = callable_term(
            key[0], (Var() if at in positions else arg for at, arg in enumerate(args_of(term)))
        )
        listing.add(
            Struct("outputs", term, category, make_list(args_of(term)[at] for at in sorted(positions)))
        )
    if not outputs:
        listing.nothing(("outputs", 3))
    listing.section("Cycles", "may_grow(Category, Cycle): this has arguments, and may be built from itself.")
    growing = [
        key for key in plan.callees if key[1] > len(outputs.get(key, ())) and key in plan.backbone.cyclic
    ]
    for key in growing:
        listing.add(Struct("may_grow", general(key), ", ".join(map(outline, plan.backbone.cycle(key)))))
    if not growing:
        listing.nothing(("may_grow", 2))
