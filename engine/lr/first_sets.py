"""FIRST of what remains of each rule."""

from hornbeam.engine.encoding.items import Items


def first_sets(
    rules: Items, slots: int, is_terminal: list[bool], nullable: list[bool]
) -> list[frozenset[int]]:
    """By slot, the terminals that the daughters after it can begin with."""
    edges = [rules.edges_from(slot) for slot in range(slots)]
    places = [rules.slot_at(slot) for slot in range(slots)]
    after: list[frozenset[int]] = [frozenset()] * slots
    starts = [frozenset([symbol] if terminal else []) for symbol, terminal in enumerate(is_terminal)]
    changed = True
    while changed:
        changed = False
        # A slot comes after its parent, so one pass backwards covers a whole rule.
        for slot in reversed(range(slots)):
            rules.clock.check()
            parts = [starts[symbol] for symbol, _ in edges[slot]]
            parts += [after[following] for symbol, following in edges[slot] if nullable[symbol]]
            after[slot] = parts[0] if len(parts) == 1 else frozenset().union(*parts)
            mother = places[slot]["mother"]
            if places[slot]["depth"] == 0 and not after[slot] <= starts[mother]:
                starts[mother] |= after[slot]
                changed = True
    return after
