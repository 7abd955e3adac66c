"""hornbeam compare"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, duration, plural, print_json, print_table, progress
from hornbeam.comparison import Contest, Round, finished
from hornbeam.dsl.source import Source
from hornbeam.engine.result import Result
from hornbeam.records import record
from hornbeam.registry import STRATEGIES
from hornbeam.suites import read_suite

# With more sentences than this, one table sums them up.
_MOST_TABLES = 3


def command(
    grammar: o.GrammarFile,
    sentences: o.Sentences = None,
    input_file: o.InputFile = None,
    suite: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the sentences of a test suite.")
    ] = None,
    strategies: o.Strategies = None,
    start: o.Start = None,
    chars: o.Chars = False,
    first: o.First = False,
    limit: o.Limit = 10,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Run strategies side by side: do they agree, and what does each cost?

    Without --timeout each parse gets two seconds, and a strategy that has run out of time three times
    is not tried on longer sentences.
    """
    loaded = o.load(grammar)
    texts = _texts(sentences, input_file, suite)
    opening = list(islice(texts, _MOST_TABLES + 1))
    if not opening:
        o.misuse("there is no sentence to compare on")
    stage = ""
    with progress() as show:
        contest = Contest(
            loaded,
            strategies,
            timeout,
            first,
            lambda now: show(stage + now),
            start=start,
            chars=chars,
            trust=trust,
        )
        report = _Report(contest, output_format, limit, is_summed=len(opening) > _MOST_TABLES)
        for number, text in enumerate(chain(opening, texts), 1):
            stage = f"sentence {number}: "
            report.add(text, contest.run(text), heading=len(opening) > 1)
    raise typer.Exit(report.finish())


def _texts(sentences: list[str] | None, input_file: str | None, suite: str | None) -> Iterator[str]:
    if suite is None or sentences or input_file:
        yield from o.sentences(sentences, input_file)
    if suite is not None:
        yield from (case.sentence for case in read_suite(Source.read(suite)))


@dataclass
class _Totals:
    """Costs are summed over the sentences that a strategy finished."""

    statuses: Counter[str] = field(default_factory=Counter)
    parses: int | float = 0
    steps: int = 0
    stored: int = 0
    seconds: float = 0.0
    first_trouble: str = ""

    def add(self, result: Result) -> None:
        self.statuses[result.status] += 1
        if finished(result):
            self.parses += 1 if result.count is None else result.count
            self.steps += result.work.steps
            self.stored += result.work.stored
            self.seconds += result.work.seconds
        elif not self.first_trouble:
            self.first_trouble = f"{result.status}: {result.message}"

    @property
    def finished(self) -> int:
        return self.statuses["parsed"] + self.statuses["rejected"]


class _Report:
    def __init__(self, contest: Contest, output_format: o.Format, limit: int, is_summed: bool) -> None:
        self._contest, self._limit, self._is_summed = contest, limit, is_summed
        self._is_json = output_format == o.Format.JSON
        self._totals = {name: _Totals() for name in contest.parsers}
        self._sentences = self._disputed = self._undecided = 0

    def add(self, text: str, round: Round, heading: bool) -> None:
        self._sentences += 1
        self._disputed += bool(round.differences)
        self._undecided += not any(map(finished, round.results))
        for result in round.results:
            self._totals[result.strategy].add(result)
            if self._is_json:
                print_json(
                    record(result, self._limit) | {"preparation": self._contest.preparation[result.strategy]}
                )
        if not self._is_json and not self._is_summed:
            print(f"{text}\n" * heading, end="")
            self._print_round(round)
            print("\n" * heading, end="")
        for difference in round.differences:
            (complain if self._is_json else print)(f"Disagreement on '{text}': {difference}")

    def _print_round(self, round: Round) -> None:
        rows = [["strategy", "family", "parses", "steps", "stored", "rebuilt", "time", "prepare"]]
        for result in round.results:
            row = [result.strategy, STRATEGIES[result.strategy].family]
            if finished(result):
                steps, stored, seconds, rebuilt = result.work
                row += [
                    _count(result.count),
                    f"{steps:,}",
                    f"{stored:,}",
                    "-" if rebuilt is None else f"{rebuilt:,}",
                ]
                row += [duration(seconds), duration(self._contest.preparation[result.strategy])]
            else:
                row.append(f"{result.status}: {result.message}")
            rows.append(row)
        print_table(rows, left=2)
        if not any(round.results) and (rejection := next(filter(finished, round.results), None)) is not None:
            print(f"rejected: {rejection.message}")

    def _print_totals(self) -> None:
        rows = [["strategy", "family", "finished", "parses", "steps", "stored", "time", "prepare"]]
        for name, totals in self._totals.items():
            row = [name, STRATEGIES[name].family]
            if totals.finished:
                row += [f"{totals.finished}/{self._sentences}", _count(totals.parses), f"{totals.steps:,}"]
                row += [
                    f"{totals.stored:,}",
                    duration(totals.seconds),
                    duration(self._contest.preparation[name]),
                ]
            rows.append(row if totals.finished else [*row, totals.first_trouble])
        print_table(rows, left=2)
        for name, totals in self._totals.items():
            if 0 < totals.finished < self._sentences:
                left = plural(self._sentences - totals.finished, "sentence")
                print(
                    f"{name} did not finish {left}, which its figures leave out; first, {totals.first_trouble}"
                )

    def finish(self) -> Exit:
        if self._disputed:
            status, verdict = (
                Exit.FAILURE,
                f"The strategies disagree on {plural(self._disputed, 'sentence')}.",
            )
        elif self._undecided:
            status, verdict = Exit.NO_VERDICT, f"No strategy finished {plural(self._undecided, 'sentence')}."
        else:
            status, verdict = Exit.SUCCESS, "All strategies that finished agree."
        if not self._is_json:
            if self._is_summed:
                self._print_totals()
            print(verdict)
        return status


def _count(count: int | float | None) -> str:
    return "first" if count is None else "infinite" if count == math.inf else f"{count:,}"
