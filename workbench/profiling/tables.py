"""The fewest nonterminals whose tabling removes most of the waste."""

from collections import Counter
from functools import cache

from hornbeam.engine.profile.search_graph import SearchGraph

# In steps: what it costs to look a call up or take a solution, and to enter a call or a solution.
_PER_LOOKUP, _PER_RECORD = 1, 4
# A search is let be if tables cannot bring its cost down to so many percent.
_WORTH_TABLES = 75
# Each trial is a pass over the whole log, so only the likeliest candidates get one.
_MAX_CANDIDATES, _MAX_TRIED_VISITS, _MIN_CANDIDATES = 60, 30_000_000, 4


def choose_tables(graphs: list[SearchGraph], repeats: Counter[int], nondeterministic: set[int]) -> set[int]:
    """Greedily, among the keys of `repeats`, which has each one's repeated calls."""

    @cache
    def cost(tabled: frozenset[int]) -> int:
        return sum(graph.cost(set(tabled), _PER_LOOKUP, _PER_RECORD) for graph in graphs)

    def pays(number: int, others: frozenset[int]) -> bool:
        """It must halve what the others leave, or save a twentieth of the whole."""
        saving = cost(others) - cost(others | {number})
        return 2 * saving >= cost(others) or 20 * saving >= cost(frozenset())

    # A table also packs the solutions of an ambiguous call that is made only once.
    candidates = [number for number, count in repeats.most_common() if count or number in nondeterministic]
    affordable = _MAX_TRIED_VISITS // sum(graph.size for graph in graphs)
    del candidates[min(max(affordable, _MIN_CANDIDATES), _MAX_CANDIDATES) :]
    chosen = frozenset[int]()
    while candidates:
        best = min(candidates, key=lambda number: cost(chosen | {number}))
        if not pays(best, chosen):
            break
        chosen |= {best}
        candidates.remove(best)
    for number in sorted(chosen):
        if not pays(number, chosen - {number}):
            chosen -= {number}
    return set(chosen) if 100 * cost(chosen) <= _WORTH_TABLES * cost(frozenset()) else set()
