"""The sections with a comparison's verdict and its tables."""

import math
from typing import NamedTuple

from hornbeam.api.registry import STRATEGIES
from hornbeam.api.wording import duration, headline, short_count, without_folder
from hornbeam.compare.comparison import Comparison, Totals
from hornbeam.compare.timing import finished, spread_text
from hornbeam.engine.run.result import Work
from hornbeam.pages.page import render
from hornbeam.render.markup import Markup

_MAX_ROWS = 1_500


class Cell(NamedTuple):
    """A cell with a `value` is sorted by it, and one without comes last. `bar` is from 0 to 1."""

    text: str
    value: float | None = None
    bar: float | None = None


class Row(NamedTuple):
    """A row of a sortable table: the cells that name it, then those with figures."""

    names: list[str]
    cells: list[Cell]
    # In place of the cells, or after them.
    remark: str = ""


def number(count: int | float | None, text: str | None = None) -> Cell:
    # A count can be too large for a float.
    return Cell(
        text or ("-" if count is None else f"{count:,}"), math.log(count + 1) if count is not None else -1
    )


def unranked(cells: list[Cell]) -> list[Cell]:
    """For the figures of a strategy that has not done all the work, which would make it look best."""
    return [Cell(cell.text) for cell in cells]


def table(names: list[str], columns: list[str], rows: list[Row]) -> Markup:
    """Times get bars, on a logarithmic scale."""
    at = columns.index("time")
    timed = [(row, log) for row in rows if row.cells and (log := row.cells[at].value) is not None]
    low, high = (extreme((log for _, log in timed), default=0) for extreme in (min, max))
    for row, log in timed:
        row.cells[at] = row.cells[at]._replace(bar=0.04 + 0.96 * (log - low) / (high - low or 1))
    return render("table", names=names, columns=columns, rows=rows)


def seconds(time: float) -> Cell:
    return Cell(duration(time), math.log(max(time, 1e-9)))


def _costs(work: Work | Totals) -> list[Cell]:
    return [number(work.steps), number(work.stored), number(work.rebuilt), seconds(work.seconds)]


def summary(comparison: Comparison) -> Markup:
    count, rows = len(comparison.rounds), []
    for name, totals in comparison.totals().items():
        done = [number(totals.finished, f"{totals.finished}/{count}")] if count > 1 else []
        parses = number(totals.parses, short_count(totals.parses if totals.is_counted else None))
        sums = [parses, *_costs(totals), Cell(spread_text(totals.seconds, totals.spread))]
        cells = [
            *done,
            *(sums if totals.finished == count else unranked(sums)),
            seconds(comparison.preparation[name]),
        ]
        rows.append(
            Row([name, STRATEGIES[name].family], cells if totals.finished else [], totals.first_trouble)
        )
    columns = ["parses", "steps", "stored", "rebuilt", "time", "spread", "prepare"]
    if count > 1:
        columns.insert(0, "finished")
    return table(["strategy", "family"], columns, rows)


def section(comparison: Comparison, main: Markup | None = None, has_bars: bool = False) -> Markup:
    """`main` takes the place of the table of totals. Bars show only under the style sheet of a page."""
    rows = [
        Row(
            [round.text, result.strategy],
            [number(result.count, short_count(result.count)), *_costs(result.work)],
        )
        if finished(result)
        else Row([round.text, result.strategy], [], without_folder(headline(result), result))
        for round in comparison.rounds[: _MAX_ROWS // len(comparison.preparation)]
        for result in round.results
    ]
    columns = ["parses", "steps", "stored", "rebuilt", "time"]
    caveats = (totals.caveat(name, len(comparison.rounds)) for name, totals in comparison.totals().items())
    return render(
        "comparison",
        caveats=[] if main else list(filter(None, caveats)),
        has_bars=has_bars,
        comparison=comparison,
        main=main or summary(comparison),
        details=table(["sentence", "strategy"], columns, rows) if comparison.rounds[1:] else None,
        left_out=sum(1 for _ in comparison) - len(rows),
    )
