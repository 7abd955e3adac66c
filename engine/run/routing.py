"""Which engines parse an input, and in what order. Every choice that `auto` makes is made here.

`route` is a pure function from facts about the grammar, the input and the request to a series of attempts. The first
attempt always runs. A later one runs only `after` certain setbacks, and never once there is a verdict.
"""

from collections.abc import Iterator
from enum import Flag, IntEnum, auto
from typing import NamedTuple

from hornbeam.dsl.model.records import record
from hornbeam.engine.run.facts import Experience, GrammarFacts, Tables


@record(frozen=True)
class Budgets:
    """All the thresholds of routing."""

    # The machine's first attempt may take so many steps, and so many more for each token that it reaches.
    first_steps: int = 4_000
    first_steps_per_token: int = 24
    # Code with other tables is slow to compile for a large program. So until another attempt has beaten the first,
    # the first gets its steps once for every so many clauses, up to a maximum.
    clauses_per_first_steps: int = 10
    max_head_start: int = 500
    # Each round of attempts gets so many times the steps of the round before. The last round has no budget.
    growth: int = 6
    rounds: int = 12
    # A chart takes over from the machine after so many rounds. On a long input it is slow too, and waits one more.
    rounds_before_chart: int = 2
    long_for_machine: int = 500
    # On so many tokens, left-corner gets a budget. Where it needs more, the likely cause is right recursion
    # that one token of lookahead cannot see the end of, and on that Earley's algorithm with Leo's rule is linear.
    long_for_chart: int = 1_000
    chart_steps_per_token: int = 200
    # On so many characters, the machine runs a specification's grammar.
    long_text: int = 50_000
    # A chart of more tokens would come near the memory limit.
    max_tokens_for_trees: int = 1_200_000
    # With more rules, a chart serves better, and to optimise them for the machine takes longer than most parses.
    max_rules_for_machine: int = 2_000
    # With more words, the rows of Viterbi CKY would take too much memory.
    max_dense_words: int = 300


BUDGETS = Budgets()


class Engine(IntEnum):
    """What an attempt runs on. OWN is the strategy that the user has named."""

    OWN = auto()
    MACHINE = auto()
    # The machine with every nonterminal tabled and no optimisation, whose one program also logs trees.
    PLAIN_MACHINE = auto()
    LEFT_CORNER = auto()
    EARLEY = auto()
    VITERBI = auto()
    LATENT = auto()
    SWI_PROLOG = auto()


class Setback(Flag):
    """How an attempt can end so that another may do better."""

    NONE = 0
    MACHINE_GIVES_UP = auto()
    CYCLIC_TERM = auto()
    CUT_IN_TABLE = auto()
    LACKS_BUILT_IN = auto()
    CHART_IS_SLOW = auto()
    CHART_DECLINES = auto()


class Attempt(NamedTuple):
    """One run of one engine. It may take `steps`, and `steps_per_token` more; 0 is no budget."""

    name: str
    engine: Engine
    after: Setback = Setback.NONE
    tables: Tables = Tables.OWN
    steps: int = 0
    steps_per_token: int = 0
    # Whether it finds all parses even if only the first is wanted.
    finds_all: bool = False
    # The round whose budget it has, if it runs with the tables that the machine tries first.
    leading_round: int | None = None


class InputFacts(NamedTuple):
    """What routing may know of an input. It `is_uncertain` if it has tagged words or is a lattice."""

    length: int
    is_uncertain: bool
    fits_chart: bool


_GIVES_UP = Setback.MACHINE_GIVES_UP | Setback.CYCLIC_TERM
_ANY_TABLES = _GIVES_UP | Setback.CHART_DECLINES
LEFT_CORNER = Attempt("left-corner", Engine.LEFT_CORNER)
_SWI_PROLOG = Attempt("swi-prolog", Engine.SWI_PROLOG, Setback.LACKS_BUILT_IN)
# A cut would prune the table. Plain backtracking may end all the same.
_WITHOUT_TABLES = Attempt(Tables.NONE.value, Engine.MACHINE, Setback.CUT_IN_TABLE, Tables.NONE)


def route(grammar: GrammarFacts, input: InputFacts, first: bool, budgets: Budgets) -> Iterator[Attempt]:
    """Yield the attempts in order. The facts that only a later one needs are not read until it is due."""
    if grammar.strategy != "auto":
        return _as_named(grammar)
    if grammar.is_latent:
        return iter([Attempt("coarse-to-fine", Engine.LATENT)])
    if input.is_uncertain:
        return _charts(input, budgets)
    if _begins_on_machine(grammar, input, first, budgets):
        return _machine_first(grammar, input, first, budgets)
    if grammar.is_weighted and not first and input.length <= budgets.max_dense_words and grammar.is_dense:
        return iter([Attempt("viterbi", Engine.VITERBI)])
    return _chart_first(grammar, input, budgets, finds_all=grammar.is_specification)


def route_for_trees(
    grammar: GrammarFacts, input: InputFacts, first: bool, engine: Engine, count: object, budgets: Budgets
) -> Iterator[Attempt] | None:
    """Return the route that gives the forest, if that is not the `engine` which has found `count` parses."""
    if grammar.strategy != "auto" or input.is_uncertain:
        return None
    if engine is not Engine.MACHINE:
        # Only the machine knows which tree phrase/2 finds first.
        is_open = first and grammar.is_specification and count != 1
        return _for_first_tree(grammar, budgets) if is_open else None
    # A chart has the better forest: its nodes have spans, and its trees come in the order of the rules.
    wants_chart = grammar.is_specification or not (grammar.reads_characters or grammar.has_islands)
    if wants_chart and not first and input.length <= budgets.max_tokens_for_trees:
        return _charts(input, budgets)
    return None


def has_own_trees(grammar: GrammarFacts, engine: Engine, count: object) -> bool:
    """Say whether plain trees come from the first run's engine, although another one gives the forest."""
    # Backtracking finds a specification's greedy tree first, as a chart does.
    return engine is Engine.MACHINE and (
        count == 1 or (grammar.is_specification and not grammar.is_left_recursive)
    )


def _for_first_tree(grammar: GrammarFacts, budgets: Budgets) -> Iterator[Attempt]:
    """The text is short and has a parse, so to optimise the rules would take far longer than to run them."""
    yield Attempt(Tables.ALL.value, Engine.PLAIN_MACHINE, Setback.NONE, Tables.OWN, *_steps(1, budgets))
    yield from machine_route(grammar, range(budgets.rounds + 1), budgets)


def route_for_prefixes(grammar: GrammarFacts, input: InputFacts, budgets: Budgets) -> bool | None:
    """Say whether a partial parse takes the rest of the input top-down. None means that the strategy cannot run it."""
    if grammar.strategy == "auto" and not grammar.has_islands:
        return not input.is_uncertain and grammar.rules <= budgets.max_rules_for_machine
    # Under another start symbol an island would be called top-down, and the strategy would do nothing itself.
    return grammar.is_top_down or (None if grammar.starts_with_island else False)


def route_for_records(grammar: GrammarFacts) -> Iterator[Attempt]:
    """Yield the attempts on one record of a stream. Only the machine can tell if it has looked at the end."""
    is_auto = grammar.strategy == "auto"
    attempts = machine_route(grammar, range(BUDGETS.rounds + 1), BUDGETS) if is_auto else _as_named(grammar)
    return (attempt for attempt in attempts if attempt.engine is not Engine.SWI_PROLOG)


def machine_route(grammar: GrammarFacts, rounds: range, budgets: Budgets) -> Iterator[Attempt]:
    """Yield some rounds on the machine, and then what can rescue it from a cut or a missing built-in."""
    yield from _rounds(grammar, rounds, budgets)
    # Backtracking would give the solutions of a left recursion in another order.
    if not grammar.has_longest_first:
        yield _WITHOUT_TABLES
    yield _SWI_PROLOG


def learn(before: Experience, winner: Attempt, had_given_up: bool) -> Experience:
    """Return the experience after `winner` has given a verdict, perhaps when the machine `had_given_up` before."""
    if winner.engine is Engine.MACHINE and winner.tables is Tables.LEFT_RECURSIVE and not before.needs_table:
        return Experience(needs_table=True)
    if not had_given_up or winner.engine in (Engine.SWI_PROLOG, Engine.OWN):
        return before
    if winner.leading_round is not None:
        return before._replace(winning_round=winner.leading_round)
    return before._replace(winning_round=max(before.winning_round - 1, 0), has_lost=True)


def _as_named(grammar: GrammarFacts) -> Iterator[Attempt]:
    yield Attempt(grammar.strategy, Engine.OWN)
    if grammar.is_on_machine:
        # A table cannot hold a cyclic solution, even one that no parse uses. Backtracking can drop it.
        if grammar.strategy != "descent" and not grammar.has_effects:
            yield Attempt(Tables.LEFT_RECURSIVE.value, Engine.OWN, Setback.CYCLIC_TERM, Tables.LEFT_RECURSIVE)
        yield _SWI_PROLOG


def _begins_on_machine(grammar: GrammarFacts, input: InputFacts, first: bool, budgets: Budgets) -> bool:
    if grammar.is_specification:
        # A chart has no code to compile, and has its trees at once. On a long text the machine is far leaner.
        return input.length >= budgets.long_text
    is_small = grammar.rules <= budgets.max_rules_for_machine
    # The first parse is that of phrase/2. On a large grammar with left recursion, phrase/2 has none.
    if first and (is_small or not grammar.is_left_recursive or grammar.has_longest_first):
        return True
    if is_small and not grammar.is_weighted:
        if grammar.reads_characters or (input.length >= budgets.long_for_chart and grammar.has_goals):
            return True
    return grammar.has_islands


def _machine_first(
    grammar: GrammarFacts, input: InputFacts, first: bool, budgets: Budgets
) -> Iterator[Attempt]:
    # A chart would find some other parse first, so for a first parse it is the last resort.
    early = (
        budgets.rounds + 1
        if first
        else budgets.rounds_before_chart + (input.length >= budgets.long_for_machine)
    )
    yield from _rounds(grammar, range(early), budgets)
    # A chart would call Python predicates in another order, and so get the journal's answers to other calls.
    if input.fits_chart and not grammar.starts_with_island and not grammar.calls_python:
        yield from _charts(input, budgets, _GIVES_UP)
    yield from machine_route(grammar, range(early, budgets.rounds + 1), budgets)


def _chart_first(
    grammar: GrammarFacts, input: InputFacts, budgets: Budgets, finds_all: bool
) -> Iterator[Attempt]:
    yield from _charts(input, budgets, finds_all=finds_all)
    yield from machine_route(grammar, range(budgets.rounds + 1), budgets)


def _charts(
    input: InputFacts, budgets: Budgets, after: Setback = Setback.NONE, finds_all: bool = False
) -> Iterator[Attempt]:
    steps = budgets.chart_steps_per_token * input.length if input.length >= budgets.long_for_chart else 0
    is_usual = not (steps or finds_all) and after is Setback.NONE
    yield LEFT_CORNER if is_usual else LEFT_CORNER._replace(after=after, steps=steps, finds_all=finds_all)
    yield Attempt("earley", Engine.EARLEY, Setback.CHART_IS_SLOW, finds_all=finds_all)


def _rounds(grammar: GrammarFacts, rounds: range, budgets: Budgets) -> Iterator[Attempt]:
    """Yield backtracking, then a table for left recursion, then a table for all; each round with a larger budget.

    The steps may be the grammar's own, which no table would save. Taking turns costs only a constant factor more
    than the best of the three. The first of them begins with the budget with which it has won on an earlier sentence.
    """
    experience = grammar.experience
    leader = Tables.LEFT_RECURSIVE if experience.needs_table else Tables.OWN
    won = min(experience.winning_round, budgets.rounds - 1)
    head_start = min(grammar.clauses // budgets.clauses_per_first_steps, budgets.max_head_start)
    for round in rounds:
        if round == 0 or round > won:
            leading_round = max(round, won)
            steps, per_token = _steps(leading_round, budgets)
            if steps and not experience.has_lost:
                steps = max(steps, budgets.first_steps * head_start)
            yield Attempt(
                leader.value, Engine.MACHINE, _ANY_TABLES, leader, steps, per_token, False, leading_round
            )
        for tables in grammar.distinct_tables[1:]:
            if tables is not leader:
                # Fewer tables may avoid a cyclic term, but more cannot.
                after = _ANY_TABLES & ~Setback.CYCLIC_TERM if tables is Tables.ALL else _ANY_TABLES
                yield Attempt(tables.value, Engine.MACHINE, after, tables, *_steps(round, budgets))


def _steps(round: int, budgets: Budgets) -> tuple[int, int]:
    factor = 0 if round == budgets.rounds else budgets.growth**round
    return budgets.first_steps * factor, budgets.first_steps_per_token * factor
