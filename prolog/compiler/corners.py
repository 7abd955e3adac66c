"""The left-corner relation on the names of nonterminals, as facts."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Daughter, Production
from hornbeam.dsl.model.grammar import Call, Goal, Rule, Word
from hornbeam.dsl.model.graphs import reachable
from hornbeam.dsl.model.terms import (
    Struct,
    Term,
    Var,
    args_of,
    constant_key,
    general,
    key_of,
    nonterminal_key,
)
from hornbeam.prolog.compiler.listing import Listing


class Corners:
    """A plan's left corners and nullable nonterminals. Arguments are ignored, so none is missed."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        # The first production only leads to the start term, which a query gives.
        self.productions = list(enumerate(plan.productions))[1:]

    def is_island(self, daughter: Daughter) -> bool:
        return type(daughter) is Call and nonterminal_key(daughter.term) in self.plan.islands

    @cached_property
    def nullable(self) -> set[str]:
        """The names that may cover no word. The backbone knows all but the hidden ones."""
        found = {name for name, _ in self.plan.backbone.nullable}
        hidden = [production for _, production in self.productions if production.hidden]
        while (
            fresh := {p.key[0] for p in hidden if all(self._is_nullable(d, found) for d in p.daughters)}
            - found
        ):
            found |= fresh
        return found

    def _is_nullable(self, daughter: Daughter, nullable: set[str]) -> bool:
        return type(daughter) is Goal or (type(daughter) is Call and key_of(daughter.term)[0] in nullable)

    def may_be_empty(self, daughter: Daughter) -> bool:
        return self._is_nullable(daughter, self.nullable)

    def of(self, production: Production) -> Iterator[int]:
        """The places of the daughters that may be the first to cover a word."""
        for at, daughter in enumerate(production.daughters):
            if type(daughter) is not Goal:
                yield at
            if not self.may_be_empty(daughter):
                return

    @cached_property
    def direct(self) -> dict[str, dict[str, None]]:
        """For each name, those that are the left corner of one of its rules."""
        found: dict[str, dict[str, None]] = {}
        for _, production in self.productions:
            corners = found.setdefault(production.key[0], {})
            for at in self.of(production):
                daughter = production.daughters[at]
                if type(daughter) is Call and not self.is_island(daughter):
                    corners[key_of(daughter.term)[0]] = None
        return found

    @cached_property
    def goals(self) -> list[str]:
        """The names that can be asked for: by a query, or as a daughter that is no left corner."""
        later = (d for _, p in self.productions for d in p.daughters[1:] if type(d) is Call)
        names = self.direct if self.plan.any_start else [self.plan.start_key[0]]
        return list(dict.fromkeys([*names, *(key_of(daughter.term)[0] for daughter in later)]))

    def clauses(
        self, by_corner: Callable[[int, Production, int], Term], when_empty: Callable[[int, Production], Term]
    ) -> Iterator[tuple[Rule, Term]]:
        """A clause for each corner of each production, and one for each production that may cover no word."""
        for number, production in self.productions:
            yield from ((production.rule, by_corner(number, production, at)) for at in self.of(production))
            if all(map(self.may_be_empty, production.daughters)):
                yield production.rule, when_empty(number, production)

    def write_links(self, listing: Listing) -> None:
        listing.section("The link relation", "link(Corner, Goal): a Goal can begin with a Corner.")
        below = {goal: reachable([goal], lambda name: self.direct.get(name, ())) for goal in self.goals}
        listing.facts(("link", 2), ((corner, goal) for goal in below for corner in below[goal]))

    def write_filter(self, listing: Listing) -> None:
        listing.section(
            "The next-word filter",
            "first_word(Word, Name): a rule for Name can begin with Word. corner_of(Corner, Name, Key): one can "
            "begin with a Corner. nullable(Name): a Name may cover no word.",
        )
        words: dict[tuple[Hashable, str], Term] = {}
        for _, production in self.productions:
            for at in self.of(production):
                daughter = production.daughters[at]
                if type(daughter) is Word or self.is_island(daughter):
                    is_open = type(daughter) is Call or type(daughter.term) in (Var, Struct)
                    word = Var() if is_open else daughter.term
                    words[None if is_open else constant_key(word), production.key[0]] = word
        corners = [
            (corner, name, f"{corner} {name}") for name, found in self.direct.items() for corner in found
        ]
        listing.facts(("first_word", 2), [(word, name) for (_, name), word in words.items()])
        listing.facts(("corner_of", 3), corners)
        listing.facts(("nullable", 1), [(name,) for name in self.direct if name in self.nullable])


def unseen(corner: Daughter, goals: list[Term]) -> Term:
    """A fresh term for a corner, which is unified after the goals so far: they must not see its bindings."""
    if type(corner.term) is not Var and not args_of(corner.term):
        return corner.term
    seen = Var("Word") if type(corner) is Word else general(key_of(corner.term))
    goals.append(Struct("=", seen, corner.term))
    return seen
