"""What a notebook shows of Hornbeam's objects, and the exports of a tree."""

import math
import os
from itertools import islice

from hornbeam.compare.comparison import Comparison
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.result import Result
from hornbeam.render.markup import tag
from hornbeam.render.trees import as_dot, as_latex, as_svg

_MAX_SOURCE_LINES, _MAX_TREES, _MAX_LABEL_LINES = 60, 3, 6
_COUNTS_IN_WORDS = {None: "parsed", 1: "1 parse", math.inf: "infinitely many parses"}


def drawn(form: str, thing: object) -> str:
    """A tree has the forms svg, dot and latex. All else is HTML."""
    match thing:
        case Tree():
            # A plain str, not markup.
            return as_svg([thing])[:] if form == "svg" else (as_dot if form == "dot" else as_latex)([thing])
        case Grammar():
            return _grammar(thing)
        case Result():
            return _result(thing)
        case Comparison():
            # Only these two need Jinja, which is slow to import.
            from hornbeam.pages import results

            return results.section(thing)
        case _ if type(thing).__name__ == "Profile":
            # By its name, since to import the class would load the machine.
            from hornbeam.pages import profile

            return profile.section(thing)  # type: ignore[arg-type]
    raise TypeError(f"cannot draw a {type(thing).__name__}")


def _grammar(grammar: Grammar) -> str:
    lines = grammar.report.sources[grammar.file].text.rstrip().split("\n")
    if len(lines) > _MAX_SOURCE_LINES:
        lines[_MAX_SOURCE_LINES:] = ["…"]
    name = tag("b", os.path.basename(grammar.file))
    return tag("div", name, f": {len(grammar.rules):,} rules", tag("pre", "\n".join(lines)))


def _result(result: Result) -> str:
    heading = tag("b", tag("bdi", " ".join(map(str, result.tokens))))
    if not result:
        return tag("div", heading, tag("pre", f"{result.status}: {result.message}"))
    is_ranked = result.is_count_deferred or result.forest().rules.plan.grammar.weighted
    found = (
        result.best(_MAX_TREES, arguments=True)
        if is_ranked
        else islice(result.trees(arguments=True), _MAX_TREES)
    )
    figures = []
    for tree in found:
        caption = tag("figcaption", f"log probability {tree.logprob or 0:.4g}") if is_ranked else ""
        figures.append(tag("figure", as_svg([tree], _MAX_LABEL_LINES), caption))
    count = None if result.is_count_deferred else result.count
    summary = _COUNTS_IN_WORDS.get(count) or f"{count:,} parses"
    if (count or math.inf) > len(figures):
        summary += f"; the {'likeliest' if is_ranked else 'first'} {len(figures)}"
    return tag("div", heading, f": {summary}", figures)
