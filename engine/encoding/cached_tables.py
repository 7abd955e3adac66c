"""A table's entry in the cache on disk."""

from cython.cimports.hornbeam.engine.native.declarations import Archive

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk import cache
from hornbeam.dsl.model.terms import variant_key


def entry_name(plan: Plan, what: str) -> str:
    return cache.digest(what, plan.grammar.digest, variant_key(plan.start), plan.is_top_down, plan.any_start)


class CachedTable:
    """The cache entry for one table of one grammar.

    If the table `is_found`, `archive` reads it. Otherwise `archive` takes the table once that is built, and
    `close` writes it. Nothing is read or written unless it `is_wanted`.
    """

    archive: Archive
    is_found: bool

    def __init__(self, plan: Plan, what: str, is_large: bool = True) -> None:
        self.is_wanted = plan.grammar.digest is not None and is_large
        if self.is_wanted:
            self.name = entry_name(plan, what)
            if (data := cache.fetch(self.name)) is not None:
                self.archive.data, self.is_found = data, True
                self.archive.start_reading()

    def close(self) -> None:
        if self.is_wanted and not self.is_found:
            cache.store(self.name, self.archive.data)
