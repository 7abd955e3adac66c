"""A grammar made ready for one start term. Both back ends, Python and Prolog, work from a plan."""

import math
from collections.abc import Callable
from functools import cached_property
from threading import RLock

from hornbeam.dsl.analysis.backbone import Backbone
from hornbeam.dsl.analysis.effects import Effects
from hornbeam.dsl.analysis.islands import Island, find_islands, order_dependence
from hornbeam.dsl.analysis.outputs import Outputs, find_outputs
from hornbeam.dsl.analysis.productions import Production, flattened
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Call, Goal, Grammar, Rule, Word, distinct_items, items_of
from hornbeam.dsl.model.graphs import components, reachable
from hornbeam.dsl.model.terms import Functor, Struct, Term, key_of
from hornbeam.dsl.model.writer import own_names, write

START = ("$start", 1)
# The cost of a rule that weighs nothing. It is finite, so that such trees can still be ranked.
# No sum of other costs comes near half of it.
IMPOSSIBLE = 1e9


class Plan:
    """With `whole`, the start symbol is taken as an island. With `any_start`, any nonterminal
    may be asked for, with any arguments, as in a compiled module."""

    def __init__(self, grammar: Grammar, start: Term, whole: bool = False, any_start: bool = False) -> None:
        self.grammar = grammar
        self.start = start
        self.start_key = key_of(start)
        self.start_predicate = (self.start_key[0], self.start_key[1] + 2)
        self.whole = whole
        self.any_start = any_start
        # The tables that are made from a plan grow as they are used, so one thread at a time uses them.
        self.lock = RLock()
        # What specialisation.py has made of this plan, once that has been asked for.
        self.with_specialised_rules: Plan | None = None
        # Set by character_classes.py: from a character's code to the terminal that stands for it.
        self.class_of: Callable[[int], int] | None = None
        # Whether each production is a rule as written, with only words and nonterminals without arguments. A partial
        # parse adds rules of other kinds, and has a start term with arguments.
        self.is_plain = grammar.notation in ("cfg", "pcfg") and type(start) is str
        self._roots = [self.start_key, *(grammar.rules_for if any_start else ())]

    @cached_property
    def callees(self) -> dict[Functor, list[Functor]]:
        """The nonterminals that each one calls by name, for all that the start can reach."""
        graph: dict[Functor, list[Functor]] = {}

        def successors(key: Functor) -> list[Functor]:
            rules = self.grammar.rules_for.get(key, ())
            terms = [item.term for item in distinct_items(rules) if type(item) is Call]
            graph[key] = list(dict.fromkeys(map(key_of, terms)))
            return graph[key]

        reachable(self._roots, successors)
        return graph

    @cached_property
    def reached(self) -> list[Functor]:
        """The keys of `callees`. Whoever has them from the cache may set this."""
        return list(self.callees)

    @cached_property
    def called_by_goals(self) -> list[Functor]:
        """The user's nonterminals that the start reaches through a goal, such as phrase/2."""
        rules = (rule for key in self.callees for rule in self.grammar.rules_for.get(key, ()))
        goals = tuple(item for rule in rules for item in items_of(rule.body) if type(item) is Goal)
        keys = ((name, arity - 2) for name, arity in self.effects.named_from(calls(goals)))
        return [key for key in keys if key in self.grammar.rules_for and not self.grammar.is_built_in(key)]

    @cached_property
    def backbone(self) -> Backbone:
        return Backbone(self.grammar, list(self.callees))

    @cached_property
    def effects(self) -> Effects:
        return Effects(self.grammar)

    @cached_property
    def state_change(self) -> str:
        """How a parse can change what later goals find, if it can."""
        keys = self.callees if self.islands else ()
        changes = (
            self.effects.changes_state(rule) for key in keys for rule in self.grammar.rules_for.get(key, ())
        )
        return next(filter(None, changes), "")

    @cached_property
    def reading_changed_state(self) -> set[Functor | None]:
        """The predicates whose solutions may differ from one call to the next within a parse."""
        effects = self.effects
        if self.start_predicate not in effects.changing_state:
            return set()
        return effects.changing_state | effects.callers_of(self.grammar.dynamic)

    @cached_property
    def everything(self) -> "Plan":
        """The plan of all rules, any of which a call that is made up at run time may reach."""
        return self if self.any_start else Plan(self.grammar, self.start, any_start=True)

    @cached_property
    def left_recursive_predicates(self) -> frozenset[Functor]:
        """Of all rules, each with the two more arguments that its clauses have."""
        return frozenset((name, arity + 2) for name, arity in self.everything.backbone.left_recursive)

    def check_needs_no_trust(self) -> None:
        """Raises GrammarError if the start reaches a predicate that one of SWI-Prolog's libraries must expand."""
        grammar = self.grammar
        for name, arity in self.effects.named_from([self.start_predicate]) if grammar.delegations else ():
            if (delegation := grammar.delegated.get((name, arity))) and delegation.library:
                problem = f"the grammar calls {name}/{arity}, for which library({delegation.library}) must expand this"
                raise grammar.error(delegation.place, problem, "with --trust, SWI-Prolog expands and runs it")

    def refusal_of_start(self) -> str:
        """What a bottom-up strategy says if the start symbol is an island, as it would then do nothing itself."""
        island = self.islands.get(self.start_key)
        return (
            f"the start symbol {self.grammar.indicator(self.start_key)} {island}; try descent-memo or auto"
            if island
            else ""
        )

    def cut_in_recursion(self, key: Functor) -> Rule | None:
        """A rule that depends on the order of the search, among those by which `key` is left-recursive."""
        corners = self.backbone.corners
        component = next(found for found in components([key], corners.__getitem__) if key in found)
        return next(
            (r for member in component for r in self.grammar.rules_for[member] if order_dependence(r)), None
        )

    @cached_property
    def islands(self) -> dict[Functor, Island]:
        if self.whole:
            return dict.fromkeys(self._roots, Island(Place(self.grammar.file, 0), "is run top-down"))
        if self.is_plain:
            return {}
        return find_islands(self.grammar, self.callees, None if self.any_start else self.start, self.effects)

    @cached_property
    def _rules_outside_islands(self) -> list[Rule]:
        islands, outside = self.islands, set(self.reached)
        if islands:
            outside = set(reachable(self._roots, lambda key: () if key in islands else self.callees[key]))
            outside -= islands.keys()
        return [rule for rule in self.grammar.rules if key_of(rule.head) in outside]

    @cached_property
    @collector_paused()
    def productions(self) -> list[Production]:
        """The rules outside islands, in file order, after one that leads to the start term."""
        top = Rule(Struct(START[0], self.start), (Call(self.start),), Place(self.grammar.file, 0))
        first, rules = (
            Production(top.head, (Call(self.start),), top, hidden=True),
            self._rules_outside_islands,
        )
        if self.is_plain:
            return [first, *(Production(rule.head, rule.body, rule) for rule in rules)]  # type: ignore[arg-type]
        return [first, *flattened(self.grammar, rules)]

    def replace_productions(self, productions: list[Production]) -> None:
        """Only before anything has been made from them."""
        self.productions, self.is_plain = productions, False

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
