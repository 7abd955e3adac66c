"""hornbeam test"""

from collections import Counter
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, plural, print_json, progress
from hornbeam.comparison import finished
from hornbeam.dsl.source import Source
from hornbeam.engine.result import Result
from hornbeam.parser import Parser
from hornbeam.records import record
from hornbeam.suites import Case, read_suite


def command(
    grammar: o.GrammarFile,
    suite: Annotated[str, typer.Argument(help="A file of lines 'COUNT : sentence'.")],
    strategy: o.Strategy = "auto",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Check that each sentence of a suite gets its number of parses."""
    parser = Parser(o.load(grammar), strategy, start, chars, timeout, trust, table=table.value)
    cases = list(read_suite(Source.read(suite)))
    if not cases:
        o.misuse(f"{suite} has no sentence; a line is COUNT : sentence")
    outcomes: Counter[Exit] = Counter()
    with progress() as show:
        for number, case in enumerate(cases, 1):
            show(f"sentence {number} of {len(cases)}")
            result = parser.parse(case.sentence)
            outcome = (
                Exit.SUCCESS
                if case.holds_for(result)
                else Exit.FAILURE
                if finished(result)
                else Exit.NO_VERDICT
            )
            outcomes[outcome] += 1
            if output_format == o.Format.JSON:
                print_json(record(result) | {"line": case.place.line, "passed": outcome == Exit.SUCCESS})
            elif outcome != Exit.SUCCESS:
                print(_failure(case, result))
    if output_format == o.Format.TEXT:
        undecided = f", {outcomes[Exit.NO_VERDICT]} without a verdict" if outcomes[Exit.NO_VERDICT] else ""
        print(f"{outcomes[Exit.SUCCESS]} passed, {outcomes[Exit.FAILURE]} failed{undecided}")
    raise typer.Exit(Exit.FAILURE if outcomes[Exit.FAILURE] else max(outcomes))


def _failure(case: Case, result: Result) -> str:
    expected = "a parse" if case.expected is None else plural(case.expected, "parse")
    got = f"got {plural(result.count or 1, 'parse')}" if result else f"{result.status}: {result.message}"
    return f"{case.place.file}:{case.place.line}: {case.sentence}\n    expected {expected}, {got}"
