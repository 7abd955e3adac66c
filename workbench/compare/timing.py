"""Times that do not depend on what has run before."""

import time
from collections.abc import Callable
from typing import NamedTuple

from hornbeam.engine.native.verdicts import Status
from hornbeam.engine.run.result import Result

# Once a parser is warm, a parse that takes longer than this is not repeated.
_LONG_SECONDS = 0.5
# Any other is repeated until it has had so many runs or so much time: first the minimum, then the maximum.
_MIN_RUNS, _MAX_SECONDS = 3, 0.3
_MAX_RUNS, _ENOUGH_SECONDS = 15, 0.01


class Spread(NamedTuple):
    """The number of timed runs, and the median of their times."""

    runs: int
    median: float


def finished(result: Result) -> bool:
    return result.status in (Status.PARSED, Status.REJECTED)


def timed(parse: Callable[[], Result], is_repeatable: bool, is_warm: bool = False) -> tuple[Result, Spread]:
    """The first result, with the best time of all runs. The first run warms up, and gives the counts of work."""
    result, times = parse(), list[float]()
    if is_repeatable and finished(result) and not (is_warm and result.work.seconds > _LONG_SECONDS):
        started = time.perf_counter()
        while _wants_more(len(times), time.perf_counter() - started) and finished(again := parse()):
            times.append(again.work.seconds)
    if not times:
        return result, Spread(1, result.work.seconds)
    result.work = result.work._replace(seconds=min(*times, result.work.seconds))
    return result, Spread(len(times), sorted(times)[len(times) // 2])


def _wants_more(runs: int, seconds: float) -> bool:
    return runs < _MAX_RUNS and seconds < (_MAX_SECONDS if runs < _MIN_RUNS else _ENOUGH_SECONDS)


def spread_text(best: float, spread: Spread) -> str:
    """How much slower than the best the median run was."""
    return f"+{spread.median / best - 1:.0%}" if spread.runs > 1 and best else "-"
