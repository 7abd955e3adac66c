"""An LR parser at work: its stacks, its table and its rules. They are shown step by step as in scenes.py."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from hornbeam.engine.lr.table import LrTable
from hornbeam.engine.run.moves import Event
from hornbeam.pages.lr_table import grid
from hornbeam.render.canvas import isolated, path, svg, text, text_width
from hornbeam.render.markup import Markup, tag

_MAX_CELLS = 3_000
_MAX_RULES = 200
_LEFT, _RADIUS, _ROW, _HEAD = 20, 11, 27, 28
# The vertex under all stacks: its number, state and position.
_BOTTOM = (0, 0, 0)


def stacks(events: list[Event], words: list[str]) -> Markup:
    """A state is a circle, after the word that it has reached. Its edges lead left, to the states under it.

    The words and state 0 are a picture apart, which stays in view while the rest scrolls.
    """
    made, lit = {_BOTTOM: 0}, defaultdict(list)
    edges = [(step, *edge) for step, event in enumerate(events, 1) for edge in event.edges]
    for step, top, under, _ in edges:
        made.setdefault(under, step)
        made.setdefault(top, step)
        lit[top[0]].append(step)
    for step, event in enumerate(events, 1):
        lit[event.top or 0].append(step)
    words = words[: max(position for *_, position in made)]
    widths = [
        *(text_width(label, 12, 20) + 50 for *_, label in edges),
        *(text_width(w, max_length=18) + 30 for w in words),
    ]
    gap = min(190, max([96, *widths]))
    rows, places = Counter[int](), {}
    for vertex in list(made)[1:]:
        places[vertex] = (_LEFT + vertex[2] * gap, 20 + _ROW * rows[vertex[2]])
        rows[vertex[2]] += 1
    # An empty phrase at the start needs room on the left for its name.
    shift = gap // 2 if rows[0] else 0
    places = {vertex: (x + shift, y) for vertex, (x, y) in places.items()}

    def circle(vertex: tuple[int, int, int], x: float, y: float) -> Markup:
        shape = tag("circle", cx=x, cy=y, r=_RADIUS, class_="vertex")
        number = text(str(vertex[1]), x, y + 4, font_size=11)
        return tag("g", shape, number, data_step=made[vertex], data_lit=" ".join(map(str, lit[vertex[0]])))

    parts, named = [], set()
    for step, top, under, label in edges:
        (x, y), target = places[top], places.get(under, (_LEFT - _RADIUS, -_RADIUS / 2))
        # All the edges of a state have the same symbol.
        name = [] if top in named else [text(label, x - 15, y - 4, 20, text_anchor="end")]
        named.add(top)
        parts.append(
            tag("g", _edge((x, y), target, gap), name, class_="complete edge", data_step=step, data_lit=step)
        )
    parts += (circle(vertex, x, y) for vertex, (x, y) in places.items())
    head = [circle(_BOTTOM, _LEFT, _HEAD - _RADIUS - 1)]
    head += (
        text(word, _LEFT + shift + (at + 0.5) * gap, 20, 18, class_="word") for at, word in enumerate(words)
    )
    width, height = 2 * _LEFT + shift + len(words) * gap, 12 + _ROW * max(rows.values(), default=0)
    return Markup(
        svg(width, _HEAD, "State 0 and the words", head, "pinned")
        + svg(width, height, "The graph of stacks", parts, "stacks")
    )


def _edge(source: tuple[float, float], target: tuple[float, float], gap: float) -> Markup:
    (x, y), (to_x, to_y) = source, target
    start = ("M", x - _RADIUS, y)
    if x == to_x:
        return path(*start, "C", x - 30, y, x - 30, to_y + 6, to_x - 9, to_y + 6)
    turn, end_x = min(x - _RADIUS, to_x + gap * 0.6), to_x + _RADIUS
    return path(*start, "H", turn, "Q", end_x + 6, y, end_x, to_y + 4 * ((y > to_y) - (y < to_y)))


def table_and_rules(events: list[Event], table: LrTable, lookaheads: list[int]) -> list[Markup]:
    """Of a large table, only the rows and columns that the trace comes to, and the rules that those name."""
    lit: dict[tuple[int, int | None], list[int]] = defaultdict(list)
    reduced: dict[int | None, list[int]] = defaultdict(list)
    for step, event in enumerate(events, 1):
        reduced[event.production].append(step)
        for column in (None, lookaheads[event.position]):
            lit[event.state or 0, column].append(step)
    states: Iterable[int] = range(len(table))
    symbols = [*table.terminals, *table.nonterminals]
    if len(table) * len(symbols) > _MAX_CELLS // 2:
        seen = lookaheads[: max(event.position for event in events) + 1]
        symbols = [symbol for symbol in table.terminals if symbol in seen]
        states = sorted(list(dict.fromkeys(state for state, _ in lit))[: _MAX_CELLS // (len(symbols) + 1)])
    numbers: Iterable[int] = range(1, len(table.numbered_rules))
    if len(table.numbered_rules) > _MAX_RULES:
        cells = (cell for state in states for s, cell in table.actions(state).items() if s in symbols)
        named = {int(entry[2:]) for cell in cells for entry in cell if entry.startswith("re")}
        numbers = sorted(named.union(filter(None, reduced)))
    rules = (
        tag("li", isolated(table.numbered_rules[n][:200]), value=n, data_lit=" ".join(map(str, reduced[n])))
        for n in numbers
    )
    return [grid(table, states, symbols, dict(lit)), tag("ol", rules, class_="rules", aria_label="The rules")]
