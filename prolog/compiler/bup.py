"""BUP, after Matsumoto and others: each rule is a clause filed under its left corner.

    np --> det, n.

    corner(det, D1, Name, Top, S1, S) :-
        link(np, Name), goal(n, D2, S1, S2), climb(np, rule(7, np, [D1, D2]), Name, Top, S2, S).

A rule's left corner is its first daughter that covers a word; those before it are derived as empty.
So a rule with optional daughters in front has a clause for each that may be its corner.
"""

from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.productions import Daughter, Production
from hornbeam.dsl.model.grammar import Goal, Word
from hornbeam.dsl.model.terms import CONS, NIL, Struct, Term, Var, make_list, nonterminal_key
from hornbeam.engine.encoding.patterns import category_of
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.corners import Corners, unseen
from hornbeam.prolog.compiler.listing import Listing, clause
from hornbeam.prolog.compiler.top_down import derivation, left_recursion_text

_SECTIONS = {
    ("word_corner", 5): ("Rules that begin with a word", "word_corner(Word, Name, Top, Words, Rest)"),
    ("corner", 6): ("Rules by left corner", "corner(Corner, Tree, Name, Top, Words, Rest)"),
    ("island_corner", 3): ("Rules that begin with an island", "island_corner(Name, Top, Rest)"),
    ("empty_rule", 3): ("Rules that may cover no word", "empty_rule(Category, Tree, Words)"),
}


class Bup:
    """Writes the clauses of prolog-bup: one for each rule and each daughter that may be its left corner."""

    def __init__(self, plan: Plan, code: Code) -> None:
        self._plan, self._code = plan, code
        self._corners = Corners(plan)

    def write(self, listing: Listing) -> None:
        listing.filed(_SECTIONS, self._corners.clauses(self._corner_clause, self._empty_clause))
        self._corners.write_links(listing)

    def _corner_clause(self, number: int, production: Production, at: int) -> Term:
        corner, mother = production.daughters[at], production.head
        name, start, words, rest = Var("Name"), Var("S0"), Var("S1"), Var("S")
        top: Term = Var("Top")
        trees: list[Term] = []
        goals: list[Term] = [Struct("link", production.key[0], name)]
        goals += (self._empty(d, production, trees, start) for d in production.daughters[:at])
        tree: Term = Struct("word", corner.term) if type(corner) is Word else Var(f"D{len(trees) + 1}")
        trees.append(tree)
        is_cyclic = production.key in self._plan.backbone.cyclic
        if at or is_cyclic or production.spans or self._corners.is_island(corner):
            top = Struct("top", Var("Goal"), Var("Tree"), start)
        if self._corners.is_island(corner):
            head = Struct("island_corner", name, top, rest)
            goals += [Struct("island", corner.term, tree, start, words), Struct("\\==", words, start)]
        else:
            seen = unseen(corner, goals) if at else corner.term
            found = ("word_corner", seen) if type(corner) is Word else ("corner", seen, tree)
            head = Struct(*found, name, top, words, rest)
        lists = [*[start] * (at + 1), words]
        for place, daughter in enumerate(production.daughters[at + 1 :], 2):
            following = words if type(daughter) is Goal else Var(f"S{place}")
            goals.append(self._daughter(daughter, production, trees, words, following))
            words = following
            lists.append(words)
        goals += self._spans(production, lists)
        if is_cyclic:
            cycle = ", ".join(map(outline, self._plan.backbone.cycle(production.key)))
            category = category_of(mother, self._plan.outputs)
            goals.append(Struct("not_rebuilt", category, start, words, cycle))
        tree = derivation(self._plan, number, make_list(trees))
        return clause(head, [*goals, Struct("climb", mother, tree, name, top, words, rest)])

    def _spans(self, production: Production, lists: list[Var]) -> list[Term]:
        """`lists` has the words before each daughter, and after the last."""
        return [
            self._code.span("span_between", lists[0], 0, lists[dot], span) for dot, span in production.spans
        ]

    def _daughter(
        self, daughter: Daughter, production: Production, trees: list[Term], words: Term, rest: Term
    ) -> Term:
        if type(daughter) is Goal:
            return self._code.goal(daughter.term, production.rule.place)
        if type(daughter) is Word:
            trees.append(Struct("word", daughter.term))
            return Struct("=", words, Struct(CONS, daughter.term, rest))
        trees.append(Var(f"D{len(trees) + 1}"))
        return Struct(
            "island" if self._corners.is_island(daughter) else "goal", daughter.term, trees[-1], words, rest
        )

    def _empty(self, daughter: Daughter, production: Production, trees: list[Term], words: Term) -> Term:
        if type(daughter) is Goal:
            return self._daughter(daughter, production, trees, words, words)
        trees.append(Var(f"D{len(trees) + 1}"))
        if self._corners.is_island(daughter):
            return Struct("empty_island", daughter.term, trees[-1], words)
        goal = Struct("empty_rule", daughter.term, trees[-1], words)
        is_cyclic = nonterminal_key(daughter.term) in self._plan.backbone.cyclic
        if not is_cyclic:
            return goal
        return Struct(
            "unless_looping",
            daughter.term,
            words,
            goal,
            left_recursion_text(self._plan, nonterminal_key(daughter.term)),
        )

    def _empty_clause(self, number: int, production: Production) -> Term:
        trees: list[Term] = []
        words = Var("S")
        goals = [self._empty(daughter, production, trees, words) for daughter in production.daughters]
        goals += self._spans(production, [words] * (len(production.daughters) + 1))
        tree = derivation(self._plan, number, make_list(trees, NIL))
        return clause(Struct("empty_rule", production.head, tree, words), goals)
