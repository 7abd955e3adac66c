"""The page of `compare`: the verdict and the costs, the trees, and each algorithm at work."""

from collections import defaultdict

from hornbeam.compare.comparison import Comparison, Contest, Round
from hornbeam.compare.growth import Curve
from hornbeam.engine.run.moves import Trace
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.tracing import can_be_traced, trace
from hornbeam.pages import plots, results, stepper
from hornbeam.pages.readings import USUAL_TREES, Gallery

_MAX_SENTENCES = 3
_MAX_MOVES = 150
_SECONDS_A_TRACE = 0.3
# The stepper opens with the first two of these that are there.
_FAVOURITES = ("left-corner", "glr", "earley", "descent")


def sections(contest: Contest, comparison: Comparison, is_growing: bool) -> dict[str, str]:
    curves: dict[str, Curve] = defaultdict(Curve)
    for result in comparison if is_growing else ():
        curves[result.strategy].add(result)
    gallery = Gallery(contest.grammar.weighted, USUAL_TREES)
    rounds, max_sentences = comparison.rounds, 1 if is_growing else _MAX_SENTENCES
    for round in rounds[:max_sentences]:
        # A tabular parser has its forest ready.
        best = max(
            round.results, key=lambda r: (r.count is not None, bool(r), not r.strategy.startswith("prolog-"))
        )
        gallery.add(round.text, best)
    return {
        "Comparison": results.section(
            comparison, plots.growth(curves) if is_growing else None, has_bars=True
        ),
        "Trees": gallery.section(left_out=len(rounds[max_sentences:])),
        "Step by step": stepper.section(contest.grammar, _traces(contest, rounds[0]), rounds[0].text),
    }


def _traces(contest: Contest, round: Round) -> list[tuple[Runner, Trace]]:
    """Watching is slow, so each run is cut short, and the outcome is taken from the comparison."""
    found = []
    for result in sorted(round.results, key=lambda r: (*_FAVOURITES, r.strategy).index(r.strategy)):
        if can_be_traced(runner := contest.parsers[result.strategy].runner):
            traced = trace(runner, result.input, _MAX_MOVES, _SECONDS_A_TRACE, contest.first)
            is_cut = traced.is_cut or traced.result.status == "timeout"
            found.append((runner, traced._replace(result=result, is_cut=is_cut)))
    return sorted(found, key=lambda pair: not pair[1].events)
