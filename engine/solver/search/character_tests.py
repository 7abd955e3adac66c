"""A pure test on a character, tried on all 256 characters of Latin-1 while its rule is compiled."""

from collections import Counter
from collections.abc import Callable, Hashable
from functools import cache

from hornbeam.dsl.model.terms import Struct, Term, Var, variant_key
from hornbeam.engine.native.verdicts import NoVerdict, OverBudget
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.procedures import CharacterTest
from hornbeam.engine.solver.machine.machine import ATOM_TAG


class CharacterTests:
    """`make_solver` gives a function that lists the values of a variable in all solutions of a goal."""

    def __init__(self, make_solver: Callable[[], Callable[[Term, Var], list[Term]]]) -> None:
        self._solver = cache(make_solver)
        self._known: dict[Hashable, CharacterTest | None] = {}

    def __call__(self, goal: Term, token: Var, tag: int) -> CharacterTest | None:
        """Return None if the test throws, or does not end soon."""
        if (key := (variant_key(goal), tag)) not in self._known:
            self._known[key] = self._tried(goal, token, tag)
        return self._known[key]

    def _tried(self, goal: Term, token: Var, tag: int) -> CharacterTest | None:
        characters, number = (
            Struct("characters", *(map(chr, range(256)) if tag == ATOM_TAG else range(256))),
            Var(),
        )
        try:
            found = self._solver()(
                Struct(",", Struct("arg", number, characters, token), Struct("call", goal)), number
            )
        except (NoVerdict, OverBudget, NeedsProlog):
            return None
        solutions = Counter(at - 1 for at in found if type(at) is int)
        passes_once = sum(1 << code for code, count in solutions.items() if count == 1)
        return CharacterTest(passes_once, sum(1 << code for code in solutions))
