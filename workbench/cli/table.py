"""hornbeam table"""

from itertools import islice

import click

from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    must_differ,
)
from hornbeam.cli.output import print_json, print_table, progress, write_page
from hornbeam.dsl.analysis.character_classes import PlanOverClasses
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.lr.table import Conflict, LrTable

# A table with more cells than this is printed state by state, and then only on request.
_MAX_CELLS = 20_000
_MAX_CONFLICTS_IN_JSON = 10_000


@click.command("table")
@options.grammar
@click.option(
    "--kind", "--table", type=options.TABLE_KINDS, default="slr", show_default=True, help="The kind of table."
)
@click.option("--items", is_flag=True, help="Show each state's items.")
@options.start
@options.limit(default=None, help="The most conflicts to explain.")
@options.html
@options.output_format
def command(
    grammar: str,
    kind: str,
    items: bool,
    start: str | None,
    limit: int | None,
    html: str | None,
    output_format: str,
) -> None:
    """Show the LR table, and explain its conflicts.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    must_differ(html, grammar)
    loaded = load_grammar(grammar)
    is_json = output_format == "json"
    with progress() as show:
        show("building the table")
        plan = Plan(loaded, start_term(loaded, start))
        if loaded.is_specification and not loaded.token_layer:
            plan = PlanOverClasses(plan.grammar, plan.start, base=plan)
        table = LrTable.whole(plan, kind)
        cells = table.conflict_cells()
        max_conflicts = limit if limit is not None else _MAX_CONFLICTS_IN_JSON if is_json else 10
        conflicts = [table.explain(*cell) for cell in islice(cells, max_conflicts)]
        total = len(conflicts) + sum(1 for _ in cells)
    if html:
        from hornbeam.pages.lr_table import sections

        write_page(html, f"The {kind.upper()} table", loaded, sections(table, conflicts[:200], total))
    if is_json:
        listed = [
            c._asdict() | {"actions": [{"action": a, "item": i} for a, i in c.actions]} for c in conflicts
        ]
        fields = {"kind": kind, "states": len(table), "conflict_count": total, "conflicts": listed}
        print_json(fields | ({"items": [table.items(state) for state in range(len(table))]} if items else {}))
        return
    if len(table) * (len(table.terminals) + len(table.nonterminals)) <= _MAX_CELLS:
        _print_grid(table)
    elif not items:
        print("The table is too large for a grid; --items shows it state by state.\n")
    if items:
        for state in range(len(table)):
            _print_state(table, state)
    for conflict in conflicts:
        _print_conflict(conflict)
    more = f" {len(conflicts)} are shown; --limit N shows more." if total > len(conflicts) else ""
    print(f"{kind.upper()}: {plural(len(table), 'state')}, {plural(total, 'conflict')}.{more}")


def _print_grid(table: LrTable) -> None:
    for number, rule in list(enumerate(table.numbered_rules))[1:]:
        print(f"({number}) {rule}")
    gaps = [""] * len(table.terminals), [""] * len(table.nonterminals)
    rows = [["", "ACTION", *gaps[0][1:], "|", *["GOTO", *gaps[1]][: len(gaps[1])]]]
    rows.append(["state", *map(table.heading, table.terminals), "|", *map(table.heading, table.nonterminals)])
    for state in range(len(table)):
        actions, targets = table.actions(state), table.transitions(state)
        row = [str(state), *(",".join(actions.get(terminal, ())) for terminal in table.terminals), "|"]
        rows.append(row + [str(targets.get(symbol, "")) for symbol in table.nonterminals])
    print()
    print_table(rows, left=len(rows[0]), gap=2)
    print()


def _print_state(table: LrTable, state: int) -> None:
    actions = [f"{table.heading(word)}: {','.join(cell)}" for word, cell in table.actions(state).items()]
    targets = table.transitions(state)
    actions += (
        f"{table.heading(symbol)}: go{targets[symbol]}" for symbol in table.nonterminals if symbol in targets
    )
    print(f"State {state}", *table.items(state), "  " + "  ".join(actions), sep="\n    ", end="\n\n")


def _print_conflict(conflict: Conflict) -> None:
    print(f"State {conflict.state}, before {conflict.lookahead}: {conflict.kind} conflict")
    reached = (
        "no input" if conflict.example is None else " ".join([*conflict.example, ".", conflict.lookahead])
    )
    print(f"    reached by  {reached}")
    print(*(f"    {action:<12}{item}" for action, item in conflict.actions), sep="\n", end="\n\n")
