"""What a bottom-up parser knows about the variables of one rule or clause, read from left to right.

A variable is *ground*; or it is *tainted*, which means that a top-down parser might know more about it,
from the caller; or it is neither, and stands just as it would top-down. Variables that may share a part
are kept in one group, and taint spreads through a group.
"""

from collections.abc import Iterable, Sequence
from itertools import chain, combinations
from typing import NamedTuple

from hornbeam.dsl.model.terms import Term, Var, occurrences


class Summary(NamedTuple):
    """What holds of a call's arguments once it has succeeded: which are ground, and which may share."""

    ground: frozenset[int]
    sharing: frozenset[tuple[int, ...]]

    @classmethod
    def best(cls, arity: int) -> "Summary":
        return cls(frozenset(range(arity)), frozenset())

    @classmethod
    def worst(cls, arity: int) -> "Summary":
        return cls(frozenset(), frozenset(combinations(range(arity), 2)))

    def either(self, other: "Summary") -> "Summary":
        return Summary(self.ground & other.ground, self.sharing | other.sharing)


class Bindings:
    """Which variables are ground, which may share, and which a top-down parser might have bound further (`tainted`)."""

    def __init__(self) -> None:
        self.ground: set[Var] = set()
        self.tainted: set[Var] = set()
        self.groups: dict[Var, frozenset[Var]] = {}

    def copy(self) -> "Bindings":
        other = Bindings()
        other.ground, other.tainted, other.groups = set(self.ground), set(self.tainted), dict(self.groups)
        return other

    def open(self, *terms: Term) -> list[Var]:
        """The variables that may not be ground."""
        return [variable for variable in occurrences(*terms) if variable not in self.ground]

    def is_ground(self, *terms: Term) -> bool:
        return not self.open(*terms)

    def is_tainted(self, *terms: Term) -> bool:
        return not self.tainted.isdisjoint(self.open(*terms))

    def make_ground(self, *terms: Term) -> None:
        self.ground.update(occurrences(*terms))

    def taint(self, *terms: Term) -> None:
        self.tainted |= self._sharers(self.open(*terms))

    def _sharers(self, variables: Iterable[Var]) -> frozenset[Var]:
        return frozenset().union(*self._groups_of(variables))

    def _groups_of(self, variables: Iterable[Var]) -> set[frozenset[Var]]:
        return {self.groups.get(variable) or frozenset((variable,)) for variable in variables}

    def share(self, *terms: Term) -> None:
        group = self._sharers(self.open(*terms)) - self.ground
        self.groups |= dict.fromkeys(group, group)
        if not self.tainted.isdisjoint(group):
            self.tainted |= group

    def unify(self, left: Term, right: Term) -> None:
        if self.is_ground(left) or self.is_ground(right):
            self.make_ground(left, right)
        self.share(left, right)

    def succeed(self, args: Sequence[Term], summary: Summary) -> None:
        self.make_ground(*(args[at] for at in summary.ground))
        # Each set of arguments that the pairs connect is made one group at once, as there can be very many pairs.
        linked = {at: [at] for at, arg in enumerate(args) if not self.is_ground(arg)}
        for left, right in summary.sharing:
            if left in linked and right in linked and linked[left] is not linked[right]:
                longer, shorter = sorted((linked[left], linked[right]), key=len, reverse=True)
                longer += shorter
                linked |= dict.fromkeys(shorter, longer)
        for at, places in linked.items():
            if at == places[0]:
                self.share(*(args[place] for place in places))

    def summary(self, args: Sequence[Term]) -> Summary:
        reach = [self._groups_of(self.open(arg)) for arg in args]
        places: dict[frozenset[Var], list[int]] = {}
        for at, groups in enumerate(reach):
            for group in groups:
                places.setdefault(group, []).append(at)
        pairs = chain.from_iterable(combinations(found, 2) for found in places.values())
        return Summary(frozenset(at for at, found in enumerate(reach) if not found), frozenset(pairs))

    def become_either(self, branches: "list[Bindings]") -> None:
        self.ground = set.intersection(*(branch.ground for branch in branches))
        for branch in branches:
            self.tainted |= branch.tainted
            for group in set(branch.groups.values()):
                self.share(*group)
