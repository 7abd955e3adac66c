"""Whether the results of several strategies for one sentence are the same."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from hornbeam.api.wording import shortened, without_folder
from hornbeam.compare.timing import finished
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict
from hornbeam.engine.run.result import Result

# Trees and answers are compared in full if there are no more than this.
_MAX_COMPARED = 100
_MAX_TOKENS_FOR_TREES = 10_000


def differences(results: list[Result]) -> list[str]:
    """Each in words."""
    return [*_in_exceptions(results), *_in_parses(results)]


def _in_exceptions(results: list[Result]) -> Iterator[str]:
    """An exception is the grammar's own doing, unlike a limit, so it counts as a result."""
    thrown = [result for result in results if type(result.stop) is GoalThrew]
    if thrown and (done := [result.strategy for result in results if finished(result)]):
        cause = without_folder(shortened(thrown[0].message or "", 300), thrown[0])
        yield (
            f"a goal threw an exception under {', '.join(result.strategy for result in thrown)} ({cause}), but not "
            f"under {', '.join(done)}. Strategies try different dead ends, so a goal must fail there and not throw."
        )


def _in_parses(results: list[Result]) -> Iterator[str]:
    done = [result for result in results if finished(result)]
    counted = [result for result in done if result.count is not None]
    if len(verdicts := _grouped(done, lambda result: str(result.status))) > 1:
        yield "; ".join(f"{status} by {', '.join(names)}" for status, names in verdicts.items())
    elif len(counts := _grouped(counted, lambda result: result.count)) > 1:
        yield "; ".join(f"{count} parses from {', '.join(names)}" for count, names in counts.items())
    elif len(counted) > 1:
        yield from _unlike("answer", _grouped(counted, lambda result: _listed(result.answers())))
        if (counted[0].count or 0) <= _MAX_COMPARED and len(counted[0].input) <= _MAX_TOKENS_FOR_TREES:
            yield from _unlike("tree", _grouped(counted, lambda result: _listed(result.trees())))


def _grouped(results: list[Result], feature: Callable[[Result], Any]) -> dict[Any, list[str]]:
    groups: dict[Any, list[str]] = {}
    for result in results:
        groups.setdefault(feature(result), []).append(result.strategy)
    return groups


def _listed(items: Iterator[Any]) -> frozenset[str] | bool | None:
    """The items as text; True if they are too many, and None if they cannot be read."""
    try:
        texts = [str(item) for item in islice(items, _MAX_COMPARED + 1)]
    except NoVerdict:
        return None
    return len(texts) > _MAX_COMPARED or frozenset(texts)


def _unlike(what: str, groups: dict[Any, list[str]]) -> Iterator[str]:
    groups.pop(None, None)
    if len(groups) < 2:
        return
    if True in groups:
        yield f"more than {_MAX_COMPARED} {what}s only from {', '.join(groups[True])}"
        return
    for text in sorted(frozenset.union(*groups) - frozenset.intersection(*groups))[:5]:
        names = [name for texts, group in groups.items() if text in texts for name in group]
        yield f"the {what} {shortened(text, 1000)} only from {', '.join(names)}"
