"""Which strategies can run a grammar, as far as its rules show."""

from itertools import pairwise

from hornbeam.dsl.analysis.graphs import components
from hornbeam.dsl.analysis.specialisation import specialised
from hornbeam.dsl.grammar import Call, Word
from hornbeam.dsl.plan import Plan, outline
from hornbeam.dsl.terms import key_of
from hornbeam.registry import STRATEGIES

_TOP_DOWN = {"descent", "prolog-topdown"}
_CLASSIC_LR = {"stack-list", "tree-stack", "best-first", "tomita"}
_WITHOUT_BINDINGS = {"shift-reduce", "cky", "glr", *_CLASSIC_LR}
_STOPPED_BY_CYCLES = {"shift-reduce", "prolog-bup", "prolog-bup-memo", *_CLASSIC_LR, *_TOP_DOWN}


def obstacles(plan: Plan) -> dict[str, str]:
    """By strategy, why it may decline a sentence; empty if nothing stands in its way."""
    copies = specialised(plan)
    backbone, indicator = copies.backbone, plan.grammar.indicator
    # In the built-in libraries, arguments bound whatever looks like left recursion.
    own = [key for key in copies.callees if not plan.grammar.is_built_in(key)]
    causes: list[tuple[set[str], str]] = []
    if plan.start_key in plan.islands:
        causes.append(
            (
                set(STRATEGIES) - _TOP_DOWN - {"auto", "descent-memo"},
                f"the start symbol {plan.islands[plan.start_key]}",
            )
        )
    causes += ((_WITHOUT_BINDINGS, f"{indicator(key)} {island}") for key, island in plan.islands.items())
    for key in [key for key in own if key in backbone.left_recursive][:1]:
        causes.append((_TOP_DOWN, f"there is left recursion in {outline(backbone.left_recursion(key)[0])}"))
    for key in [key for key in own if key in backbone.cyclic][:1]:
        causes.append((_STOPPED_BY_CYCLES, f"there is a cycle through {outline(backbone.cycle(key)[0])}"))
    groups = {
        key: keys[0] for keys in components(backbone.corners, backbone.corners.__getitem__) for key in keys
    }
    for production in plan.productions[1:]:
        symbols = [daughter for daughter in production.daughters if type(daughter) in (Call, Word)]
        if not symbols:
            causes.append(({"shift-reduce"}, f"there is an empty rule, {outline(production.rule)}"))
        for before, daughter in pairwise(symbols):
            if type(before) is Word or type(daughter) is Word or key_of(before.term) not in backbone.nullable:
                break
            if groups.get(key_of(daughter.term)) == groups.get(production.rule.key):
                causes.append((_CLASSIC_LR, f"there is hidden left recursion in {outline(production.rule)}"))
    causes += (
        (set(STRATEGIES), f"there is a cut within the left recursion of {outline(rule)}")
        for key in own
        if key in plan.islands and key in backbone.left_recursive and (rule := copies.cut_in_recursion(key))
    )
    return {name: next((cause for names, cause in causes if name in names), "") for name in STRATEGIES}
