"""Which strategies may decline which kinds of grammar."""

from hornbeam.api.registry import REGISTRY, Obstacle


def _declining(*obstacles):
    return {name for name, entry in REGISTRY.items() if set(obstacles) & set(entry.declines)}


TOP_DOWN = _declining(Obstacle.LEFT_RECURSION)
# These find each parse apart, so ambiguity makes them slow.
UNSHARED = {name for name, entry in REGISTRY.items() if entry.family in ("backtracking", "parallel stacks")}
# A trait can be several obstacles: a cycle is left recursion too.
MAY_DECLINE = {
    "left-recursion": TOP_DOWN,
    "hidden-left-recursion": _declining(Obstacle.HIDDEN_LEFT_RECURSION, Obstacle.LEFT_RECURSION),
    "empty": _declining(Obstacle.EMPTY_RULE),
    "cycle": _declining(Obstacle.CYCLE, Obstacle.LEFT_RECURSION),
    "island": _declining(Obstacle.ISLAND),
    "island-start": _declining(Obstacle.ISLAND_START, Obstacle.ISLAND),
    "left-recursive-island": _declining(Obstacle.ISLAND_START, Obstacle.ISLAND, Obstacle.LEFT_RECURSION),
}


def declined(result, traits):
    allowed = any(result.strategy in MAY_DECLINE[trait] for trait in traits)
    return allowed and result.status in ("loops", "unsupported") and bool(result.message)
