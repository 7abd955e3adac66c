"""BUP's clauses over word positions, for the parser of runtime/bup_memo.pl, which remembers.

    np --> det, n.

    corner('det np', det, I0, I1, N1) :-
        goal(n, n, I1, I2, N2), built(np, np, I0, I2, rule(7, np, [node(det, N1), node(n, N2)])).

As in plain BUP, the daughters before a rule's left corner are derived as empty.
"""

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Production
from hornbeam.dsl.model.grammar import Word
from hornbeam.dsl.model.terms import Struct, Term, Var, key_of
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.corners import Corners, unseen
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.packed import Daughters, write_categories

_SECTIONS = {
    ("word_corner", 4): ("Rules that begin with a word", "word_corner(Word, Mother, Start, End)"),
    ("corner", 5): (
        "Rules by left corner",
        "corner(Key, Corner, Start, End, Node), where Key is 'Corner Mother'.",
    ),
    ("island_corner", 2): ("Rules that begin with an island", "island_corner(Mother, Start)"),
    ("expand_empty", 4): ("Rules that may cover no word", "expand_empty(Name, Head, Position, Derivation)"),
}


class BupMemo:
    """Writes the clauses of prolog-bup-memo, which record each derivation in a packed forest."""

    def __init__(self, plan: Plan, code: Code) -> None:
        self._plan, self._code = plan, code
        self._corners = Corners(plan)

    def write(self, listing: Listing) -> None:
        listing.filed(_SECTIONS, self._corners.clauses(self._corner_clause, self._empty_clause))
        write_categories(self._plan, listing)
        self._corners.write_filter(listing)
        self._corners.write_links(listing)

    def _empty(self, production: Production, count: int) -> tuple[Daughters, Var]:
        daughters, start = Daughters(self._corners, self._code, production), Var("I0")
        for daughter in production.daughters[:count]:
            daughters.find_empty(daughter, start)
        return daughters, start

    def _empty_clause(self, number: int, production: Production) -> Term:
        daughters, at = self._empty(production, len(production.daughters))
        daughters.bind_spans(at)
        head = Struct("expand_empty", production.key[0], production.head, at, daughters.derivation(number))
        return clause(head, daughters.goals)

    def _corner_clause(self, number: int, production: Production, at: int) -> Term:
        daughters, start = self._empty(production, at)
        corner, mother = production.daughters[at], production.key[0]
        end: Term = Var(f"I{at + 1}")
        if self._corners.is_island(corner):
            head, end = Struct("island_corner", mother, start), daughters.find(corner, start)
            daughters.goals.append(Struct(">", end, start))
        else:
            daughters.starts.append(start)
            seen = unseen(corner, daughters.goals) if at else corner.term
            if type(corner) is Word:
                head = Struct("word_corner", seen, mother, start, end)
                daughters.records.append(Struct("word", corner.term))
            else:
                head = Struct(
                    "corner", f"{key_of(seen)[0]} {mother}", seen, start, end, node := Var(f"N{at + 1}")
                )
                daughters.records.append(Struct("node", corner.term, node))
        for daughter in production.daughters[at + 1 :]:
            end = daughters.find(daughter, end)
        daughters.bind_spans(end)
        return clause(
            head,
            [
                *daughters.goals,
                Struct("built", mother, production.head, start, end, daughters.derivation(number)),
            ],
        )
