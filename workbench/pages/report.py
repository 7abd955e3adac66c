"""The page of `compare`: the verdict and the costs, the trees, and each algorithm at work."""

from collections import defaultdict

from hornbeam.api.wording import without_folder
from hornbeam.compare.comparison import Comparison, Contest, Round
from hornbeam.compare.growth import Curve
from hornbeam.engine.native.verdicts import NoVerdict
from hornbeam.engine.run.moves import Trace
from hornbeam.engine.run.routing import Engine
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.tracing import can_be_traced, trace
from hornbeam.pages import plots, profile, results, stepper
from hornbeam.pages.readings import USUAL_TREES, Gallery
from hornbeam.profiling.profile import Profile
from hornbeam.profiling.trials import Trials
from hornbeam.render.markup import tag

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
        "Profile": _profile(contest, rounds[:max_sentences]),
        "Trees": gallery.section(left_out=len(rounds[max_sentences:])),
        "Step by step": stepper.section(contest.grammar, _traces(contest, rounds[0]), rounds[0].text),
    }


def _profile(contest: Contest, rounds: list[Round]) -> str:
    """None of a trusted grammar with effects, as it would repeat them."""
    parser = next(iter(contest.parsers.values()))
    if parser.has_effects and parser.setup.trust:
        return ""
    options = contest.options | {"timeout": contest.timeout}
    trials = Trials([round.results[0].input for round in rounds], contest.first, contest.partial, options)
    try:
        return profile.section(Profile(contest.grammar, trials, is_muted=True))
    except NoVerdict as stop:
        return tag("p", f"There is no profile: {without_folder(str(stop), rounds[0].results[0])}")


def _traces(contest: Contest, round: Round) -> list[tuple[Runner, Trace]]:
    """Watching is slow, so each run is cut short, and the outcome is taken from the comparison."""
    found = []
    for result in sorted(round.results, key=lambda r: (*_FAVOURITES, r.strategy).index(r.strategy)):
        if can_be_traced((parser := contest.parsers[result.strategy]).runners):
            traced = trace(
                parser.runners, parser.input(result.input), _MAX_MOVES, _SECONDS_A_TRACE, contest.first
            )
            is_cut = traced.is_cut or traced.result.status == "timeout"
            found.append((parser.runners[Engine.OWN], traced._replace(result=result, is_cut=is_cut)))
    return sorted(found, key=lambda pair: not pair[1].events)
