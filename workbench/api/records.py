"""A result as plain data, for JSON and for tables."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from hornbeam.api.errors import ParseError
from hornbeam.dsl.model.values import Joint, Term, Variable, folded, in_postfix
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.result import Result

_MAX_TOKENS_FOR_TREES = 20_000
_MAX_JSON_DEPTH = 600


def as_json(value: Any) -> Any:
    """None if it is so deep that readers of JSON would fail on the whole row."""

    def join(joint: Joint, parts: list[tuple[Any, int]]) -> tuple[Any, int]:
        items, depth = [item for item, _ in parts], 1 + max((depth for _, depth in parts), default=0)
        if depth > _MAX_JSON_DEPTH:
            return None, depth
        if joint.kind is Term:
            return {"name": joint.label, "args": items}, depth + 1
        return (items if joint.kind is list else dict(zip(joint.label, items, strict=True))), depth

    return folded(in_postfix(value), join, lambda leaf: (_constant(leaf), 0))[0]


def _constant(value: Any) -> Any:
    if type(value) is Variable:
        return {"variable": value.name}
    if type(value) is Fraction:
        return {"name": "rdiv", "args": [value.numerator, value.denominator]}
    return str(value) if type(value) is float and not math.isfinite(value) else value


def _token(token: Any) -> Any:
    return str(token) if type(token) in (Term, list, dict) else token


def error_record(error: ParseError) -> dict[str, Any]:
    return {"message": str(error)} | {
        key: getattr(error, key) for key in ("line", "column", "offset", "expected")
    }


def is_long_file(result: Result, max_tokens: int) -> bool:
    return result.file is not None and len(result.input) > max_tokens


def record(
    result: Result,
    limit: int | None = None,
    arguments: bool = False,
    weighted: bool = False,
    best: int | None = None,
    all_trees: bool = False,
) -> dict[str, Any]:
    """With a `limit`, it has that many trees and answers. With `best`, the trees are the heaviest, and
    nothing is given that would need a forest which has not been built. A long file has trees only with `all_trees`."""
    is_cheap = best is None or not result.is_count_deferred
    count = result.count if is_cheap else None
    fields: dict[str, Any] = {
        "tokens": None if result.file else list(map(_token, result.tokens)),
        "strategy": result.strategy,
        "route": list(result.route),
        "status": str(result.status),
        "message": result.message,
        "count": "infinite" if count == math.inf else count,
        "file": result.file,
        "line": result.line,
        "column": result.column,
        "offset": result.offset,
        "errors": list(map(error_record, result.errors)),
    }
    if limit is not None:
        trees = result.trees(arguments=arguments) if best is None else ranked(result, best, arguments)
        answers = _best_answers_first(result, best) if best else result.answers()
        for name, items in (("trees", trees), ("answers", answers if is_cheap else iter(()))):
            if name == "trees" and not (all_trees or best) and is_long_file(result, _MAX_TOKENS_FOR_TREES):
                fields[name] = None
                continue
            found, trouble = first_few(items, best if best and name == "trees" else limit)
            fields[name] = [str(item) for item in found]
            if name == "answers":
                fields["values"] = [as_json(answer.value) for answer in found]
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


def _best_answers_first(result: Result, k: int) -> Iterator[Any]:
    """The distinct answers, beginning with those of the k best trees."""
    given = set()
    for answer in chain((tree.answer for tree in result.best(k)), result.answers()):
        if (answer, answer.end) not in given:
            given.add((answer, answer.end))
            yield answer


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
