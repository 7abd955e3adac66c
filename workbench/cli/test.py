"""hornbeam test"""

import itertools
import sys
from collections import Counter
from functools import cached_property
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.records import first_few, record
from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    input_encoding,
    load_grammar,
)
from hornbeam.cli.output import Exit, complain, misuse, print_json, progress
from hornbeam.compare.timing import finished
from hornbeam.dsl.analysis.plan import outline
from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model.collector import built_to_last
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar, Rule
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.result import Result
from hornbeam.parallel.workers import Workers
from hornbeam.tools.suites import Case, read_suite, update_counts


@click.command("test")
@options.grammar
@click.argument("suite")
@options.encoding
@click.option("--update", is_flag=True, help="Rewrite the counts that have changed.")
@options.strategy
@options.language
@options.table
@options.tokenising
@options.limit(help="The most unused rules to list.")
@options.timeout()
@options.jobs
@options.output_format
@options.trust
def command(
    grammar: str, suite: str, update: bool, limit: int, jobs: int, output_format: str, **parser_options: Any
) -> None:
    """Check that each sentence of a suite gets its number of parses, and list the rules that none used.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    with built_to_last():
        parser = Parser(load_grammar(grammar), **parser_options)
    cases, is_text = list(read_suite(source := read_source(suite, input_encoding()))), output_format == "text"
    if not cases:
        misuse(f"{suite} has no sentence; a line is COUNT : sentence")
    outcomes, used, changes = Counter[Exit](), set[int](), dict[int, int | float]()
    if parser.grammar.learned.latent_cycles is not None:
        # Its parser keeps no record of the rules that a tree has used.
        limit = 0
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
        if limit:
            _print_unused(parser.grammar, used, limit)
        undecided = f", {outcomes[Exit.NO_VERDICT]} without a verdict" if outcomes[Exit.NO_VERDICT] else ""
        updated = f", {len(changes)} updated" if update else ""
        print(f"{outcomes[Exit.SUCCESS]} passed, {outcomes[Exit.FAILURE]} failed{undecided}{updated}")
    sys.exit(Exit.FAILURE if outcomes[Exit.FAILURE] else max(outcomes, default=Exit.SUCCESS))


class _Trial:
    """Gives a case's outcome, its count, what to print, and the numbers of the rules that it used."""

    def __init__(self, parser: Parser, is_text: bool, counts_rules: bool) -> None:
        self._parser, self._is_text, self._counts_rules = parser, is_text, counts_rules

    @cached_property
    def _numbers(self) -> dict[Rule, int]:
        return dict(zip(self._parser.grammar.rules, itertools.count()))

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


def _print_unused(grammar: Grammar, used: set[int], limit: int) -> None:
    built_in = {file for file in grammar.report.sources if Place(file, 0).is_built_in}
    unused = (rule for at, rule in enumerate(grammar.rules) if at not in used)
    if rules := [rule for rule in unused if not rule.is_generated and rule.place.file not in built_in]:
        print(f"No sentence used {plural(len(rules), 'rule')}:", *map(outline, rules[:limit]), sep="\n    ")
        if len(rules) > limit:
            print(f"    and {len(rules) - limit:,} more; --limit N shows them")


def _failure(case: Case, result: Result) -> str:
    expected = "a parse" if case.expected is None else plural(case.expected, "parse")
    got = f"got {plural(result.count or 1, 'parse')}" if result else f"{result.status}: {result.message}"
    if result and case.expected == 0:
        got += "".join(f", such as\n{tree}" for tree in first_few(result.trees(), 1)[0])
    details = f"expected {expected}, {got}".replace("\n", "\n    ")
    return f"{case.place.file}:{case.place.line}: {case.sentence}\n    {details}"
