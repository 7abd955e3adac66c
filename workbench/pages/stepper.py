"""The section that steps through traces, one or two at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.api.registry import STRATEGIES
from hornbeam.api.wording import outcome, without_folder
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.encoding.labels import Labels
from hornbeam.engine.lr.stacks import GraphParser
from hornbeam.engine.lr.table import LrTable
from hornbeam.engine.run.moves import Trace
from hornbeam.engine.run.runner import Runner
from hornbeam.pages import lr_scenes, scenes
from hornbeam.pages.page import render
from hornbeam.render.markup import Markup

# Of a longer grammar, only the rules that some step uses are shown.
_MAX_LINES = 300
_MAX_RULE_LINES = 12
_MAX_WORDS_AHEAD = 100
_OUTCOMES = {"packed": "another way to something known", "again": "found before", "stored": "into the table"}


class _Line(NamedTuple):
    """A line of the grammar's source, as the page shows it beside the steps."""

    number: int
    text: str
    # The rule that it is part of, as steps name it.
    rule: str


def section(grammar: Grammar, traces: list[tuple[Runner, Trace]], sentence: str = "") -> str:
    """The `sentence` is named where the page's title does not."""
    if not traces:
        return ""
    used = {event.rule._replace(column=1) for _, traced in traces for event in traced.events if event.rule}
    names = {place: f"r{number}" for number, place in enumerate(sorted(used))}
    panes = [
        {
            "name": runner.setup.strategy,
            "summary": STRATEGIES[runner.setup.strategy].summary,
            "legend": " ".join(_legend(runner)),
            "scenes": _scenes(runner, traced) if traced.events else [],
            "moves": [
                (
                    event,
                    event.rule and names[event.rule._replace(column=1)],
                    _OUTCOMES.get(event.outcome, event.outcome),
                )
                for event in traced.events
            ],
            "is_cut": traced.is_cut,
            "total": traced.total,
            "steps": traced.result.work.steps,
            "outcome": without_folder(outcome(traced.result), traced.result),
        }
        for runner, traced in traces
    ]
    return render("stepper", panes=panes, sentence=sentence, lines=list(_source(grammar, names)))


def _legend(runner: Runner) -> Iterator[str]:
    if runner.setup.strategy in ("earley", "chart", "left-corner"):
        yield "Solid arcs are phrases, dashed ones unfinished rules, and dots predictions."
    if isinstance(getattr(runner, "strategy", None), GraphParser):
        yield "sh4 shifts to state 4, and re2 reduces by rule 2."
    if runner.setup.strategy == "descent-memo":
        yield "Each call is looked up. The arcs are the solutions in the table, where later calls find them."
    if runner.plan.islands and not runner.plan.is_top_down:
        yield "An island is run top-down, out of sight; each of its solutions is one move."
    if any("&" in name and label is None for (name, _), label in runner.plan.grammar.labels.items()):
        yield "a&b stands for the daughters a and b, in any order that is allowed."


def _scenes(runner: Runner, traced: Trace) -> list[Markup]:
    furthest, strategy = max(event.position for event in traced.events), getattr(runner, "strategy", None)
    words = list(map(str, traced.result.input[: furthest + _MAX_WORDS_AHEAD]))
    if isinstance(strategy, GraphParser):
        notation = Labels(runner.rules, runner.vocabulary.spell)
        table = LrTable(runner.rules, strategy.automaton, runner.setup.options.table, notation)
        return [
            lr_scenes.stacks(traced.events, words),
            *lr_scenes.table_and_rules(traced.events, table, strategy.sentence.lookaheads()),
        ]
    if STRATEGIES[runner.setup.strategy].family == "backtracking":
        return [scenes.search_tree(traced)]
    reached = words[: furthest + 12]
    if runner.setup.strategy == "descent-memo":
        return [scenes.chart(traced.events, reached), scenes.search_tree(traced)]
    return [(scenes.triangle if runner.setup.strategy == "cky" else scenes.chart)(traced.events, reached)]


def _source(grammar: Grammar, names: dict[Place, str]) -> Iterator[_Line]:
    for file, source in grammar.report.sources.items():
        if file in grammar.report.private_files:
            continue
        lines, rule, room = source.text.rstrip().split("\n"), "", 0
        for number, line in enumerate(lines, 1):
            if (place := Place(file, number)) in names:
                rule, room = names[place], _MAX_RULE_LINES
            if room or (file == grammar.file and len(lines) <= _MAX_LINES):
                yield _Line(number, line[:400], rule if room else "")
            goes_on = (
                not line.partition(" %")[0].rstrip().endswith(".")
                if grammar.notation == "dcg"
                else line.endswith("\\")
            )
            room = max(room - 1, 0) if goes_on else 0
