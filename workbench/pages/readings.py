"""The section with a sentence's trees and its packed forest."""

import math
from typing import NamedTuple

from hornbeam.api.records import first_few, is_long_file, logprob, ranked
from hornbeam.api.wording import outcome, plural, without_folder
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.engine.run.result import Result
from hornbeam.pages.page import render
from hornbeam.render import forests, trees
from hornbeam.render.markup import Markup, tag

# For the trees of a whole page.
MAX_BYTES = 1_000_000
USUAL_TREES = 100
_MAX_PARTS = 4_000
_MAX_PHRASES = 70
# Of a phrase's arguments.
_MAX_LINES = 6


class _Shown(NamedTuple):
    """A drawn tree, with its caption."""

    picture: Markup
    caption: str


class Gallery:
    """Takes results as they come, until the page is full."""

    def __init__(self, is_weighted: bool, max_trees: int) -> None:
        self._is_weighted, self._max_trees = is_weighted, max_trees
        self._parts: list[str] = []
        self._room, self._left_out = MAX_BYTES, 0

    def add(self, sentence: str, result: Result, remark: str = "") -> None:
        if self._room <= 0:
            self._left_out += 1
            return
        is_ranked = self._is_weighted or any(type(token) is Lattice for token in result.input[:1])
        is_long = bool(result) and is_long_file(result, _MAX_PARTS)
        shown, trouble = (
            ([], "this file is too long for a drawing") if is_long else self._trees(result, is_ranked)
        )
        is_known = not result.is_count_deferred
        answers = first_few(result.answers(), 10)[0] if is_known else []
        forest, why_no_forest = (
            _forest(result) if result and not is_long else (None, "it is too large to read")
        )
        part = render(
            "readings",
            sentence=without_folder(sentence, result),
            remark=remark,
            outcome=without_folder(outcome(result), result) if is_known else "parsed",
            is_parsed=bool(result),
            trees=shown,
            is_cut=not is_known or len(shown) < (result.count or 0),
            order="likeliest" if is_ranked else "first",
            trouble=trouble,
            answers=[str(answer)[:2000] for answer in answers if answer.has_arguments],
            forest=forest,
            why_no_forest=why_no_forest,
        )
        self._parts.append(part)
        self._room -= len(part)

    def _trees(self, result: Result, is_ranked: bool) -> tuple[list[_Shown], str | None]:
        found = ranked(result, self._max_trees, arguments=True) if is_ranked else result.trees(arguments=True)
        listed, trouble = first_few(found, self._max_trees)
        total = logprob(result) if is_ranked and not result.is_count_deferred else None
        # The first sentences must leave room for more.
        shown, room = [], self._room // (2 if not self._parts else 8)
        for tree in listed:
            is_large = sum(1 for _ in tree.walk()) > _MAX_PARTS
            picture = (
                tag("pre", str(tree)[:20_000], " … (too large to draw)")
                if is_large
                else trees.as_svg([tree], _MAX_LINES)
            )
            shown.append(_Shown(picture, _probability(tree.logprob, total)))
            if (room := room - len(picture)) < 0 and len(shown) > 1:
                break
        return shown, trouble

    def section(self, left_out: int = 0) -> Markup:
        """So many sentences were `left_out` before they came here."""
        text = "".join(self._parts)
        if more := self._left_out + left_out:
            note = f"The trees of {plural(more, 'more sentence')} are left out, to keep the page small."
            text += tag("p", note, class_="note")
        return Markup(text)


def _probability(own: float | None, total: float | None) -> str:
    if own is None:
        return ""
    weight = f"probability {math.exp(own):.3g}" if -700 < own < 700 else f"log probability {own:.6g}"
    return weight + (
        f", {math.exp(own - total):.1%} of all" if total is not None and math.isfinite(total) else ""
    )


def _forest(result: Result) -> tuple[Markup | None, str]:
    """The picture, or else why there is none."""
    if any(type(token) is Lattice for token in result.tokens):
        return None, "a lattice has no one row of words to draw it over"
    if result.is_count_deferred:
        return None, "the best trees were found without it"
    try:
        forest = result.forest()
    except NoVerdict as stop:
        return None, str(stop)
    if forest.is_infinite:
        return None, "it has cycles"
    if forest.root < 8 * _MAX_PHRASES and len(graph := Readings(forest).graph()) <= _MAX_PHRASES:
        return forests.as_svg(graph, result.tokens), ""
    return None, "it is too large to read"
