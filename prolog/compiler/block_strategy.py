"""Which nonterminals of a block run by the strategy that it asks for, and what it says of the others."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.productions import Island
from hornbeam.dsl.model.builtins import ROWS
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import calls
from hornbeam.dsl.model.grammar import Body, Call, Clause, Control, Goal, Grammar, Item
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    callable_term,
    extended,
    general,
    nonterminal_key,
    nonterminal_of,
    predicate_key,
    predicate_of,
)
from hornbeam.dsl.model.writer import write
from hornbeam.prolog.compiler.module import Module


class Program(NamedTuple):
    """What a block knows of the program around it: the clauses that it calls, and the predicates declared pure."""

    clauses: tuple[Term, ...] = ()
    pure: tuple[Predicate, ...] = ()


def use_program(plan: Plan, program: Program) -> None:
    """Let the plan find its islands with the program's clauses in view. They are analysed, but never compiled."""
    grammar, place = plan.grammar, Place(plan.grammar.file, 0)
    clauses: dict[Predicate, list[Clause]] = {}
    for head, body in map(args_of, program.clauses):
        clauses.setdefault(predicate_key(head), []).append(Clause(head, body, place))
    for key in program.pure:
        # A relation that is otherwise unknown may bind nothing, or alias all its arguments.
        heads = general(key), callable_term(key[0], [Var()] * key[1])
        clauses[key] = [Clause(head, "true", place) for head in heads]
    known = {key: own for key, own in clauses.items() if nonterminal_of(key) not in grammar.rules_for}
    outside = {key for key in plan.callees if key not in grammar.rules_for and predicate_of(key) in known}
    whole = replace(
        grammar,
        rules=[replace(rule, body=_with_goals(rule.body, outside)) for rule in grammar.rules],
        clauses=known | grammar.clauses,
        dynamic=grammar.dynamic - known.keys(),
    )
    islands = {key: Island(place, "is a plain predicate") for key in plan.callees if key in outside}
    vars(plan)["islands"] = islands | Plan(whole, plan.start, any_start=True).islands


def _with_goals(body: Body, outside: set[Nonterminal]) -> Body:
    """A nonterminal of the program is analysed as a goal whose input is ground."""

    def changed(item: Item) -> Item:
        if isinstance(item, Control):
            return replace(item, bodies=tuple(_with_goals(inner, outside) for inner in item.bodies))
        if type(item) is Call and nonterminal_key(item.term) in outside:
            return Goal(extended(item.term, NIL, Var()))
        return item

    return tuple(map(changed, body))


def strategy_name(strategy: str) -> str:
    """Return a strategy's name as a Prolog program writes it."""
    return strategy.removeprefix("prolog-").replace("-", "_")


def report(plan: Plan, module: Module, strategy: str, is_bottom_up: bool) -> Iterator[Term]:
    """Yield the facts block_message/3 and block_property/3."""
    grammar, name = plan.grammar, strategy_name(strategy)
    own = [key for key in grammar.rules_for if not grammar.is_built_in(key) and key not in grammar.strata]
    lexical = grammar.token_layer.character_rules if grammar.token_layer else ()
    loops = {_owner(grammar, key) for key in module.loops}
    tabled = {_owner(grammar, key) for key in module.top_down.tabled} if module.top_down else set()
    islands = _written_islands(plan) if is_bottom_up else {}
    for key in own:
        if key in islands and key not in lexical:
            text = _warning(grammar, key, islands[key], name)
            yield Struct("block_message", "warning", islands[key].place.line, String(text))
        properties: list[Term] = [Struct("strategy", "topdown" if key in islands else name)]
        if key in islands:
            properties.append(Struct("top_down", String(islands[key].reason)))
        if module.is_bottom_up(key):
            properties += ["tabled"] if name != "bup" else []
        elif key in loops:
            properties.append("loop")
        elif key in tabled:
            properties.append("tabled")
        for each in properties:
            yield Struct("block_property", Struct("//", *key), grammar.rules_for[key][0].place.line, each)


def _owner(grammar: Grammar, key: Nonterminal) -> Nonterminal:
    """Return the nonterminal as the user wrote it, which `priorities` may have divided into strata."""
    return Nonterminal((grammar.strata[key].owner, key[1])) if key in grammar.strata else key


def _written_islands(plan: Plan) -> dict[Nonterminal, Island]:
    """A nonterminal with strata gets a reason that does not merely name another of them."""
    grammar, found = plan.grammar, dict[Nonterminal, Island]()
    for key, island in plan.islands.items():
        if not any(grammar.indicator(stratum) in island.reason for stratum in grammar.strata):
            found.setdefault(_owner(grammar, key), island)
    return {key: found.get(key, island) for key, island in plan.islands.items()}


def _warning(grammar: Grammar, key: Nonterminal, island: Island, name: str) -> str:
    problem = f"{grammar.indicator(key)} runs top-down, not by strategy({name}), as this rule {island.reason}"
    rules = [rule for rule in grammar.rules if rule.place == island.place]
    suspects = [
        write(Struct("//", *nonterminal_of(called)) if called in grammar.dynamic else Struct("/", *called))
        for called in dict.fromkeys(called for rule in rules for called in calls(rule.body))
        if called and called not in ROWS and nonterminal_of(called) not in grammar.rules_for
        if called[0] in island.reason
    ]
    if suspects and "bindings" in island.reason:
        remedy = (
            f"if the result does not depend on what is bound, add the option pure([{', '.join(suspects)}])"
        )
    elif island.reason.startswith(("hands", "depends on")):
        remedy = "mend that nonterminal first, or move both to a grammar without a strategy"
    else:
        remedy = "rewrite the rule without that, or move the nonterminal to a grammar without a strategy"
    return f"{problem}; {remedy}"


def input_check(key: Nonterminal, words: Term, strategy: str) -> Term:
    """Return the goal that refuses an input which a bottom-up strategy cannot take."""
    checks = (Struct(":", "error", Struct("must_be", kind, words)) for kind in ("list", "ground"))
    text = (
        f"strategy({strategy_name(strategy)}) parses bottom-up, and needs a list without variables; "
        "a grammar without a strategy takes any input"
    )
    formal, context = Var("Formal"), Struct("context", Struct("//", *key), text)
    rethrow = Struct("throw", Struct("error", formal, context))
    return Struct("catch", Struct(",", *checks), Struct("error", formal, Var()), rethrow)
