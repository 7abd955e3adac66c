"""The forms in which `compare` shows what it finds."""

from typing import Any

from hornbeam.api.records import record
from hornbeam.api.registry import STRATEGIES
from hornbeam.api.wording import duration, headline, outcome, plural, short_count
from hornbeam.cli.output import Exit, complain, print_json, print_table
from hornbeam.compare import growth
from hornbeam.compare.comparison import Contest, Round, Totals
from hornbeam.compare.timing import Spread, finished, spread_text
from hornbeam.engine.run.result import Work

_WORK = ["steps", "stored", "rebuilt", "time", "spread", "prepare"]


class Report:
    """A subclass shows each round as it comes, or sums them up at the end."""

    def __init__(self, contest: Contest) -> None:
        self.contest = contest
        self.sentences = self._disputed = self._undecided = 0

    def show(self, round: Round) -> None:
        raise NotImplementedError

    def run_apart(self, sentence: str) -> Round:
        """In another process: a round with only what this report needs of it."""
        return self.contest.run(sentence).without_parses()

    def sum_up(self) -> None:
        """By default there is nothing more to say."""

    def say(self, text: str) -> None:
        print(text)

    def add(self, round: Round) -> None:
        self.sentences += 1
        self._disputed += bool(round.differences)
        self._undecided += not any(map(finished, round.results))
        self.show(round)
        for difference in round.differences:
            self.say(f"Disagreement on '{round.text}': {difference}")

    def is_undecided(self) -> bool:
        return self._undecided > 0

    def finish(self) -> Exit:
        self.sum_up()
        if self._disputed:
            self.say(f"The strategies disagree on {plural(self._disputed, 'sentence')}.")
            return Exit.FAILURE
        if self.is_undecided():
            self.say(f"No strategy finished {plural(self._undecided, 'sentence')}.")
            return Exit.NO_VERDICT
        self.say("All strategies that finished agree.")
        return Exit.SUCCESS

    def costs(self, name: str, work: Work | Totals, spread: Spread) -> list[str]:
        times = [
            duration(work.seconds),
            spread_text(work.seconds, spread),
            duration(self.contest.preparation[name]),
        ]
        return [*_counts(work), *times]


class SentenceReport(Report):
    """A table for each sentence, under that sentence if `headed`."""

    def __init__(self, contest: Contest, headed: bool) -> None:
        super().__init__(contest)
        self._headed = headed

    def show(self, round: Round) -> None:
        rows = [["strategy", "family", "parses", *_WORK]]
        for result, spread in round.runs():
            cells = [short_count(result.count), *self.costs(result.strategy, result.work, spread)]
            rows.append([*_names(result.strategy), *(cells if finished(result) else [headline(result)])])
        if self._headed:
            print(round.text)
        print_table(rows, left=2)
        if not any(round.results):
            print(*[outcome(result) + "\n" for result in round.results if finished(result)][:1], end="")
        if self._headed:
            print()


class SummedReport(Report):
    """One table at the end, with each strategy's totals over the sentences that it finished."""

    def __init__(self, contest: Contest) -> None:
        super().__init__(contest)
        self._totals = {name: Totals() for name in contest.parsers}

    def show(self, round: Round) -> None:
        for result, spread in round.runs():
            self._totals[result.strategy].add(result, spread)

    def sum_up(self) -> None:
        rows = [["strategy", "family", "finished", "parses", *_WORK]]
        for name, t in self._totals.items():
            cells = [
                f"{t.finished}/{self.sentences}",
                short_count(t.parses),
                *self.costs(name, t, t.spread),
            ]
            rows.append([*_names(name), *(cells if t.finished else [t.first_trouble])])
        print_table(rows, left=2)
        for name, totals in self._totals.items():
            if caveat := totals.caveat(name, self.sentences):
                print(caveat)


class GrowthReport(Report):
    """One table at the end, of how each strategy's steps grow with the length of the sentence."""

    def __init__(self, contest: Contest) -> None:
        super().__init__(contest)
        self.curves = {name: growth.Curve() for name in contest.parsers}

    def show(self, round: Round) -> None:
        for result in round.results:
            self.curves[result.strategy].add(result)

    def is_undecided(self) -> bool:
        # Running out of time in the end is what the growing is for.
        return not any(curve.points for curve in self.curves.values())

    def sum_up(self) -> None:
        rows = [["strategy", "family", "growth of steps", "words", "steps", "rebuilt", "time", ""]]
        for name, curve in self.curves.items():
            if not curve.points:
                rows.append([*_names(name), curve.end])
                continue
            length, work = curve.points[-1]
            (steps, _, rebuilt), seconds = _counts(work), duration(work.seconds)
            rows.append([*_names(name), curve.growth(), str(length), steps, rebuilt, seconds, curve.end])
        print_table(rows, left=3)


class JsonReport(GrowthReport):
    """An object for each sentence and strategy. All else goes to standard error."""

    def __init__(self, contest: Contest, limit: int, growing: bool) -> None:
        super().__init__(contest)
        self._limit, self._growing = limit, growing

    def records(self, round: Round) -> list[dict[str, Any]]:
        return [
            record(result, self._limit, weighted=self.contest.grammar.weighted) for result in round.results
        ]

    def run_apart(self, sentence: str) -> Round:
        round = self.contest.run(sentence)
        return round.without_parses()._replace(records=self.records(round))

    def show(self, round: Round) -> None:
        for (result, spread), fields in zip(round.runs(), round.records or self.records(round), strict=True):
            fields |= {"preparation": self.contest.preparation[result.strategy], **spread._asdict()}
            if self._growing:
                self.curves[result.strategy].add(result)
                fields["growth"] = self.curves[result.strategy].growth()
            print_json(fields)

    def is_undecided(self) -> bool:
        return super().is_undecided() if self._growing else Report.is_undecided(self)

    def sum_up(self) -> None:
        """Each line has said all."""

    def say(self, text: str) -> None:
        complain(text)


def _counts(work: Work | Totals) -> list[str]:
    return [f"{work.steps:,}", f"{work.stored:,}", "-" if work.rebuilt is None else f"{work.rebuilt:,}"]


def _names(strategy: str) -> list[str]:
    return [strategy, STRATEGIES[strategy].family]
