"""A result as plain data, for JSON and for tables."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from hornbeam.engine.result import Result
from hornbeam.engine.verdicts import NoVerdict


def record(result: Result, limit: int | None = None, arguments: bool = False) -> dict[str, Any]:
    """With a `limit`, it has that many trees and answers."""
    fields: dict[str, Any] = {
        "tokens": result.tokens,
        "strategy": result.strategy,
        "status": str(result.status),
        "message": result.message,
        "count": "infinite" if result.count == math.inf else result.count,
    }
    if limit is not None:
        for name, items in (("trees", result.trees(arguments=arguments)), ("answers", result.answers())):
            found, trouble = first_few(items, limit)
            fields[name] = [str(item) for item in found]
            if trouble:
                fields["message"] = f"the {name} are incomplete: {trouble}"
    work = result.work
    return fields | {
        "logprob": None,
        "steps": work.steps,
        "stored": work.stored,
        "rebuilt": work.rebuilt,
        "seconds": work.seconds,
    }


def first_few(items: Iterator[Any], limit: int) -> tuple[list[Any], str | None]:
    """Up to `limit` lazy items, and what cut the reading short, if anything did."""
    found: list[Any] = []
    try:
        found.extend(islice(items, limit))
    except NoVerdict as stop:
        return found, str(stop)
    return found, None
