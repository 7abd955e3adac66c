"""Which strategies may decline which kinds of grammar."""

import hornbeam

TOP_DOWN = {"descent", "prolog-topdown"}
CLASSIC_LR = {"stack-list", "tree-stack", "best-first", "tomita"}
UNSHARED = TOP_DOWN | {"shift-reduce", "stack-list", "tree-stack", "best-first", "prolog-bup"}
MAY_DECLINE = {
    "left-recursion": TOP_DOWN,
    "hidden-left-recursion": TOP_DOWN | CLASSIC_LR,
    "empty": {"shift-reduce"},
    "cycle": UNSHARED,
    "island": CLASSIC_LR | {"shift-reduce", "cky", "glr"},
    "island-start": set(hornbeam.STRATEGIES) - TOP_DOWN - {"auto", "descent-memo"},
    "left-recursive-island": set(hornbeam.STRATEGIES) - {"auto", "descent-memo"},
}


def declined(result, traits):
    allowed = any(result.strategy in MAY_DECLINE[trait] for trait in traits)
    return allowed and result.status in ("loops", "unsupported") and bool(result.message)
