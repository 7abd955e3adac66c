"""The packed forest as a graph. A phrase that is built in several ways has a dot for each."""

from collections import Counter, defaultdict
from typing import Any

from hornbeam.engine.reading.ambiguity import Graph, Phrase
from hornbeam.render.canvas import FONT_SIZE, path, svg, text, text_width
from hornbeam.render.markup import Markup, tag
from hornbeam.render.trees import dot_string

_ROW, _MARGIN, _GAP, _NARROWEST = 74, 16, 14, 60
# Half the height of a phrase, and the room between two dots, and between two edges to one daughter.
_RADIUS, _DOTS, _REPEAT = 11, 18, 6


def _with_leaves(graph: Graph, tokens: list[Any]) -> tuple[Graph, dict[Phrase, str]]:
    """The graph with an ε under each empty rule, and its leaves in order."""
    graph = {
        phrase: [way or [Phrase("", phrase.start, phrase.end)] for way in ways]
        for phrase, ways in graph.items()
    }
    leaves = {Phrase("", at, at + 1): str(token) for at, token in enumerate(tokens)}
    daughters = {daughter for ways in graph.values() for way in ways for daughter in way}
    leaves |= dict.fromkeys(daughters - graph.keys() - leaves.keys(), "ε")
    return graph, dict(sorted(leaves.items()))


def as_dot(graph: Graph, tokens: list[Any]) -> str:
    graph, leaves = _with_leaves(graph, tokens)
    lines = ["digraph forest {", "  ordering=out", "  node [shape=box, style=rounded]", "  edge [dir=none]"]
    names = {phrase: f"n{number}" for number, phrase in enumerate([*leaves, *graph])}
    lines += (f"  {names[leaf]} [shape=plaintext, label={dot_string(word)}]" for leaf, word in leaves.items())
    for phrase, ways in reversed(graph.items()):
        lines.append(f"  {names[phrase]} [label={dot_string(f'{phrase.label} {phrase.start}-{phrase.end}')}]")
        for number, daughters in enumerate(ways):
            source = names[phrase]
            if len(ways) > 1:
                source += f"_{number}"
                lines += [f"  {source} [shape=point]", f"  {names[phrase]} -> {source}"]
            lines += (f"  {source} -> {names[daughter]}" for daughter in daughters)
    return "\n".join([*lines, f"  {{rank=same {' '.join(names[leaf] for leaf in leaves)}}}", "}\n"])


class _Layout:
    """A phrase stands over the middle of its words, in a row higher than all its parts.

    In each row that they cross, the edges to a daughter have a lane of their own, so they pass behind nothing.
    """

    def __init__(self, graph: Graph, leaves: dict[Phrase, str]) -> None:
        self._graph = graph
        self.rows = dict.fromkeys(leaves, 0)
        # By daughter, the row of its highest mother.
        reach: dict[Phrase, int] = {}
        for phrase, ways in graph.items():
            daughters = {daughter for way in ways for daughter in way}
            row = self.rows[phrase] = 1 + max(self.rows[daughter] for daughter in daughters)
            reach |= {daughter: max(row, reach.get(daughter, 0)) for daughter in daughters}
        self.height = max(self.rows.values())
        # By row, where each phrase is, or its lane.
        self._xs = [self._leaf_row(leaves)]
        firsts = {leaf.start: x for leaf, x in self._xs[0].items() if leaf.start < leaf.end}
        for row in range(1, self.height + 1):
            wishes: dict[Phrase, tuple[float, float]] = {
                daughter: (x, _GAP) for daughter, x in self._xs[-1].items() if reach.get(daughter, 0) > row
            }
            for phrase in (phrase for phrase in graph if self.rows[phrase] == row):
                if phrase.start == phrase.end:
                    x = self._xs[0][Phrase("", phrase.start, phrase.end)]
                else:
                    x = (firsts[phrase.start] + firsts[phrase.end - 1]) / 2
                wishes[phrase] = x, self._room(phrase)
            self._xs.append(_spread(wishes))
        extents = [(self._xs[self.rows[phrase]][phrase], self._room(phrase) / 2) for phrase in graph]
        extents += [(x, 0) for xs in self._xs for x in xs.values()]
        self._left = min(0, *(x - half for x, half in extents))
        self.width = max(self._right, *(x + half for x, half in extents)) - self._left + 2 * _MARGIN

    def _room(self, phrase: Phrase) -> float:
        return max(_box_width(phrase), _DOTS * len(self._graph.get(phrase, ()))) + _GAP

    def _leaf_row(self, leaves: dict[Phrase, str]) -> dict[Phrase, float]:
        """A word gets the room of the widest row of phrases that cover just it."""
        above: dict[Phrase, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for phrase in self._graph:
            above[Phrase("", phrase.start, phrase.end)][self.rows[phrase]] += self._room(phrase)
        xs, self._right = {}, 0.0
        for leaf, word in leaves.items():
            room = max(_NARROWEST, text_width(word, max_length=None) + _GAP, *above[leaf].values())
            xs[leaf] = self._right + room / 2
            self._right += room
        return xs

    def place(self, phrase: Phrase, row: int | None = None) -> tuple[float, float]:
        """Of a phrase, or of its lane in a higher row."""
        row = self.rows[phrase] if row is None else row
        return self._xs[row][phrase] - self._left + _MARGIN, _MARGIN + 12 + (self.height - row) * _ROW


def _spread(wishes: dict[Phrase, tuple[float, float]]) -> dict[Phrase, float]:
    """Each wishes for a middle and needs some room. Those that would overlap form a run around their wishes."""
    runs: list[tuple[float, float, list[Phrase]]] = []
    for phrase in sorted(wishes, key=lambda phrase: (wishes[phrase][0], phrase.start + phrase.end)):
        middle, room = wishes[phrase]
        left, members = middle - room / 2, [phrase]
        while runs and runs[-1][0] + runs[-1][1] > left:
            before, its_room, others = runs.pop()
            left = (before * its_room + (left - its_room) * room) / (its_room + room)
            room, members = its_room + room, others + members
        runs.append((left, room, members))
    xs = {}
    for left, _, members in runs:
        for phrase in members:
            xs[phrase] = left + wishes[phrase][1] / 2
            left += wishes[phrase][1]
    return xs


def _box_width(phrase: Phrase) -> float:
    return text_width(phrase.label, FONT_SIZE, max_length=None) + 16


def as_svg(graph: Graph, tokens: list[Any]) -> Markup:
    graph, leaves = _with_leaves(graph, tokens)
    layout = _Layout(graph, leaves)
    parts = [_way(layout, phrase, ways, at) for phrase, ways in graph.items() for at in range(len(ways))]
    for leaf, word in leaves.items():
        x, y = layout.place(leaf)
        style = {"class_": "word", "font_style": "italic"} if leaf.start < leaf.end else {"opacity": 0.6}
        parts.append(text(word, x, y + 5, None, **style))
    for phrase, ways in graph.items():
        (x, y), width = layout.place(phrase), _box_width(phrase)
        box = tag(
            "rect",
            x=x - width / 2,
            y=y - _RADIUS,
            width=width,
            height=2 * _RADIUS,
            rx=_RADIUS,
            fill="none",
            stroke="currentColor",
        )
        words = tag("title", " ".join(map(str, tokens[phrase.start : phrase.end])))
        label = text(phrase.label, x, y + 5, None)
        parts.append(tag("g", words, box, label, class_="packed" if ways[1:] else "phrase"))
    return svg(layout.width, layout.height * _ROW + 2 * _MARGIN + 20, "The packed forest", parts, "forest")


def _way(layout: _Layout, phrase: Phrase, ways: list[list[Phrase]], at: int) -> Markup:
    (x, y), is_packed = layout.place(phrase), len(ways) > 1
    dot = (x + _DOTS * (at - (len(ways) - 1) / 2), y + 28) if is_packed else (x, y + _RADIUS)
    route: list[str | float] = ["M", x, y + _RADIUS, "L", *dot]
    for daughter, times in Counter(ways[at]).items():
        for time in range(times):
            shift = _REPEAT * (time - (times - 1) / 2) / max(times - 1, 1)
            rows = range(layout.rows[phrase] - 1, layout.rows[daughter] - 1, -1)
            places = [layout.place(daughter, row) for row in rows]
            route += _edge(dot, [(to_x + shift, to_y - _RADIUS) for to_x, to_y in places])
    if not is_packed:
        return tag("g", path(*route))
    return tag("g", path(*route), tag("circle", cx=dot[0], cy=dot[1], r=4), class_=f"way{at % 4}")


def _edge(source: tuple[float, float], stops: list[tuple[float, float]]) -> list[str | float]:
    """It goes straight down through each row, and bends only between them."""
    x, y = stops[0]
    route: list[str | float] = ["M", *source, "C", source[0], source[1] + 20, x, source[1] + 4, x, y]
    for to_x, to_y in stops[1:]:
        middle = (y + 2 * _RADIUS + to_y) / 2
        route += ("V", y + 2 * _RADIUS, "C", x, middle, to_x, middle, to_x, to_y)
        x, y = to_x, to_y
    return route
