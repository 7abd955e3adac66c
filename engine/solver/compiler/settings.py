"""How to compile. This file imports none of the compiler, as code from the cache runs without it."""

from typing import TYPE_CHECKING

from hornbeam.dsl.model.records import record
from hornbeam.dsl.model.terms import Predicate

if TYPE_CHECKING:
    from hornbeam.engine.solver.compiler.sources import Observer


@record(frozen=True)
class Settings:
    """The keys are those of predicates, in which a nonterminal has two more arguments."""

    # The nonterminals whose calls are kept in the table.
    tabled: frozenset[Predicate] = frozenset()
    # Those that are watched for a call that meets itself.
    watched: frozenset[Predicate] = frozenset()
    # Whether to do all that cannot be observed: specialise, unfold, look ahead, and scan runs of characters.
    optimises: bool = False
    # Whether the input is characters, and then with which tag.
    character_tag: int | None = None
    observer: "Observer | None" = None
    # Tabled nonterminals that get a new entry for each call, and so run as if they had no table.
    unshared: frozenset[Predicate] = frozenset()
    # Whether a call that a cut follows gives its repeated solutions, as backtracking would.
    keeps_repetitions: bool = False
    # Whether to compile the rules of dsl/analysis/rewriting in place of those that were written.
    rewrites: bool = False

    def cache_key(self) -> str | None:
        """Return a text that is the same in every process, or None if the code must not be cached."""
        if self.observer and not self.observer.is_stateless:
            return None
        fields = vars(self) | {"observer": type(self.observer)}
        return repr([sorted(value) if type(value) is frozenset else value for value in fields.values()])
