"""Numbers and outcomes in words."""

import math

from hornbeam.engine.run.result import Result


def plural(count: int | float, noun: str) -> str:
    return f"infinitely many {noun}s" if count == math.inf else f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    for scale, unit in ((1e-6, "µs"), (1e-3, "ms")):
        if seconds < 999.5 * scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds:.3g} s" if seconds < 999.5 else f"{seconds:.0f} s"


def short_count(count: int | float | None) -> str:
    return "first" if count is None else "infinite" if count == math.inf else f"{count:,}"


def outcome(result: Result) -> str:
    if not result:
        return f"{result.status}: {result.message}"
    return "a first parse" if result.count is None else plural(result.count, "parse")
