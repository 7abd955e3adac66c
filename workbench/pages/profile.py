"""A profile as a page: its table and advice, the grammar shaded by waste, and the input by how often it was read."""

import math
import os
from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

from hornbeam.api.wording import large_count
from hornbeam.dsl.model.source import Source
from hornbeam.pages import results
from hornbeam.pages.page import render
from hornbeam.profiling.profile import Profile, Row
from hornbeam.render.markup import Markup

_MAX_ROWS, _MAX_INPUTS, _MAX_TOKENS = 200, 5, 20_000
# Of a longer file, only the rules with the most waste are shown.
_MAX_LINES = 400
_SHADES = 5


class Stretch(NamedTuple):
    """Some text, the figure that belongs to it, and its shade from 0 up."""

    text: str
    figure: str
    shade: int


def section(profile: Profile) -> Markup:
    rows = list(profile)
    table = [
        results.Row(
            [row.nonterminal, "yes" if row.table else ""],
            [results.number(n, large_count(n)) for n in row[1:5]],
        )
        for row in rows[:_MAX_ROWS]
    ]
    inputs = zip(profile.results[:_MAX_INPUTS], profile.by_input, strict=False)
    return render(
        "profile",
        profile=profile,
        table=render("table", names=["nonterminal", "table"], columns=Row._fields[1:5], rows=table),
        left_out=len(rows) - len(table),
        sources=_sources(profile),
        inputs=[
            _shaded_input(result.input, found.reads, profile.reads_characters) for result, found in inputs
        ],
        most_reads=large_count(max(max(found.reads, default=0) for found in profile.by_input[:_MAX_INPUTS])),
    )


def _shade(count: int, most: int) -> int:
    """On a logarithmic scale. Only nothing has no shade."""
    return math.ceil(_SHADES * math.log(count + 1) / math.log(most + 1) - 1e-9) if count > 0 else 0


def _sources(profile: Profile) -> dict[str, list[tuple[int, Stretch]]]:
    """By file, its lines with their numbers."""
    grammar, waste = profile.grammar, dict[str, Counter[int]]()
    for number, rule in enumerate(grammar.rules):
        if not rule.place.is_built_in and rule.place.file in grammar.report.sources.keys() - set(
            grammar.report.private_files
        ):
            waste.setdefault(rule.place.file, Counter())[rule.place.line] += profile.total.wasted_in_rule[
                number
            ]
    most = max((count for lines in waste.values() for count in lines.values()), default=0)
    return {
        os.path.basename(file): _shaded_lines(grammar.report.sources[file], lines, most)
        for file, lines in waste.items()
        if file == grammar.file or lines.total()
    }


def _shaded_lines(source: Source, waste: Counter[int], most: int) -> list[tuple[int, Stretch]]:
    """A rule's shade goes on over the indented lines that follow it."""
    lines, found, count = source.text.rstrip().split("\n"), [], 0
    least = 0 if len(lines) <= _MAX_LINES else max(1, min(n for _, n in waste.most_common(_MAX_LINES // 4)))
    for number, line in enumerate(lines, 1):
        if number in waste or not line[:1].isspace():
            count = waste[number]
        if count >= least:
            figure = large_count(count) if count and number in waste else ""
            found.append((number, Stretch(line[:500], figure, _shade(count, most))))
    return found[:_MAX_LINES]


def _shaded_input(tokens: list[Any] | str, reads: list[int], are_characters: bool) -> list[Stretch]:
    """Of a long input, the part around the token that was read most."""
    most, gap = max(reads, default=0), "" if are_characters else " "
    start = max(0, min(reads.index(most) - _MAX_TOKENS // 2, len(reads) - _MAX_TOKENS)) if reads else 0
    shown = list(zip(tokens, reads, strict=True))[start : start + _MAX_TOKENS]
    stretches = [
        Stretch(
            "".join(str(token) + gap for token, _ in run), large_count(count), _shade(count - 1, most - 1)
        )
        for count, run in groupby(shown, key=lambda pair: pair[1])
    ]
    before, after = (
        [Stretch(" … ", "", 0)] if count else [] for count in (start, len(reads) - start - len(shown))
    )
    return before + stretches + after
