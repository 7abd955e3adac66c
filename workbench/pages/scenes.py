"""Each family of strategies at work.

A scene is drawn once, as it is after the last step. An element appears at its `data-step`, is lit at the steps in
its `data-lit`, and fades at its `data-dead`. A step here is a move of a trace, and they count from 1.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from hornbeam.dsl.model.errors import display_width, legible
from hornbeam.engine.run.moves import Event, Span, Trace
from hornbeam.render.canvas import isolated, path, svg, text, text_width
from hornbeam.render.markup import Markup, tag

_MARKS = {
    "parse": "✓ a parse",
    "fails": "✕ dead end",
    "again": "↻ found before",
    "stored": "→ into the table",
    "packed": "→ packed",
    "loops": "∞ loops",
    "open": "… still open",
    "": "",
}
_DOTS_A_ROW = 10


def _steps(steps: Iterable[int]) -> str:
    return " ".join(map(str, steps))


def _fate(event: Event, is_followed: bool) -> str:
    if event.is_parse:
        return "parse"
    if event.outcome in ("fails", "again", "loops", "stored", "packed"):
        return event.outcome
    if is_followed:
        return ""
    return "open" if event.is_open else "fails"


def search_tree(traced: Trace) -> Markup:
    """One step to a row. Only where the search has a choice does it branch to the right."""
    events = dict(enumerate(traced.events, 1))
    children: dict[int, list[int]] = defaultdict(list)
    last = {step: step for step in events}
    is_alive = {
        step: event.is_parse or event.is_open or event.outcome in ("stored", "packed")
        for step, event in events.items()
    }
    for step in reversed(events):
        if parent := events[step].parent:
            last[parent] = max(last[parent], last[step])
            is_alive[parent] |= is_alive[step]
        children[parent].insert(0, step)
    for siblings in children.values():
        # Shift-reduce makes all its choices before it follows any, and then the last first.
        siblings.sort(key=last.__getitem__)
    parts, places, width = [], {0: (10, 0)}, 200.0
    todo = children[0][::-1]
    while todo:
        event = events[step := todo.pop()]
        todo += children[step][::-1]
        above = places[event.parent]
        indent = 16 if len(children[event.parent]) > 1 else 0
        x, y = places[step] = above[0] + indent, 22 * len(places) - 8
        fate, label = _fate(event, bool(children[step])), f"{event.action} {event.detail}"[:80]
        mark = tag("tspan", _MARKS[fate], dx=10, class_="mark")
        parts.append(
            tag(
                "g",
                path("M", above[0], above[1] + 4, "V", y, "H", x),
                tag("circle", cx=x, cy=y, r=4),
                tag("text", isolated(label, "tspan"), mark, x=x + 10, y=y + 4, text_anchor="start"),
                class_=fate or None,
                data_step=step,
                data_lit=step,
                data_dead=None if is_alive[step] else last[step] + 1,
            )
        )
        width = max(width, x + 40 + 8 * display_width(label + _MARKS[fate]))
    return svg(width, 22 * len(places), "The search tree", parts, "search")


def _spans(events: list[Event]) -> dict[Span, list[int]]:
    """Each item and constituent, with the step that made it and then those that used it."""
    found: dict[Span, list[int]] = {}
    for step, event in enumerate(events, 1):
        for span in (*event.made, *(span for span in event.used if span in found)):
            found.setdefault(span, []).append(step)
    return found


def _word_steps(events: list[Event]) -> dict[int, list[int]]:
    found = defaultdict(list)
    for step, event in enumerate(events, 1):
        for span in (span for span in event.used if span.is_word):
            found[span.start].append(step)
    return found


def _pack(extents: dict[Span, tuple[float, float]]) -> dict[Span, int]:
    """A level for each, such that none overlap and the short ones are nearest to the words."""
    levels: list[list[tuple[float, float]]] = []
    found = {}
    for span in sorted(extents, key=lambda span: span.end - span.start):
        left, right = extents[span]
        taken = (at for at, level in enumerate(levels) if any(left < b and a < right for a, b in level))
        found[span] = max(taken, default=-1) + 1
        levels += [[] for _ in range(found[span] + 1 - len(levels))]
        levels[found[span]].append((left, right))
    return found


def chart(events: list[Event], words: list[str]) -> Markup:
    """Phrases are arcs over the words. Under them are dashed arcs for unfinished rules, and dots for predictions."""
    spans, word_steps = _spans(events), _word_steps(events)
    step = max([96, *(text_width(word) + 34 for word in words)])
    predictions: dict[int, list[Span]] = defaultdict(list)
    for span in [span for span in spans if span.start == span.end and not span.is_complete]:
        predictions[span.start].append(span)
    band = 8 * math.ceil(max(map(len, predictions.values()), default=0) / _DOTS_A_ROW)
    extents = {}
    for span in (span for span in spans if span.start < span.end or span.is_complete):
        left, right, room = 20 + span.start * step, 20 + span.end * step, text_width(span.text, 12, 34) + 8
        extents[span] = (left, max(right, left + room + (16 if left == right else 0)))
    levels = [
        _pack({span: extents[span] for span in extents if span.is_complete == side}) for side in (True, False)
    ]
    base = 46 + 22 * max(levels[0].values(), default=0)
    parts, edges = [], [20.0 + len(words) * step, *(right for _, right in extents.values())]
    for start, found in predictions.items():
        for at, span in enumerate(found):
            x, y = 32 + start * step + 8 * (at % _DOTS_A_ROW), base + 18 + 8 * (at // _DOTS_A_ROW)
            edges.append(x)
            dot = tag("circle", tag("title", span.text), cx=x, cy=y, r=3)
            parts.append(
                tag("g", dot, class_="active", data_step=spans[span][0], data_lit=_steps(spans[span]))
            )
    for span in extents:
        steps, direction = spans[span], -1 if span.is_complete else 1
        left, right = extents[span]
        y = (
            base
            + direction * (26 + 22 * levels[not span.is_complete][span])
            + (band + 6 if direction > 0 else 0)
        )
        if span.start == span.end:
            shape = path("M", left, y, "a", 6, 6, 0, 1, 0, 0, -0.1)
            label = text(span.text, left + 16, y + 4, 34, text_anchor="start")
        else:
            end, y = 20 + span.end * step, y + 6 if direction > 0 else y
            foot, shoulder = base + direction * 10, y - direction * 12
            bend = ("Q", left + 2, y, left + 14, y, "H", end - 14, "Q", end - 2, y, end - 2, shoulder)
            shape = path("M", left + 2, foot, "V", shoulder, *bend, "V", foot)
            label = text(span.text, (left + right) / 2, y - 4, 34)
        kind = "complete" if span.is_complete else "active"
        parts.append(tag("g", shape, label, class_=kind, data_step=steps[0], data_lit=_steps(steps)))
    for at in range(len(words) + 1):
        parts += (
            tag("circle", cx=20 + at * step, cy=base, r=10, class_="vertex"),
            text(str(at), 20 + at * step, base + 4, font_size=11),
        )
    parts += (
        text(word, 20 + (at + 0.5) * step, base + 5, class_="word", data_lit=_steps(word_steps[at]))
        for at, word in enumerate(words)
    )
    width = max(edges) + 20
    return svg(width, base + band + 56 + 22 * max(levels[1].values(), default=0), "The chart", parts, "chart")


def triangle(events: list[Event], words: list[str]) -> Markup:
    """The cell in row i and column j has what covers the words from i to j."""
    cells = defaultdict(list)
    for span, steps in _spans(events).items():
        kind = "complete" if span.is_complete else "active"
        cells[span.start, span.end].append(
            tag("div", isolated(span.text), class_=kind, data_step=steps[0], data_lit=_steps(steps))
        )
    ends, word_steps = (
        range(1, min(len(words), max((end for _, end in cells), default=0) + 12) + 1),
        _word_steps(events),
    )
    headings = (
        tag("th", legible(words[end - 1]), class_="word", data_lit=_steps(word_steps[end - 1]))
        for end in ends
    )
    rows = (
        tag(
            "tr",
            tag("th", str(start), scope="row"),
            (tag("td", cells[start, end], class_="cell" if start < end else None) for end in ends),
        )
        for start in range(len(ends))
    )
    return tag(
        "table", tag("thead", tag("tr", tag("th", "from"), headings)), tag("tbody", rows), class_="triangle"
    )
