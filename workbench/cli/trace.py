"""hornbeam trace"""

import os
import sys
from dataclasses import asdict
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.records import record
from hornbeam.api.wording import outcome, plural, shortened
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    must_differ,
    read_documents,
)
from hornbeam.cli.output import exit_for, misuse, print_json, print_table, write_page
from hornbeam.engine.run.moves import Event, Trace
from hornbeam.engine.run.routing import Engine
from hornbeam.engine.run.tracing import trace

_OUTCOMES = {
    "packed": "(packed)",
    "again": "(found before)",
    "fails": "(fails)",
    "loops": "(loops)",
    "stored": "(into the table)",
    "": "",
}
_MAX_INDENT, _MAX_STACK_WIDTH = 30, 200


@click.command("trace")
@options.grammar
@click.argument("sentence", required=False)
@click.option("--file", metavar="PATH", help="A whole file as the input; - for standard input.")
@options.encoding
@options.strategies
@options.language
@options.table
@options.first
@options.limit(default=1000, help="The most moves to show.")
@options.timeout(default=10)
@options.html
@options.output_format
@options.trust
def command(
    grammar: str,
    sentence: str | None,
    file: str | None,
    strategies: tuple[str, ...],
    first: bool,
    limit: int,
    timeout: float,
    html: str | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """Show each move that a Python strategy makes on one sentence; by default, earley.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    if (sentence is None) == (file is None):
        misuse("give one sentence in quotes, or --file PATH")
    must_differ(html, grammar, file)
    loaded, traces = load_grammar(grammar), []
    names = dict.fromkeys("left-corner" if name == "auto" else name for name in strategies or ["earley"])
    if any(name.startswith("prolog-") for name in names):
        misuse("only the Python strategies can be traced; for the others, use trace/0 on a compiled module")
    for name in names:
        parser = Parser(loaded, name, **parser_options)
        sentence = next(read_documents([file or ""], parser)) if sentence is None else sentence
        input = parser.input(sentence)
        traces.append(
            (parser.runners[Engine.OWN], traced := trace(parser.runners, input, limit, timeout, first))
        )
        if file is not None:
            traced.result.file = getattr(sentence, "name", None)
            parser.explain(input, traced.result)
        if output_format == "json":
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
            if len(traces) > 1:
                print()
            if len(names) > 1:
                print(name)
            _print_trace(traced, is_search=name.startswith("descent"))
    if html:
        from hornbeam.pages.stepper import section

        write_page(
            html,
            os.path.basename(file) if file else str(sentence),
            loaded,
            {"Step by step": section(loaded, traces)},
        )
    sys.exit(max(exit_for(traced.result) for _, traced in traces))


def _print_trace(traced: Trace, is_search: bool) -> None:
    has_stack = any(event.stack for event in traced.events)
    rows = [["move", "at", *(["stack"] if has_stack else []), "action", "result"]]
    for number, event in enumerate(traced.events, 1):
        indent = "  " * min(event.depth, _MAX_INDENT) if is_search else ""
        action = f"{indent}{event.action} {shortened(event.detail)}"
        stack = [event.stack[-_MAX_STACK_WIDTH:]] if has_stack else []
        rows.append([str(number), str(event.position), *stack, action, _result(event, is_search)])
    print_table(rows, left=len(rows[0]))
    result = traced.result
    if traced.is_cut:
        whole = f", of {plural(traced.total, 'move')}" if traced.total else ""
        print(f"The trace is cut here{whole}; --limit N shows more.")
    print(outcome(result))


def _result(event: Event, is_search: bool) -> str:
    made = "" if is_search else shortened(", ".join(map(str, event.made)))
    return " ".join(filter(None, (made, _OUTCOMES[event.outcome])))
