"""Several strategies on the same sentences: whether they agree, and what each one cost."""

import csv
import functools
import io
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from hornbeam.api.parser import Parser
from hornbeam.api.records import record
from hornbeam.api.registry import REGISTRY, STRATEGIES, check_name
from hornbeam.api.wording import headline, outcome, plural, without_folder
from hornbeam.compare.agreement import differences
from hornbeam.compare.timing import Spread, finished, timed
from hornbeam.compare.warming import warm_up_parsing, warm_up_preparation
from hornbeam.dsl.model import display
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.native.verdicts import Status
from hornbeam.engine.run.result import Result, Work

Sentence = str | Iterable[Any]

DEFAULT_TIMEOUT = 2.0
# Under the default limit, a strategy that has run out of time so often gets only shorter sentences.
_MAX_TIMEOUTS = 3
_FORMULA_SIGNS = frozenset("=+-@\uff1d\uff0b\uff0d\uff20")


class Round(NamedTuple):
    """One sentence under every strategy."""

    results: list[Result]
    differences: list[str]
    text: str
    spreads: list[Spread]
    # For each result, if they had to be made while its parses were at hand.
    records: list[dict[str, Any]] | None = None

    def runs(self) -> Iterator[tuple[Result, Spread]]:
        return zip(self.results, self.spreads, strict=True)

    def without_parses(self) -> "Round":
        """For keeping many."""
        return self._replace(results=[result.without_parses() for result in self.results])


class Contest:
    """Runs the strategies one sentence at a time, so that a caller can show results as they come."""

    def __init__(
        self,
        grammar: Grammar,
        strategies: Iterable[str] | None,
        timeout: float | None,
        first: bool,
        progress: Callable[[str], None] | None = None,
        partial: bool = False,
        **options: Any,
    ) -> None:
        names = [strategies] if isinstance(strategies, str) else strategies
        self.grammar, self.first, self._progress = grammar, first, progress or _ignore
        self._gives_up = timeout is None
        self.timeout = DEFAULT_TIMEOUT if timeout is None else timeout
        self.parsers: dict[str, Parser] = {}
        self.preparation: dict[str, float] = {}
        self._timeout_lengths: dict[str, list[int]] = {}
        self.options, self._warm = options, set[str]()
        for name in dict.fromkeys(map(check_name, names or [name for name in STRATEGIES if name != "auto"])):
            self._progress(f"preparing {name}")
            warm_up_preparation(grammar, name)
            started = time.perf_counter()
            own = {
                key: value
                for key, value in options.items()
                if key != "table" or key in REGISTRY[name].options
            }
            self.parsers[name] = Parser(grammar, name, timeout=self.timeout, **own)
            self.preparation[name] = time.perf_counter() - started
        self.partial, self._chars = partial, next(iter(self.parsers.values())).setup.chars

    def run(self, sentence: Sentence, names: Iterable[str] | None = None) -> Round:
        given = sentence if isinstance(sentence, str | bytes) else list(sentence)
        tokens = given.split() if isinstance(given, str) and not self._chars else given
        if not self._warm and next(iter(self.parsers.values())).has_effects:
            warm_up_parsing(self.grammar, given, self.timeout, self.options)
        runs = [self._run(name, given, tokens) for name in names or self.parsers]
        results, spreads = [result for result, _ in runs], [spread for _, spread in runs]
        self._progress("comparing")
        text = getattr(given, "name", None) or ("" if self._chars else " ").join(map(str, tokens))
        return Round(
            results, differences(results), os.path.basename(text) if results[0].file else text, spreads
        )

    def _run(self, name: str, given: Any, tokens: Any) -> tuple[Result, Spread]:
        timeout_lengths = self._timeout_lengths.setdefault(name, [])
        if self._gives_up and sum(length <= len(tokens) for length in timeout_lengths) >= _MAX_TIMEOUTS:
            message = f"not tried, after {_MAX_TIMEOUTS} sentences no longer than this ran out of time"
            result = Result(name, tokens, Status.TIMEOUT, Work(), message)
            result.file = getattr(given, "name", None)
            return result, Spread(0, 0.0)
        self._progress(name)
        parser = self.parsers[name]
        parse = functools.partial(parser.parse, given, first=self.first, partial=self.partial)
        result, spread = timed(parse, not parser.has_effects, name in self._warm)
        self._warm.add(name)
        if result.status == Status.TIMEOUT:
            timeout_lengths.append(len(tokens))
        return result, spread


def _ignore(_: str) -> None:
    pass


@dataclass
class Totals:
    """Summed over the sentences that a strategy finished."""

    finished: int = 0
    parses: int | float = 0
    steps: int = 0
    stored: int = 0
    seconds: float = 0.0
    rebuilt: int | None = None
    is_counted: bool = True
    first_trouble: str = ""
    # The most runs that a sentence had, and the sum of the medians.
    spread: Spread = Spread(0, 0.0)  # noqa: RUF009 - it cannot change

    def add(self, result: Result, spread: Spread) -> None:
        if not finished(result):
            self.first_trouble = self.first_trouble or without_folder(headline(result), result)
            return
        self.finished += 1
        self.is_counted &= result.count is not None
        count = 1 if result.count is None else result.count
        self.parses = math.inf if math.inf in (count, self.parses) else self.parses + count
        self.steps += result.work.steps
        self.stored += result.work.stored
        self.seconds += result.work.seconds
        self.spread = Spread(max(self.spread.runs, spread.runs), self.spread.median + spread.median)
        if result.work.rebuilt is not None:
            self.rebuilt = (self.rebuilt or 0) + result.work.rebuilt

    def caveat(self, name: str, sentences: int) -> str:
        """What must be said beside figures that are for only some of the sentences."""
        if not 0 < self.finished < sentences:
            return ""
        left = plural(sentences - self.finished, "sentence")
        return f"{name} did not finish {left}, which its figures leave out; first, {self.first_trouble}"


class Comparison:
    """What `compare` found. Iterating gives every Result, sentence by sentence."""

    def __init__(self, rounds: list[Round], preparation: dict[str, float]) -> None:
        self.rounds = rounds
        self.preparation = preparation

    def __iter__(self) -> Iterator[Result]:
        return (result for round in self.rounds for result in round.results)

    def __repr__(self) -> str:
        verdict = "agree" if self.agree else "disagree"
        return f"<Comparison of {len(self.preparation)} strategies on {len(self.rounds)} sentences: they {verdict}>"

    @property
    def differences(self) -> list[str]:
        """Each disagreement among the strategies that finished, in words."""
        return [f"{round.text}: {difference}" for round in self.rounds for difference in round.differences]

    @property
    def agree(self) -> bool:
        return not self.differences

    @property
    def verdict(self) -> str:
        """The outcome, in words."""
        totals, count = self.totals(), len(self.rounds)
        done = [result for result in self if finished(result)]
        if disputed := sum(bool(round.differences) for round in self.rounds):
            return f"The strategies disagree on {plural(disputed, 'sentence')}."
        if not done:
            return "No strategy finished."
        found = f" on {plural(count, 'sentence')}"
        if count == 1:
            found = (
                f": {outcome(max(done, key=lambda r: r.count is not None)) if done[0] else 'it is rejected'}"
            )
        whole = sorted(
            (t.seconds, name) for name, t in totals.items() if t.finished == count and t.is_counted
        )
        text = f"All strategies that finished agree{found}."
        if len(whole) > 1 and whole[0][0]:
            ratio = whole[-1][0] / whole[0][0]
            text += (
                f" {whole[0][1]} was fastest, {ratio:,.{int(ratio < 10)}f} times as fast as {whole[-1][1]}."
            )
        if late := [name for name, t in totals.items() if t.finished < count]:
            text += f" Did not finish{' them all' if count > 1 else ''}: {', '.join(late)}."
        return text

    def totals(self) -> dict[str, Totals]:
        totals = {name: Totals() for name in self.preparation}
        for round in self.rounds:
            for result, spread in round.runs():
                totals[result.strategy].add(result, spread)
        return totals

    def _repr_html_(self) -> str:
        return display.drawn("html", self)

    def to_csv(self) -> str:
        """One row for each sentence and strategy. A text that a spreadsheet would run gets a ' in front."""
        writer = csv.writer(stream := io.StringIO())
        columns = ["strategy", "status", "message", "count", "steps", "stored", "rebuilt", "seconds"]
        writer.writerow(["sentence", "words", *columns, "preparation", *Spread._fields])
        for round in self.rounds:
            for result, spread in round.runs():
                fields = record(result)
                row = [
                    round.text,
                    len(result.input),
                    *map(fields.get, columns),
                    self.preparation[fields["strategy"]],
                    *spread,
                ]
                writer.writerow(
                    f"'{c}" if type(c) is str and c.lstrip()[:1] in _FORMULA_SIGNS else c for c in row
                )
        return stream.getvalue()

    def records(self) -> list[dict[str, Any]]:
        """One plain dict for each sentence and strategy, as `pandas.DataFrame` takes them."""
        return [
            {"sentence": round.text} | record(result) | spread._asdict()
            for round in self.rounds
            for result, spread in round.runs()
        ]


def compare(
    grammar: Grammar,
    sentences: Iterable[Sentence] | str,
    strategies: Iterable[str] | None = None,
    *,
    start: str | None = None,
    chars: bool = False,
    timeout: float | None = None,
    first: bool = False,
    trust: bool = False,
    table: str = "slr",
    tokens: str | None = None,
    partial: bool = False,
) -> Comparison:
    """Parse each sentence with each strategy (by default all but `auto`), and check that they agree.

    Without a `timeout` each parse gets two seconds, and a strategy that has run out of time three
    times is not tried on longer sentences. A short parse is repeated, and its time is the best.
    """
    options = {"start": start, "chars": chars, "trust": trust, "table": table, "tokens": tokens}
    contest = Contest(grammar, strategies, timeout, first, None, partial, **options)
    rounds = [
        contest.run(sentence) for sentence in ([sentences] if isinstance(sentences, str) else sentences)
    ]
    return Comparison(rounds, contest.preparation)
