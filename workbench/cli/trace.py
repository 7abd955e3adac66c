"""hornbeam trace"""

from dataclasses import asdict
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import exit_for, plural, print_json, print_table
from hornbeam.engine.compiled import CompiledRunner
from hornbeam.engine.tracing import Event, Trace, trace
from hornbeam.parser import Parser
from hornbeam.records import record

_OUTCOMES = {"packed": "(packed)", "again": "(found before)", "fails": "(fails)", "": ""}
_DEEPEST_INDENT = 30


def command(
    grammar: o.GrammarFile,
    sentence: Annotated[str, typer.Argument(help="In quotes.")],
    strategy: o.Strategy = "earley",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    first: o.First = False,
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="The most steps to show.")] = 1000,
    timeout: o.Timeout = 10,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Show each step that a Python strategy takes on one sentence."""
    loaded = o.load(grammar)
    name = "left-corner" if strategy == "auto" else strategy
    if name.startswith("prolog-"):
        o.misuse("only the Python strategies can be traced; for this one, use trace/0 on a compiled module")
    runner = Parser(loaded, name, start, chars, trust=trust, table=table.value)._runner
    assert isinstance(runner, CompiledRunner)
    traced = trace(runner, sentence, limit, timeout, first)
    if output_format == o.Format.JSON:
        for number, event in enumerate(traced.events, 1):
            print_json({"step": number, **asdict(event), "rule": event.rule and str(event.rule)})
        print_json(record(traced.result) | {"cut": traced.is_cut})
    else:
        _print_trace(traced, is_search=name == "descent")
    raise typer.Exit(exit_for(traced.result))


def _print_trace(traced: Trace, is_search: bool) -> None:
    has_stack = any(event.stack for event in traced.events)
    rows = [["step", "at", *["stack"] * has_stack, "action", "result"]]
    for number, event in enumerate(traced.events, 1):
        indent = "  " * min(event.depth, _DEEPEST_INDENT) if is_search else ""
        action = f"{indent}{event.action} {event.detail}"
        rows.append(
            [str(number), str(event.position), *[event.stack] * has_stack, action, _result(event, is_search)]
        )
    print_table(rows, left=len(rows[0]))
    result = traced.result
    if traced.is_cut:
        print(f"The trace is cut here, of {result.work.steps:,} steps; --limit N shows more.")
    found = "a first parse" if result.count is None else plural(result.count, "parse")
    print(found if result else f"{result.status}: {result.message}")


def _result(event: Event, is_search: bool) -> str:
    made = "" if is_search else ", ".join(map(str, event.made))
    return made or _OUTCOMES[event.outcome]
