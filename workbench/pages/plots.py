"""Steps and time against the length of the sentence, on logarithmic axes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hornbeam.api.registry import STRATEGIES
from hornbeam.api.wording import duration
from hornbeam.compare.growth import Curve
from hornbeam.engine.run.result import Work
from hornbeam.pages.page import render
from hornbeam.pages.results import Row, number, seconds, table, unranked
from hornbeam.render.canvas import path, svg, text
from hornbeam.render.markup import Markup, tag

_LEFT, _RIGHT, _TOP, _BOTTOM, _WIDTH = 62, 420, 30, 380, 590
_LINE = 16
_DASHES = (None, "7 3", "2 3")


class _Axis(NamedTuple):
    """A logarithmic scale, from the positive values `low` to `high` onto the coordinates `first` to `last`."""

    low: float
    high: float
    first: float
    last: float

    def __call__(self, value: float) -> float:
        share = math.log(value / self.low) / (math.log(self.high / self.low) or 1)
        return round(self.first + share * (self.last - self.first), 1)

    def ticks(self, factors: tuple[float, ...]) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        found = [factor * 10.0**power for power in powers for factor in factors]
        return [tick for tick in found if self.low * 0.999 <= tick <= self.high * 1.001]


def growth(curves: dict[str, Curve]) -> Markup:
    rows = []
    for name, curve in curves.items():
        cells = [
            cell
            for length, work in curve.points[-1:]
            for cell in (number(length), number(work.steps), seconds(work.seconds))
        ]
        if curve.end:
            cells[1:] = unranked(cells[1:])
        rows.append(Row([name, STRATEGIES[name].family, curve.growth() if cells else ""], cells, curve.end))
    plots = [
        _plot(curves, "Steps", lambda work: work.steps, _round_number),
        _plot(curves, "Time", lambda work: work.seconds, duration),
    ]
    return render(
        "growth",
        plots=plots,
        table=table(["strategy", "family", "growth of steps"], ["words", "steps", "time"], rows),
    )


def _round_number(value: float) -> str:
    scale, unit = next(pair for pair in ((1e9, " G"), (1e6, " M"), (1e3, " k"), (1, "")) if value >= pair[0])
    return f"{value / scale:g}{unit}"


def _plot(
    curves: dict[str, Curve], title: str, measure: Callable[[Work], float], show: Callable[[float], str]
) -> str:
    series = {
        name: points
        for name, curve in curves.items()
        if (points := [(length, measure(work)) for length, work in curve.points if length and measure(work)])
    }
    if not series:
        return ""
    lengths, values = zip(*(point for points in series.values() for point in points), strict=True)
    across = _Axis(min(lengths), max(lengths), _LEFT + 8, _RIGHT - 8)
    up = _Axis(
        10.0 ** math.floor(math.log10(min(values))), 10.0 ** math.ceil(math.log10(max(values))), _BOTTOM, _TOP
    )
    parts = [
        text(title, _LEFT, 16, text_anchor="start", font_weight=600),
        text("words", (_LEFT + _RIGHT) / 2, _BOTTOM + 40),
    ]
    for tick in up.ticks((1,)):
        parts.append(path("M", _LEFT, up(tick), "H", _RIGHT, class_="grid"))
        parts.append(text(show(tick), _LEFT - 6, up(tick) + 4, text_anchor="end", class_="tick"))
    for tick in across.ticks((1, 2, 3, 5, 7) if across.high < 40 * across.low else (1, 3)) or [across.low]:
        parts.append(path("M", across(tick), _TOP, "V", _BOTTOM, class_="grid"))
        parts.append(text(f"{tick:g}", across(tick), _BOTTOM + 18, class_="tick"))
    # Each line is named at its end, so that no colour has to be told from another.
    order = sorted(series, key=lambda name: -series[name][-1][1])
    label_y = 0.0
    for rank, name in enumerate(order):
        places = [(across(length), up(value)) for length, value in series[name]]
        x, y = places[-1]
        label_y = min(max(y, label_y + _LINE), _BOTTOM + 10 - _LINE * (len(order) - 1 - rank))
        style = list(curves).index(name)
        route = [step for at, place in enumerate(places) for step in ("L" if at else "M", *place)]
        end = path("M", x - 5, y - 5, "l", 10, 10, "m", 0, -10, "l", -10, 10, class_="line")
        parts.append(
            tag(
                "g",
                tag("title", f"{name}: {'; '.join(filter(None, (curves[name].growth(), curves[name].end)))}"),
                path(*route, class_="line", stroke_dasharray=_DASHES[style // 6 % 3]),
                end if curves[name].end else tag("circle", cx=x, cy=y, r=3),
                path("M", x + 7, y, "H", _RIGHT + 2, "L", _RIGHT + 18, label_y, class_="leader"),
                text(name, _RIGHT + 22, label_y + 4, text_anchor="start", font_size=13),
                class_=f"series way{style % 6}",
            )
        )
    return svg(_WIDTH, _BOTTOM + 48, f"{title} against words, for each strategy", parts, "plot")
