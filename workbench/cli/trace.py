"""hornbeam trace"""

import sys
from dataclasses import asdict
from typing import Annotated

from hornbeam.api.parser import Parser
from hornbeam.api.records import record
from hornbeam.api.wording import outcome, plural
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Argument, Option
from hornbeam.cli.output import exit_for, print_json, print_table, write_page
from hornbeam.engine.run.moves import Event, Trace
from hornbeam.engine.run.tracing import can_be_traced, trace

_OUTCOMES = {
    "packed": "(packed)",
    "again": "(found before)",
    "fails": "(fails)",
    "loops": "(loops)",
    "stored": "(into the table)",
    "": "",
}
_DEEPEST_INDENT = 30


def command(
    grammar: o.GrammarFile,
    sentence: Annotated[str, Argument(help="In quotes.")],
    strategies: o.Strategies = None,
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    first: o.First = False,
    limit: Annotated[int, Option(min=0, metavar="N", help="The most moves to show.")] = 1000,
    timeout: o.Timeout = 10,
    html: o.HtmlFile = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Show each move that a Python strategy makes on one sentence; by default, earley."""
    o.must_differ(html, grammar)
    loaded, traces = o.load(grammar), []
    names = dict.fromkeys("left-corner" if name == "auto" else name for name in strategies or ["earley"])
    if any(name.startswith("prolog-") for name in names):
        o.misuse("only the Python strategies can be traced; for the others, use trace/0 on a compiled module")
    for name in names:
        runner = Parser(loaded, name, start, chars, trust=trust, table=table.value).runner
        assert can_be_traced(runner)
        traces.append((runner, traced := trace(runner, sentence, limit, timeout, first)))
        if output_format == o.Format.JSON:
            for number, event in enumerate(traced.events, 1):
                print_json(
                    {
                        "strategy": name,
                        "move": number,
                        **asdict(event),
                        "rule": event.rule and str(event.rule),
                    }
                )
            print_json(record(traced.result) | {"cut": traced.is_cut})
        else:
            print(f"{chr(10) * (len(traces) > 1)}{name}\n" * (len(names) > 1), end="")
            _print_trace(traced, is_search=name.startswith("descent"))
    if html:
        from hornbeam.pages.stepper import section

        write_page(html, sentence, loaded, {"Step by step": section(loaded, traces)})
    sys.exit(max(exit_for(traced.result) for _, traced in traces))


def _print_trace(traced: Trace, is_search: bool) -> None:
    has_stack = any(event.stack for event in traced.events)
    rows = [["move", "at", *["stack"] * has_stack, "action", "result"]]
    for number, event in enumerate(traced.events, 1):
        indent = "  " * min(event.depth, _DEEPEST_INDENT) if is_search else ""
        action = f"{indent}{event.action} {event.detail}"
        rows.append(
            [str(number), str(event.position), *[event.stack] * has_stack, action, _result(event, is_search)]
        )
    print_table(rows, left=len(rows[0]))
    result = traced.result
    if traced.is_cut:
        whole = f", of {plural(traced.total, 'move')}" if traced.total else ""
        print(f"The trace is cut here{whole}; --limit N shows more.")
    print(outcome(result))


def _result(event: Event, is_search: bool) -> str:
    made = "" if is_search else ", ".join(map(str, event.made))
    return " ".join(filter(None, (made, _OUTCOMES[event.outcome])))
