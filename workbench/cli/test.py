"""hornbeam test"""

from collections import Counter
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, print_json, progress
from hornbeam.comparison import finished
from hornbeam.dsl.grammar import Rule
from hornbeam.dsl.plan import outline
from hornbeam.dsl.source import Source
from hornbeam.engine.result import Result
from hornbeam.engine.verdicts import NoVerdict
from hornbeam.parser import Parser
from hornbeam.records import first_few, record
from hornbeam.suites import Case, read_suite, update_counts
from hornbeam.wording import plural


def command(
    grammar: o.GrammarFile,
    suite: Annotated[str, typer.Argument(help="A file of lines 'COUNT : sentence'.")],
    update: Annotated[bool, typer.Option("--update", help="Rewrite the counts that have changed.")] = False,
    strategy: o.Strategy = "auto",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    ignore_case: o.IgnoreCase = False,
    split_punctuation: o.SplitPunctuation = False,
    limit: Annotated[int, typer.Option(min=0, metavar="N", help="The most unused rules to list.")] = 10,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Check that each sentence of a suite gets its number of parses, and list the rules that none used."""
    parser = Parser(
        o.load(grammar),
        *(strategy, start, chars, timeout, trust),
        table=table.value,
        ignore_case=ignore_case,
        split_punctuation=split_punctuation,
    )
    cases, is_text = list(read_suite(source := Source.read(suite))), output_format == o.Format.TEXT
    if not cases:
        o.misuse(f"{suite} has no sentence; a line is COUNT : sentence")
    outcomes, used, changes = Counter[Exit](), set[Rule](), dict[int, int | float]()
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
            if not is_text:
                print_json(record(result) | {"line": case.place.line, "passed": outcome == Exit.SUCCESS})
            elif outcome != Exit.SUCCESS:
                print(_failure(case, result))
            if update and outcome == Exit.FAILURE and case.is_counted and result.count is not None:
                changes[case.place.line] = result.count
            else:
                outcomes[outcome] += 1
            if is_text and limit and result:
                used |= _rules_used(result)
    if changes:
        update_counts(source, changes)
    if is_text:
        _print_unused([rule for rule in parser.grammar.rules if limit and rule not in used], limit)
        undecided = f", {outcomes[Exit.NO_VERDICT]} without a verdict" * bool(outcomes[Exit.NO_VERDICT])
        updated = f", {len(changes)} updated" * update
        print(f"{outcomes[Exit.SUCCESS]} passed, {outcomes[Exit.FAILURE]} failed{undecided}{updated}")
    raise typer.Exit(Exit.FAILURE if outcomes[Exit.FAILURE] else max(outcomes, default=Exit.SUCCESS))


def _rules_used(result: Result) -> set[Rule]:
    try:
        forest = result._forest()
    except NoVerdict as stop:
        complain(f"cannot tell which rules a sentence used: {stop}")
        return set()
    return set(map(forest.rules.plan.rule_at, forest.productions()))


def _print_unused(rules: list[Rule], limit: int) -> None:
    if rules := [rule for rule in rules if not rule.is_generated and not rule.place.is_built_in]:
        print(f"No sentence used {plural(len(rules), 'rule')}:", *map(outline, rules[:limit]), sep="\n    ")
        print(f"    and {len(rules) - limit:,} more; --limit N shows them\n" * (len(rules) > limit), end="")


def _failure(case: Case, result: Result) -> str:
    expected = "a parse" if case.expected is None else plural(case.expected, "parse")
    got = f"got {plural(result.count or 1, 'parse')}" if result else f"{result.status}: {result.message}"
    if result and case.expected == 0:
        got += "".join(f", such as\n{tree}" for tree in first_few(result.trees(), 1)[0])
    details = f"expected {expected}, {got}".replace("\n", "\n    ")
    return f"{case.place.file}:{case.place.line}: {case.sentence}\n    {details}"
