"""The facts about a grammar that routing reads. Each is worked out once, and only if it is read."""

from collections.abc import Callable
from enum import Enum
from functools import cached_property, wraps
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.model.grammar import Call, Clausal, Control, Dynamic, Goal, Grammar, Word, items_of
from hornbeam.dsl.model.terms import Nonterminal, Predicate, Struct, Var, key_of, nonterminal_of
from hornbeam.engine.encoding.options import Setup

# With fewer productions, a forest is cheap.
_MIN_DENSE_PRODUCTIONS = 500


class Tables(Enum):
    """Which nonterminals the machine tables. OWN is the choice of the strategy, or under `auto` of the grammar."""

    OWN = "machine"
    LEFT_RECURSIVE = "machine with left recursion tabled"
    ALL = "machine with tables"
    NONE = "machine without tables"


class Experience(NamedTuple):
    """What earlier sentences have shown of the machine's first attempt."""

    # Whether that attempt needs the table for left recursion.
    needs_table: bool = False
    # The round in which it has last won, after the other attempts had had their turns.
    winning_round: int = 0
    # Whether more tables, or a chart, have beaten it.
    has_lost: bool = False


def _fact(analyse: "Callable[[GrammarFacts], bool]") -> "cached_property[bool]":
    """Make a property whose value the cache keeps."""

    @wraps(analyse)
    def read(facts: "GrammarFacts") -> bool:
        return remembered(facts.plan.grammar, facts.plan.start, analyse.__name__, lambda: analyse(facts))

    return cached_property(read)


class GrammarFacts:
    """The named strategy `is_top_down` if it can run any start symbol top-down."""

    def __init__(self, setup: Setup, is_on_machine: bool, is_top_down: bool) -> None:
        self.plan, grammar = setup.plan, setup.grammar
        self.strategy, self.rules, self.reads_characters = setup.strategy, len(grammar.rules), setup.chars
        self.is_weighted, self.is_specification = grammar.weighted, setup.is_specification
        self.is_latent = (
            grammar.learned.latent_cycles is not None and setup.start == grammar.start and not setup.chars
        )
        self.is_on_machine, self.is_top_down = is_on_machine, is_top_down
        self.calls_python = bool(grammar.functions)
        self.experience = Experience()

    @cached_property
    def clauses(self) -> int:
        """The number of rules and clauses."""
        return self.rules + sum(map(len, self.plan.grammar.clauses.values()))

    @cached_property
    def is_dense(self) -> bool:
        plan = self.plan
        if not self.is_weighted or self.rules < _MIN_DENSE_PRODUCTIONS or plan.islands or plan.start_key[1]:
            return False
        return all(
            p.daughters
            and 0 < p.rule.weight <= 1
            and all(type(d) in (Call, Word) and type(d.term) not in (Var, Struct) for d in p.daughters)
            for p in plan.productions
        )

    @_fact
    def has_islands(self) -> bool:
        return not self.is_specification and bool(self.plan.islands)

    @_fact
    def starts_with_island(self) -> bool:
        return self.plan.start_key in self.plan.islands

    @_fact
    def has_goals(self) -> bool:
        return Goal in map(type, self.plan.grammar.items)

    @_fact
    def has_effects(self) -> bool:
        """Whether to parse a sentence twice would print twice, or could give two results."""
        plan = self.plan
        return self.has_islands and (
            plan.start_predicate in plan.effects.with_effect or bool(plan.state_change)
        )

    @_fact
    def is_left_recursive(self) -> bool:
        return bool(self.plan.backbone.left_recursive)

    @_fact
    def has_longest_first(self) -> bool:
        return bool(self.plan.longest_first)

    @cached_property
    def distinct_tables(self) -> tuple[Tables, ...]:
        choices: dict[frozenset[Predicate], Tables] = {}
        for tables in (Tables.OWN, Tables.LEFT_RECURSIVE, Tables.ALL):
            choices.setdefault(tabled_by_auto(self.plan, tables), tables)
        return tuple(choices.values())


def tabled_by_auto(plan: Plan, tables: Tables) -> frozenset[Predicate]:
    if tables is Tables.OWN and not (plan.grammar.tabled or plan.grammar.longest):
        return frozenset()
    return remembered(plan.grammar, plan.start, tables.value, lambda: _tabled(plan, tables))


def _tabled(plan: Plan, tables: Tables) -> frozenset[Predicate]:
    grammar = plan.grammar
    if tables is Tables.OWN:
        return plan.left_recursive_predicates & grammar.tabled | plan.longest_first
    if tables is Tables.LEFT_RECURSIVE:
        return plan.left_recursive_predicates
    from hornbeam.engine.strategies import descent_memo

    worthwhile = {
        key for key in descent_memo.settings(plan).tabled if not _is_lexical(grammar, nonterminal_of(key))
    }
    return plan.left_recursive_predicates | worthwhile


def _is_lexical(grammar: Grammar, key: Nonterminal) -> bool:
    """Whether a nonterminal calls no other, and itself only after a cut. It is then as quick to run as to look up."""
    for rule in grammar.rules_for[key]:
        has_cut = False
        for item in items_of(rule.body):
            has_cut |= type(item) is Control and item.name == "!"
            calls_another = type(item) is Call and not (key_of(item.term) == key and has_cut)
            if type(item) is Dynamic or (
                (calls_another or type(item) is Clausal) and not rule.place.is_built_in
            ):
                return False
    return True
