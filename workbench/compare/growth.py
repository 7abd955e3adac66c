"""How a strategy's work grows with the length of the sentence."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import linear_regression

from hornbeam.compare.comparison import Contest, Round
from hornbeam.compare.timing import finished
from hornbeam.engine.run.result import Result, Work

_BRACED = re.compile(r"\{([^{}]*)\}")
_MIN_POINTS = 4
# Up to so many repeats each one is tried; beyond, each is a third more than the last.
_EVERY_REPEAT = 12


def grown(pattern: str, repeats: int, chars: bool) -> str:
    """The sentence with each braced part repeated."""
    if not any(part.strip() or (chars and part) for part in _BRACED.findall(pattern)):
        raise ValueError("put the part to repeat in braces, as in 'i saw a man {in the park}'")
    gap = "" if chars else " "
    return _BRACED.sub(lambda part: (gap + part[1] + gap) * repeats, pattern)


def repeat_counts(max_repeats: int) -> Iterator[int]:
    repeats = 1
    while repeats < max_repeats:
        yield repeats
        repeats += 1 if repeats < _EVERY_REPEAT else repeats // 3
    yield max_repeats


def grow(contest: Contest, pattern: str, max_repeats: int, chars: bool) -> Iterator[Round]:
    """Ever longer sentences. A strategy is dropped once it fails to finish one."""
    running = list(contest.parsers)
    for repeats in repeat_counts(max_repeats):
        if running:
            round = contest.run(grown(pattern, repeats, chars), running)
            running = [result.strategy for result in round.results if finished(result)]
            yield round


@dataclass
class Curve:
    """One strategy's work by the number of words, and why it ends, if it was dropped."""

    points: list[tuple[int, Work]] = field(default_factory=list)
    end: str = ""

    def add(self, result: Result) -> None:
        if finished(result):
            self.points.append((len(result.tokens), result.work))
        elif self.points:
            self.end = f"{result.status} at {len(result.tokens)} words"
        else:
            self.end = f"{result.status}: {result.message}"

    def growth(self) -> str:
        return describe([(length, work.steps) for length, work in self.points])


def describe(points: list[tuple[int, int]]) -> str:
    """Fit steps against words, as a power and as an exponential, on the longer half of the sentences."""
    points = [point for point in points if min(point) > 0]
    points = points[-max(_MIN_POINTS, len(points) // 2) :]
    if len(points) < _MIN_POINTS:
        return "too few sentences to tell"
    lengths, logs = [length for length, _ in points], [math.log(steps) for _, steps in points]
    power, power_error = _fit([math.log(length) for length in lengths], logs)
    rate, rate_error = _fit(lengths, logs)
    # Over a short stretch a low power of n plus a constant can look exponential.
    if rate_error < power_error and power > 2:
        return f"doubles every {math.log(2) / rate:.1f} words"
    return f"about n^{power:.1f}"


def _fit(xs: list[float] | list[int], ys: list[float]) -> tuple[float, float]:
    slope, intercept = linear_regression(xs, ys)
    return slope, sum((slope * x + intercept - y) ** 2 for x, y in zip(xs, ys, strict=True))
