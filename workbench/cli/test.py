"""hornbeam test"""

import sys
from collections import Counter
from functools import cached_property
from typing import Annotated, Any

from hornbeam.api.parser import Parser
from hornbeam.api.records import first_few, record
from hornbeam.api.wording import plural
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Argument, Option
from hornbeam.cli.output import Exit, complain, print_json, progress
from hornbeam.compare.comparison import finished
from hornbeam.dsl.analysis.plan import outline
from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.grammar import Rule
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.result import Result
from hornbeam.parallel.workers import Workers
from hornbeam.tools.suites import Case, read_suite, update_counts


def command(
    grammar: o.GrammarFile,
    suite: Annotated[str, Argument(help="A file of lines 'COUNT : sentence'.")],
    update: Annotated[bool, Option("--update", help="Rewrite the counts that have changed.")] = False,
    strategy: o.Strategy = "auto",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    ignore_case: o.IgnoreCase = False,
    split_punctuation: o.SplitPunctuation = False,
    limit: Annotated[int, Option(min=0, metavar="N", help="The most unused rules to list.")] = 10,
    timeout: o.Timeout = None,
    jobs: o.Jobs = 1,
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
    cases, is_text = list(read_suite(source := read_source(suite))), output_format == o.Format.TEXT
    if not cases:
        o.misuse(f"{suite} has no sentence; a line is COUNT : sentence")
    outcomes, used, changes = Counter[Exit](), set[int](), dict[int, int | float]()
    job = _Trial(parser, is_text, counts_rules=is_text and limit > 0)
    with Workers(jobs).map(job, cases, 4) as trials, progress() as show:
        for number, (case, (outcome, count, report, rules)) in enumerate(zip(cases, trials, strict=True), 1):
            show(f"sentence {number} of {len(cases)}")
            if isinstance(report, dict):
                print_json(report)
            elif report:
                print(report)
            if update and outcome == Exit.FAILURE and case.is_counted and count is not None:
                changes[case.place.line] = count
            else:
                outcomes[outcome] += 1
            used |= rules
    if changes:
        update_counts(source, changes)
    if is_text:
        _print_unused(
            [rule for at, rule in enumerate(parser.grammar.rules) if limit and at not in used], limit
        )
        undecided = f", {outcomes[Exit.NO_VERDICT]} without a verdict" * bool(outcomes[Exit.NO_VERDICT])
        updated = f", {len(changes)} updated" * update
        print(f"{outcomes[Exit.SUCCESS]} passed, {outcomes[Exit.FAILURE]} failed{undecided}{updated}")
    sys.exit(Exit.FAILURE if outcomes[Exit.FAILURE] else max(outcomes, default=Exit.SUCCESS))


class _Trial:
    """Gives a case's outcome, its count, what to print, and the numbers of the rules that it used."""

    def __init__(self, parser: Parser, is_text: bool, counts_rules: bool) -> None:
        self._parser, self._is_text, self._counts_rules = parser, is_text, counts_rules

    @cached_property
    def _numbers(self) -> dict[Rule, int]:
        return {rule: number for number, rule in enumerate(self._parser.grammar.rules)}

    def __call__(self, case: Case) -> tuple[Exit, int | float | None, str | dict[str, Any], set[int]]:
        result, rules = self._parser.parse(case.sentence), set[int]()
        outcome = (
            Exit.SUCCESS if case.holds_for(result) else Exit.FAILURE if finished(result) else Exit.NO_VERDICT
        )
        if not self._is_text:
            return (
                outcome,
                result.count,
                record(result) | {"line": case.place.line, "passed": not outcome},
                rules,
            )
        try:
            if self._counts_rules and result:
                forest = result.forest()
                rules = {self._numbers.get(forest.rules.plan.rule_at(n), -1) for n in forest.productions()}
        except NoVerdict as stop:
            complain(f"{case.place}: cannot tell which rules this used: {stop}")
        return outcome, result.count, _failure(case, result) if outcome else "", rules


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
