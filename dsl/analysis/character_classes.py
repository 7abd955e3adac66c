"""A specification's grammar for the table-driven strategies: with no test on any character.

Characters that no rule tells apart make a class, and its lowest member stands for them all. A set is then a hidden
nonterminal over a few classes, however many characters it has, and lookahead can see into it.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Daughter, Production
from hornbeam.dsl.model.character_sets import CharacterSet, tested_by
from hornbeam.dsl.model.grammar import Call, Goal, Grammar, Word
from hornbeam.dsl.model.records import replace


class CharacterClasses:
    """The coarsest division of all characters in which each of some sets is a union of classes."""

    def __init__(self, sets: set[CharacterSet]) -> None:
        edges = {code for members in sets for first, last in members for code in (first, last + 1)}
        self._starts = sorted(edges | {0})
        owners: list[list[CharacterSet]] = [[] for _ in self._starts]
        for members in sets:
            for at in self._stretches(members):
                owners[at].append(members)
        lowest: dict[tuple[CharacterSet, ...], int] = {}
        self._lowest = [
            lowest.setdefault(tuple(found), start) for found, start in zip(owners, self._starts, strict=True)
        ]

    def _stretches(self, members: CharacterSet) -> Iterator[int]:
        for first, last in members:
            yield from range(bisect_right(self._starts, first) - 1, bisect_right(self._starts, last))

    def of(self, code: int) -> int:
        return self._lowest[bisect_right(self._starts, code) - 1]

    def within(self, members: CharacterSet) -> list[int]:
        return sorted({self._lowest[at] for at in self._stretches(members)})


class PlanOverClasses(Plan):
    """The view of its `base` in which each terminal stands for a class of characters."""

    @cached_property
    def _divided(self) -> tuple[list[Production], CharacterClasses]:
        assert self.base is not None
        return _divided(self.base.productions, self.grammar)

    @cached_property
    def productions(self) -> list[Production]:
        return self._divided[0]

    @property
    def class_of(self) -> Callable[[int], int]:
        return self._divided[1].of


def _divided(productions: list[Production], grammar: Grammar) -> tuple[list[Production], CharacterClasses]:
    bodies = [list(_with_sets(production.daughters)) for production in productions]
    classes = CharacterClasses({part for body in bodies for part in body if isinstance(part, tuple)})
    named: dict[CharacterSet, Daughter] = {}
    added: list[Production] = []

    def daughter(members: CharacterSet, production: Production) -> Daughter:
        if members not in named:
            words = list(map(Word, classes.within(members)))
            name = "/".join(f"%x{first:X}-{last:X}" for first, last in members) or "<nothing>"
            named[members] = words[0] if len(words) == 1 else Call(name)
            if len(words) > 1:
                added.extend(Production(name, (word,), production.rule, hidden=True) for word in words)
        return named[members]

    # A repetition is not in trees, and each of its productions is empty or ends with a call of itself.
    repetitions = {key for key, label in grammar.labels.items() if label is None}
    repetitions -= {each.key for each in productions if each.daughters and not _ends_with_head(each)}
    rewritten: list[Production] = []
    for production, body in zip(productions, bodies, strict=True):
        if len(body) == 1 and isinstance(body[0], tuple) and body[0]:
            # So most characters need one node less.
            rewritten += (replace(production, daughters=(Word(code),)) for code in classes.within(body[0]))
            continue
        daughters = tuple(daughter(part, production) if isinstance(part, tuple) else part for part in body)
        # A chart takes linear time on a repetition that recurses on the left, whatever follows it.
        if daughters and production.key in repetitions:
            daughters = (daughters[-1], *daughters[:-1])
        rewritten.append(replace(production, daughters=daughters))
    return rewritten + added, classes


def _ends_with_head(production: Production) -> bool:
    return type(last := production.daughters[-1]) is Call and last.term == production.head


def _with_sets(daughters: tuple[Daughter, ...]) -> Iterator[Daughter | CharacterSet]:
    for daughter in daughters:
        if type(daughter) is Goal:
            yield tested_by(daughter.term)
        elif type(daughter) is Call:
            yield daughter
        elif type(daughter.term) is int:
            yield ((daughter.term, daughter.term),)
