"""The packed forest as a graph. A phrase that is built in several ways has a dot for each."""

from collections import Counter
from typing import Any

from hornbeam.dsl.analysis.graphs import components
from hornbeam.dsl.markup import Markup, tag
from hornbeam.engine.pictures.canvas import path, svg, text, text_width
from hornbeam.engine.pictures.trees import dot_string
from hornbeam.engine.reading.ambiguity import Phrase, Readings

_ROW, _MARGIN = 74, 16
Graph = dict[Phrase, list[list[Phrase]]]


def graph_of(readings: Readings) -> Graph:
    """Each phrase with its sequences of daughters."""
    return {fork.phrase: [daughters for _, daughters, _ in fork.ways] for fork in readings.forks(fewest=1)}


def as_dot(graph: Graph, tokens: list[Any]) -> str:
    lines = ["digraph forest {", "  ordering=out", "  node [shape=box, style=rounded]", "  edge [dir=none]"]
    names = {Phrase("", at, at + 1): f"w{at}" for at in range(len(tokens))}
    lines += (f"  w{at} [shape=plaintext, label={dot_string(str(word))}]" for at, word in enumerate(tokens))
    names |= {phrase: f"n{number}" for number, phrase in enumerate(graph)}
    for phrase, ways in graph.items():
        lines.append(f"  {names[phrase]} [label={dot_string(f'{phrase.label} {phrase.start}-{phrase.end}')}]")
        for number, daughters in enumerate(ways):
            source = names[phrase] if len(ways) == 1 else f"{names[phrase]}_{number}"
            lines += [f"  {source} [shape=point]", f"  {names[phrase]} -> {source}"] * (len(ways) > 1)
            lines += (f"  {source} -> {names[daughter]}" for daughter in daughters)
    return "\n".join([*lines, f"  {{rank=same {' '.join(f'w{at}' for at in range(len(tokens)))}}}", "}\n"])


def as_svg(graph: Graph, tokens: list[Any]) -> Markup:
    """A phrase stands over the middle of its words, and higher than all its parts."""
    step = max(
        60, 16 + max(map(text_width, map(str, [*tokens, *(phrase.label for phrase in graph)])), default=0)
    )
    levels = Counter[Phrase]()
    for phrases in components(graph, lambda phrase: [d for way in graph.get(phrase, ()) for d in way]):
        for phrase in filter(graph.__contains__, phrases):
            levels[phrase] = 1 + max((levels[d] for way in graph[phrase] for d in way), default=0)
    height = max(levels.values(), default=0)
    places: dict[Phrase, tuple[float, float]] = {}
    taken: dict[int, float] = {}
    for phrase in sorted(
        [*graph, *(Phrase("", at, at + 1) for at in range(len(tokens)))], key=lambda p: p.start + p.end
    ):
        x = max(
            _MARGIN + step * max(phrase.start + phrase.end, 1) / 2,
            taken.get(levels[phrase], -step) + step - 8,
        )
        places[phrase], taken[levels[phrase]] = (x, _MARGIN + 12 + (height - levels[phrase]) * _ROW), x
    lines, labels = [], []
    for phrase, (x, y) in places.items():
        if phrase not in graph:
            labels.append(text(str(tokens[phrase.start]), x, y + 5, class_="word", font_style="italic"))
            continue
        ways, width = graph[phrase], text_width(phrase.label) + 14
        for number, daughters in enumerate(ways):
            route: list[str | float] = []
            dot = (x + 20 * (number - (len(ways) - 1) / 2), y + 30) if len(ways) > 1 else (x, y + 11)
            for end_x, end_y in map(places.__getitem__, daughters):
                route += ("M", *dot, "Q", end_x, dot[1] + 10, end_x, end_y - 11)
            mark = [tag("circle", cx=dot[0], cy=dot[1], r=4)] * (len(ways) > 1)
            lines.append(
                tag(
                    "g",
                    path("M", x, y + 11, "L", *dot, *route),
                    mark,
                    class_=f"way{number % 4}" if mark else None,
                )
            )
        box = tag(
            "rect",
            x=x - width / 2,
            y=y - 11,
            width=width,
            height=22,
            rx=11,
            fill="none",
            stroke="currentColor",
        )
        words = tag("title", " ".join(map(str, tokens[phrase.start : phrase.end])))
        labels.append(
            tag("g", words, box, text(phrase.label, x, y + 5), class_="packed" if ways[1:] else "phrase")
        )
    width = max(taken.values(), default=0) + step / 2 + _MARGIN
    return svg(width, height * _ROW + 2 * _MARGIN + 20, "The packed forest", lines + labels, "forest")
