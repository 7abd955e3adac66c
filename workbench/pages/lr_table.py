"""An LR table as a grid."""

from collections.abc import Iterable, Mapping

from hornbeam.engine.lr.table import Conflict, LrTable
from hornbeam.pages.page import render
from hornbeam.render.markup import Markup, tag

_MAX_CELLS = 6_000
_MAX_STATES_LISTED = 200
_MAX_ITEMS = 40
_MAX_ACTIONS = 6


def grid(
    table: LrTable, states: Iterable[int], symbols: list[int], lit: Mapping[tuple[int, int | None], list[int]]
) -> Markup:
    """`lit` has the steps of a trace at which a state's row, or one of its cells, is used."""

    def steps(state: int, symbol: int | None) -> str | None:
        return " ".join(map(str, lit[state, symbol])) if (state, symbol) in lit else None

    terminals = set(table.terminals)
    first_goto = next((symbol for symbol in symbols if symbol not in terminals), None)
    rows = []
    for state in states:
        actions, targets = table.actions(state), table.transitions(state)
        cells = []
        for symbol in symbols:
            entries = actions.get(symbol, []) if symbol in terminals else [str(targets.get(symbol, ""))]
            shown = " ".join(entries[:_MAX_ACTIONS]) + (" …" if len(entries) > _MAX_ACTIONS else "")
            kind = "conflict" if len(entries) > 1 else "goto" if symbol == first_goto else None
            cells.append(tag("td", shown, class_=kind, data_lit=steps(state, symbol)))
        rows.append(tag("tr", tag("th", str(state), scope="row"), cells, data_lit=steps(state, None)))
    headings = (
        tag(
            "th",
            table.heading(s),
            scope="col",
            class_="word" if s in terminals else "goto" if s == first_goto else None,
        )
        for s in symbols
    )
    return tag(
        "table", tag("thead", tag("tr", tag("th", "state"), headings)), tag("tbody", rows), class_="lr"
    )


def sections(table: LrTable, conflicts: list[Conflict], total: int) -> dict[str, str]:
    symbols = [*table.terminals, *table.nonterminals]
    states = range(min(len(table), max(1, _MAX_CELLS // len(symbols))))
    listed = dict.fromkeys([*(conflict.state for conflict in conflicts), *states])
    items = {state: table.items(state) for state in sorted(list(listed)[:_MAX_STATES_LISTED])}
    return {
        "Table": render(
            "lr_table", table=table, grid=grid(table, states, symbols, {}), shown=len(states), total=total
        ),
        "Conflicts": render("conflicts", conflicts=conflicts, total=total) if conflicts else "",
        "States": render("states", items=items, total=len(table), max_items=_MAX_ITEMS),
    }
