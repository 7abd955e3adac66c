"""A table's entry in the cache on disk."""

import cython
from cython.cimports.hornbeam.engine.native.declarations import Archive

from hornbeam.dsl.disk import cache
from hornbeam.dsl.model.terms import variant_key
from hornbeam.engine.encoding.dotted_rules import DottedRules


class CachedTable:
    """The cache entry for one table of one grammar.

    If the table `is_found`, `archive` reads it. Otherwise `archive` takes the table once that is built, and
    `close` writes it. Nothing is read or written unless it `is_wanted`.
    """

    archive: Archive
    is_found: bool

    @cython.locals(rules=DottedRules)
    def __init__(self, rules: DottedRules, what: str, min_slots: int) -> None:
        plan = rules.plan
        self.is_wanted = plan.grammar.digest is not None and rules.slots.size() >= min_slots
        if self.is_wanted:
            shape = (variant_key(plan.start), plan.whole, plan.any_start, len(plan.productions), rules.merged)
            self.name = cache.digest(what, plan.grammar.digest, shape)
            if (data := cache.fetch(self.name)) is not None:
                self.archive.data, self.is_found = data, True
                self.archive.start_reading()

    def close(self) -> None:
        if self.is_wanted and not self.is_found:
            cache.store(self.name, self.archive.data)
