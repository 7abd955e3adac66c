"""For each nonterminal, what plain backtracking spends on calls that it has made before."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

from hornbeam.api.errors import error_for
from hornbeam.api.wording import large_count, plural
from hornbeam.compare.timing import finished
from hornbeam.dsl.model import display
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.strata import described
from hornbeam.dsl.model.terms import Nonterminal
from hornbeam.engine.profile.runner import ProfilingRunner
from hornbeam.engine.profile.search_graph import Figures, SearchGraph
from hornbeam.engine.run.result import Result
from hornbeam.profiling.advice import Paragraph, Tables, on_cuts, on_tables
from hornbeam.profiling.cuts import find_cuts
from hornbeam.profiling.tables import choose_tables
from hornbeam.profiling.trials import Trials

# Backtracking is only timed if it takes no more steps than this.
_MAX_MEASURED_STEPS = 50_000_000
# SWI-Prolog's table keeps a copy of the rest of the input for each call. Up to so many tokens, that is bearable.
_MAX_TOKENS_FOR_SWI_TABLE = 500


class Row(NamedTuple):
    """A nonterminal's figures. `calls` and `wasted` are math.inf if it is left-recursive."""

    nonterminal: str
    calls: int | float
    distinct: int
    solutions: int
    wasted: int | float
    table: bool


class Profile:
    """What `profile` found, summed over the inputs. docs/python.md lists what is public.

    Iterating gives a row for each nonterminal, the most wasteful first.
    """

    def __init__(self, grammar: Grammar, trials: Trials, is_muted: bool = False) -> None:
        self._trials, self._graphs = trials, list[SearchGraph]()
        self.results: list[Result] = []
        parser = trials.parser(grammar, partial(ProfilingRunner, keep=self._graphs.append, is_muted=is_muted))
        for sentence in trials.sentences:
            if not finished(result := trials.parse(parser, sentence)):
                raise error_for(result)
            self.results.append(result)
        self.grammar, self._plan = parser.grammar, parser.setup.plan
        self.reads_characters = parser.setup.chars
        self._keys = list(self.grammar.rules_for)
        self.by_input = [graph.figures() for graph in self._graphs]
        self.total = _summed(self.by_input)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __repr__(self) -> str:
        return f"<Profile of {plural(len(self.results), 'input')}: {self.summary}>"

    def _repr_html_(self) -> str:
        return display.drawn("html", self)

    def records(self) -> list[dict[str, Any]]:
        """One plain dict for each nonterminal, as `pandas.DataFrame` takes them."""
        return [row._asdict() for row in self]

    @property
    def advice(self) -> str:
        """What to table and where to cut, with the gain."""
        return "\n\n".join(map(str, self.paragraphs))

    @property
    def summary(self) -> str:
        steps, wasted = self.total.steps, self.total.wasted.total()
        who = (
            "With only the left recursion tabled, backtracking"
            if self.total.left_recursive
            else "Backtracking"
        )
        bound = "at least " if any(graph.has_dropped_repetitions for graph in self._graphs) else ""
        share = f"{100 * wasted // max(steps, 1)}%"
        taken = f"{bound}{large_count(steps)} step{'s' * (steps != 1)}"
        return f"{who} takes {taken}, and spends {share} of them on repeats."

    @cached_property
    def _rows(self) -> list[Row]:
        total, rows = self.total, []
        for number in filter(self._is_shown, total.calls):
            is_endless = number in total.left_recursive
            calls, wasted = (
                math.inf if is_endless else counts[number] for counts in (total.calls, total.wasted)
            )
            name, table = described(self.grammar, self._keys[number]), is_endless or number in self._advised
            rows.append(Row(name, calls, total.distinct[number], total.solutions[number], wasted, table))
        return sorted(rows, key=lambda row: (-row.wasted, -row.calls))

    def _is_shown(self, number: int) -> bool:
        """A partial parse has a few more nonterminals, after the user's."""
        return number < len(self._keys)

    @cached_property
    def _advised(self) -> set[int]:
        total = self.total
        numbers = filter(self._is_shown, total.calls.keys() - total.left_recursive - self._with_effects)
        own = (number for number in numbers if not self.grammar.is_built_in(self._keys[number]))
        repeats = Counter({number: total.calls[number] - total.distinct[number] for number in own})
        return choose_tables(self._graphs, repeats, total.nondeterministic) if self._is_wasteful else set()

    @property
    def _is_wasteful(self) -> bool:
        """Less than a quarter could not pay for a table."""
        return 4 * self.total.wasted.total() >= self.total.steps

    @cached_property
    def _with_effects(self) -> set[int]:
        barred = self._plan.effects.with_effect | self._plan.reading_changed_state
        return {number for number, (name, arity) in enumerate(self._keys) if (name, arity + 2) in barred}

    @cached_property
    def paragraphs(self) -> list[Paragraph]:
        grammar, trials, steps = self.grammar, self._trials, self.total.steps
        recursive, repeated = (
            [self._keys[number] for number in sorted(numbers)]
            for numbers in (self.total.left_recursive, self._advised)
        )
        before = trials.measure(grammar, recursive) if repeated and steps <= _MAX_MEASURED_STEPS else None
        left = sum(graph.cost(self._advised, 0, 0) for graph in self._graphs) if repeated else steps
        tabled = recursive + repeated
        after = trials.measure(grammar, tabled) if tabled and left <= _MAX_MEASURED_STEPS else None
        effects = [
            self._keys[n] for n in sorted(self._with_effects) if self._is_wasteful and self.total.wasted[n]
        ]
        tables = Tables(recursive, repeated, steps, left, before, after, self._obstacle(tabled), effects)
        can_cut = grammar.notation == "dcg" and any(self.results)
        cuts = find_cuts(self._plan, self._graphs, trials) if can_cut else []
        return on_tables(grammar, tables) + on_cuts(grammar, cuts, self.reads_characters)

    def _obstacle(self, tabled: list[Nonterminal]) -> str:
        if any(key in self.grammar.labels for key in tabled):
            return "does not know this grammar's directives"
        if max(len(result.input) for result in self.results) > _MAX_TOKENS_FOR_SWI_TABLE:
            return "takes quadratic space over so long a list"
        several = [
            self._keys[n]
            for n in self.total.nondeterministic
            if self._is_shown(n) and self._keys[n] in tabled
        ]
        if several and (self._trials.first or self._plan.islands):
            return f"would lose the order of the solutions of {described(self.grammar, several[0])}"
        if any(self._plan.outputs.get(key) for key in several) and any(
            (r.count or 0) > 100 for r in self.results
        ):
            return "would store each tree of an ambiguous phrase"
        return ""


def _summed(parts: list[Figures]) -> Figures:
    total = Figures(sum(part.steps for part in parts))
    for part in parts:
        for name in (
            "calls",
            "distinct",
            "solutions",
            "wasted",
            "wasted_in_rule",
            "left_recursive",
            "nondeterministic",
        ):
            getattr(total, name).update(getattr(part, name))
    return total
