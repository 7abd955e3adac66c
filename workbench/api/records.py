"""A result as plain data, for JSON and for tables."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.result import Result


def record(
    result: Result,
    limit: int | None = None,
    arguments: bool = False,
    weighted: bool = False,
    best: int | None = None,
) -> dict[str, Any]:
    """With a `limit`, it has that many trees and answers. With `best`, the trees are the heaviest, and
    nothing is given that would need a forest which has not been built."""
    is_cheap = best is None or not result.is_count_deferred
    count = result.count if is_cheap else None
    fields: dict[str, Any] = {
        "tokens": result.tokens,
        "strategy": result.strategy,
        "status": str(result.status),
        "message": result.message,
        "count": "infinite" if count == math.inf else count,
    }
    if limit is not None:
        trees = result.trees(arguments=arguments) if best is None else ranked(result, best, arguments)
        for name, items in (("trees", trees), ("answers", result.answers() if is_cheap else iter(()))):
            found, trouble = first_few(items, best if best and name == "trees" else limit)
            fields[name] = [str(item) for item in found]
            if best and name == "trees":
                fields["logprobs"] = [_finite(tree.logprob) for tree in found]
            if trouble:
                fields["message"] = f"the {name} are incomplete: {trouble}"
    fields["logprob"] = _finite(logprob(result)) if weighted and is_cheap else None
    if is_cheap and (categories := result.categories()):
        fields["categories"] = categories
    work = result.work
    return fields | {
        "steps": work.steps,
        "stored": work.stored,
        "rebuilt": work.rebuilt,
        "seconds": work.seconds,
    }


def ranked(result: Result, k: int, arguments: bool) -> Iterator[Any]:
    yield from result.best(k, arguments=arguments)


def logprob(result: Result) -> float | None:
    try:
        return result.logprob
    except NoVerdict:
        return None


def _finite(number: float | None) -> float | None:
    """JSON has no infinity."""
    return number if number is not None and math.isfinite(number) else None


def first_few(items: Iterator[Any], limit: int) -> tuple[list[Any], str | None]:
    """Up to `limit` lazy items, and what cut the reading short, if anything did."""
    found: list[Any] = []
    try:
        found.extend(islice(items, limit))
    except NoVerdict as stop:
        return found, str(stop)
    return found, None
