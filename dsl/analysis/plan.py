"""A grammar made ready for one start term. Both back ends, Python and Prolog, work from a plan."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from hornbeam.dsl.analysis.outputs import Outputs, find_outputs, tests_span
from hornbeam.dsl.analysis.productions import Island, Production, flattened
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.grammar import Call, Goal, Grammar, Rule, Word, distinct_items, items_of
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.model.records import record
from hornbeam.dsl.model.spans import has_spans
from hornbeam.dsl.model.terms import (
    Nonterminal,
    Predicate,
    Struct,
    Term,
    key_of,
    nonterminal_key,
    nonterminal_of,
    predicate_of,
)
from hornbeam.dsl.model.writer import own_names, write

# An analysis is imported when it first runs. A parse that finds all in the cache runs none of these.
if TYPE_CHECKING:
    from hornbeam.dsl.analysis.backbone import Backbone
    from hornbeam.dsl.analysis.effects import Effects

START = Nonterminal(("$start", 1))
# The cost of a rule that weighs nothing. It is finite, so that such trees can still be ranked.
# No sum of other costs comes near half of it.
IMPOSSIBLE = 1e9
# A plain grammar with so many rules keeps the nonterminals that its start reaches in the cache.
_MIN_CACHED_RULES = 1_000


@record(frozen=True, eq=False)
class Plan:
    """All that the analysis finds out about a grammar and a start term. Each part is worked out when it is first read.

    With `any_start`, any nonterminal may be asked for, with any arguments, as in a compiled module.
    A plan with a `base` is another view of that plan, and shares its analyses.
    """

    grammar: Grammar
    start: Term
    any_start: bool = False
    base: "Plan | None" = None

    # Whether the start symbol is taken as an island, whatever its rules are.
    is_top_down: ClassVar[bool] = False

    @cached_property
    def start_key(self) -> Nonterminal:
        return nonterminal_key(self.start)

    @cached_property
    def start_predicate(self) -> Predicate:
        return predicate_of(self.start_key)

    @cached_property
    def is_plain(self) -> bool:
        """Whether each production is a rule as written, with only words and nonterminals without arguments."""
        # A partial parse adds rules of other kinds, and has a start term with arguments.
        return self.base is None and self.grammar.notation in ("cfg", "pcfg") and type(self.start) is str

    @property
    def class_of(self) -> Callable[[int], int] | None:
        """The terminal that stands for a character's code, in a plan whose terminals are classes of characters."""
        return None

    @property
    def _roots(self) -> list[Nonterminal]:
        return [self.start_key, *(self.grammar.rules_for if self.any_start else ())]

    @cached_property
    def top_down(self) -> "TopDownPlan":
        return TopDownPlan(self.grammar, self.start, base=self)

    @cached_property
    def callees(self) -> dict[Nonterminal, list[Nonterminal]]:
        """The nonterminals that each one calls by name, for all that the start can reach."""
        if self.base and not self.any_start:
            return self.base.callees
        graph: dict[Nonterminal, list[Nonterminal]] = {}

        def successors(key: Nonterminal) -> list[Nonterminal]:
            rules = self.grammar.rules_for.get(key, ())
            terms = [item.term for item in distinct_items(rules) if type(item) is Call]
            graph[key] = list(dict.fromkeys(map(nonterminal_key, terms)))
            return graph[key]

        reachable(self._roots, successors)
        return graph

    @cached_property
    def _reached(self) -> list[Nonterminal]:
        """The keys of `callees`. On a large grammar, to find them takes longer than to load its cached tables."""
        grammar = self.grammar
        if not (self.is_plain and grammar.digest and len(grammar.rules) >= _MIN_CACHED_RULES):
            return list(self.callees)
        return remembered(grammar, self.start, f"reached {self.any_start}", lambda: list(self.callees))

    @cached_property
    def called_by_goals(self) -> list[Nonterminal]:
        """The user's nonterminals that the start reaches through a goal, such as phrase/2."""
        from hornbeam.dsl.model.goals import calls

        rules = (rule for key in self.callees for rule in self.grammar.rules_for.get(key, ()))
        goals = tuple(item for rule in rules for item in items_of(rule.body) if type(item) is Goal)
        keys = map(nonterminal_of, self.effects.named_from(calls(goals)))
        return [key for key in keys if key in self.grammar.rules_for and not self.grammar.is_built_in(key)]

    @cached_property
    def backbone(self) -> "Backbone":
        from hornbeam.dsl.analysis.backbone import Backbone

        if self.base and not self.any_start:
            return self.base.backbone
        return Backbone(self.grammar, list(self.callees))

    @cached_property
    def cyclic(self) -> frozenset[Nonterminal]:
        """The nonterminals that can derive themselves."""
        question = f"cyclic {self.any_start}"
        return remembered(self.grammar, self.start, question, lambda: frozenset(self.backbone.cyclic))

    @cached_property
    def effects(self) -> "Effects":
        from hornbeam.dsl.analysis.effects import Effects

        return self.base.effects if self.base else Effects(self.grammar)

    @cached_property
    def state_change(self) -> str:
        """How a parse can change what later goals find, if it can."""
        keys = self.callees if self.islands else ()
        changes = (
            self.effects.changes_state(rule) for key in keys for rule in self.grammar.rules_for.get(key, ())
        )
        return next(filter(None, changes), "")

    @cached_property
    def reading_changed_state(self) -> set[Predicate | None]:
        """The predicates whose solutions may differ from one call to the next within a parse."""
        return self.effects.reading_changed_state(self.start_predicate)

    @cached_property
    def everything(self) -> "Plan":
        """The plan of all rules, any of which a call that is made up at run time may reach."""
        if self.any_start:
            return self
        return self.base.everything if self.base else Plan(self.grammar, self.start, True, self)

    @cached_property
    def left_recursive_predicates(self) -> frozenset[Predicate]:
        """Of all rules, each with the two more arguments that its clauses have."""
        return frozenset(map(predicate_of, self.everything.backbone.left_recursive))

    @cached_property
    def longest_first(self) -> frozenset[Predicate]:
        """The left-recursive predicates that give their longest solutions first."""
        grammar = self.grammar
        declared = frozenset(predicate_of(key) for key in grammar.longest if not grammar.is_built_in(key))
        return declared and declared & self.left_recursive_predicates

    def check_needs_no_trust(self) -> None:
        """Raises GrammarError if the start reaches a predicate that one of SWI-Prolog's libraries must expand."""
        grammar = self.grammar
        for key in self.effects.named_from([self.start_predicate]) if grammar.delegations else ():
            if (delegation := grammar.delegated.get(key)) and delegation.library:
                name, library = f"{key[0]}/{key[1]}", delegation.library
                problem = f"the grammar calls {name}, for which library({library}) must expand this"
                raise grammar.error(delegation.place, problem, "with --trust, SWI-Prolog expands and runs it")

    def refusal_of_start(self) -> str:
        """What a bottom-up strategy says if the start symbol is an island, as it would then do nothing itself."""
        island = self.islands.get(self.start_key)
        return (
            f"the start symbol {self.grammar.indicator(self.start_key)} {island}; try descent-memo or auto"
            if island
            else ""
        )

    def cut_in_recursion(self, key: Nonterminal) -> Rule | None:
        """A rule that depends on the order of the search, among those by which `key` is left-recursive."""
        from hornbeam.dsl.analysis.islands import order_dependence

        corners = self.backbone.corners
        component = next(found for found in components([key], corners.__getitem__) if key in found)
        return next(
            (r for member in component for r in self.grammar.rules_for[member] if order_dependence(r)), None
        )

    @cached_property
    def islands(self) -> dict[Nonterminal, Island]:
        if self.base and not self.any_start:
            return self.base.islands
        if self.is_plain:
            return {}
        from hornbeam.dsl.analysis.islands import find_islands

        start, testing = None if self.any_start else self.start, dict[Nonterminal, Island]()
        while True:
            islands = find_islands(self.grammar, self.callees, start, self.effects, testing)
            if not self.has_spans or not (more := self._testing_spans(islands)):
                return islands
            testing |= more

    @cached_property
    def has_spans(self) -> bool:
        return has_spans(self.grammar)

    def _testing_spans(self, islands: dict[Nonterminal, Island]) -> dict[Nonterminal, Island]:
        """Find the nonterminals outside these islands that do more with a span than put it in the answer."""
        productions = [self._first_production, *flattened(self.grammar, self._rules_outside(islands))]
        outputs = find_outputs(productions)
        rules = (production.rule for production in productions if tests_span(production, outputs))
        return {rule.key: Island(rule.place, "has a span that the parse depends on") for rule in rules}

    @cached_property
    def _rules_outside_islands(self) -> list[Rule]:
        return self._rules_outside(self.islands)

    def _rules_outside(self, islands: dict[Nonterminal, Island]) -> list[Rule]:
        outside = set(self._reached)
        if islands:
            outside = set(reachable(self._roots, lambda key: () if key in islands else self.callees[key]))
            outside -= islands.keys()
        return [rule for rule in self.grammar.rules if key_of(rule.head) in outside]

    @cached_property
    def _first_production(self) -> Production:
        top = Rule(Struct(START[0], self.start), (Call(self.start),), Place(self.grammar.file, 0))
        return Production(top.head, (Call(self.start),), top, hidden=True)

    @cached_property
    @collector_paused()
    def productions(self) -> list[Production]:
        """The rules outside islands, in file order, after one that leads to the start term."""
        first, rules = self._first_production, self._rules_outside_islands
        if self.is_plain:
            return [first, *(Production(rule.head, rule.body, rule) for rule in rules)]  # type: ignore[arg-type]
        return [first, *flattened(self.grammar, rules)]

    @cached_property
    def outputs(self) -> Outputs:
        return {START: {0}} if self.is_plain else find_outputs(self.productions)

    @cached_property
    def _by_number(self) -> list[tuple[Rule, bool]]:
        flat = [(production.rule, production.hidden) for production in self.productions]
        return flat + [(rule, False) for rule in self.grammar.rules]

    def rule_number(self, index: int) -> int:
        """A forest numbers the productions first, and then the rules as written, which islands use."""
        return len(self.productions) + index

    @cached_property
    def labels(self) -> list[str | None]:
        """By number, how a tree shows a node; None for one that it leaves out."""
        labels = self.grammar.labels
        return [None if hidden else labels.get(rule.key, rule.key[0]) for rule, hidden in self._by_number]

    @cached_property
    def pushbacks(self) -> list[int]:
        """By number, how many words a rule pushes back; empty if none does."""
        counts = [len(rule.pushback) for rule, _ in self._by_number]
        return counts if any(counts) else []

    @cached_property
    def weights(self) -> list[float]:
        return [1.0 if hidden else rule.weight for rule, hidden in self._by_number]

    @cached_property
    def rule_costs(self) -> list[float]:
        """Negative log weights."""
        return [-math.log(weight) if weight else IMPOSSIBLE for weight in self.weights]

    def rule_at(self, number: int) -> Rule:
        # A plain rule is one production. They need not be made for this.
        if self.is_plain and 0 < number <= len(self._rules_outside_islands):
            return self._rules_outside_islands[number - 1]
        beyond = number - len(self.productions)
        return self.productions[number].rule if beyond < 0 else self.grammar.rules[beyond]


class TopDownPlan(Plan):
    """The view that the top-down machine has: the start symbol is one island, and no rule is flattened."""

    is_top_down = True

    @cached_property
    def islands(self) -> dict[Nonterminal, Island]:
        return {self.start_key: Island(Place(self.grammar.file, 0), "is run top-down")}

    @cached_property
    def _rules_outside_islands(self) -> list[Rule]:
        return []


def outline(rule: Rule) -> str:
    """A rule without its arguments, and its place: np -> np pp (english.dcg:7)."""
    parts = []
    for item in items_of(rule.body):
        if type(item) is Call:
            parts.append(key_of(item.term)[0])
        elif type(item) is Word:
            parts.append(f"[{write(item.term, names=own_names)}]")
        elif type(item) is Goal:
            parts.append("{...}")
    return f"{rule.key[0]} -> {' '.join(parts) or '[]'} ({rule.place})"
