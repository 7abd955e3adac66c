"""Numbers and outcomes in words."""

import math
import os
from decimal import Decimal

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


def large_count(count: int | float) -> str:
    """In powers of ten, once the digits are too many to read."""
    return (
        short_count(count)
        if count < 10**15 or count == math.inf
        else f"{Decimal(count):.1e}".replace("+", "")
    )


def shortened(text: str, max_length: int = 200) -> str:
    return text if len(text) <= max_length else f"{text[:max_length]} ..."


def headline(result: Result) -> str:
    """For one row of a table."""
    return outcome(result).partition("\n")[0]


def without_folder(text: str, result: Result) -> str:
    """A page may be mailed, so it has no paths."""
    return text.replace(result.file, os.path.basename(result.file)) if result.file else text


def outcome(result: Result) -> str:
    if not result:
        return f"{result.status}: {result.message}"
    return "a first parse" if result.count is None else plural(result.count, "parse")
