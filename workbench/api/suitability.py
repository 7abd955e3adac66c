"""Which strategies can run a grammar, as far as its rules show."""

from collections.abc import Iterator
from itertools import pairwise

from hornbeam.api.registry import REGISTRY, Obstacle
from hornbeam.dsl.analysis.plan import Plan, outline
from hornbeam.dsl.analysis.specialisation import specialised
from hornbeam.dsl.model.grammar import Call, Word
from hornbeam.dsl.model.graphs import components
from hornbeam.dsl.model.strata import as_written
from hornbeam.dsl.model.terms import Nonterminal, nonterminal_key


def obstacles(plan: Plan) -> dict[str, str]:
    """By strategy, why it may decline a sentence; empty if nothing stands in its way."""
    copies = specialised(plan)
    # In the built-in libraries, arguments bound whatever looks like left recursion.
    own = [key for key in copies.callees if not plan.grammar.is_built_in(key)]
    found = list(_obstacles(plan, copies, own))
    cuts = (
        f"there is a cut within the left recursion of {outline(rule)}"
        for key in own
        if key in plan.islands
        and key in copies.backbone.left_recursive
        and (rule := copies.cut_in_recursion(key))
    )
    for_all = next(cuts, "")
    return {
        name: next((cause for obstacle, cause in found if obstacle in entry.declines), for_all)
        for name, entry in REGISTRY.items()
    }


def _recursion(plan: Plan, key: Nonterminal) -> str:
    grammar, rule = plan.grammar, plan.backbone.left_recursion(key)[0]
    if key in grammar.strata:
        return f"the operators of {grammar.indicator(as_written(grammar, key))} ({rule.place})"
    return outline(rule)


def _obstacles(plan: Plan, copies: Plan, own: list[Nonterminal]) -> Iterator[tuple[Obstacle, str]]:
    backbone = copies.backbone
    if island := plan.islands.get(plan.start_key):
        yield Obstacle.ISLAND_START, f"the start symbol {island}"
        yield Obstacle.ISLAND, f"the start symbol {island}"
    for key, island in plan.islands.items():
        yield Obstacle.ISLAND, f"{plan.grammar.indicator(key)} {island}"
    for key in [key for key in own if key in backbone.left_recursive][:1]:
        yield Obstacle.LEFT_RECURSION, f"there is left recursion in {_recursion(copies, key)}"
    for key in [key for key in plan.called_by_goals if key in plan.everything.backbone.left_recursive][:1]:
        yield (
            Obstacle.LEFT_RECURSION,
            f"a goal calls the left recursion in {_recursion(plan.everything, key)}",
        )
    for key in [key for key in own if key in backbone.cyclic][:1]:
        yield Obstacle.CYCLE, f"there is a cycle through {outline(backbone.cycle(key)[0])}"
    groups = {
        key: keys[0] for keys in components(backbone.corners, backbone.corners.__getitem__) for key in keys
    }
    for production in plan.productions[1:]:
        symbols = [daughter for daughter in production.daughters if type(daughter) in (Call, Word)]
        if not symbols:
            yield Obstacle.EMPTY_RULE, f"there is an empty rule, {outline(production.rule)}"
        for before, daughter in pairwise(symbols):
            if (
                type(before) is Word
                or type(daughter) is Word
                or nonterminal_key(before.term) not in backbone.nullable
            ):
                break
            if groups.get(nonterminal_key(daughter.term)) == groups.get(production.rule.key):
                yield (
                    Obstacle.HIDDEN_LEFT_RECURSION,
                    f"there is hidden left recursion in {outline(production.rule)}",
                )
