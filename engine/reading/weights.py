"""The weights of a forest, in log space: the sum over all derivations, and each span's share of it.

This is the walk of `Forest.count` and `KBest` over another semiring. On a cycle the sums are the
least solution of polynomial equations, which Newton's method finds.
"""

import math
from typing import Any

from cython.cimports.hornbeam.engine.native.declarations import NONE, vector
from cython.cimports.libc.math import INFINITY, exp, log1p

from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached

_MAX_NEWTON_STEPS = 200


class Inside:
    """The inside weight of each node of a forest: the log of the sum over the node's derivations.

    They are all worked out when it is made. One is infinite where the sum over a cycle diverges.
    """

    logs: vector[float]
    sums: vector[float]

    def __init__(self, forest: Forest, clock: Clock) -> None:
        self.forest, self.clock = forest, clock
        for weight in forest.rules.plan.weights:
            self.logs.push_back(math.log(weight) if weight else -INFINITY)
        self.walk()

    def walk(self) -> int:
        self.sums.assign(self.forest.root + 1, -INFINITY)
        done = 0
        for cycle in self.forest.cycles:
            for node in range(done, cycle.first):
                self.add_up(node)
            self.solve(cycle.first, cycle.last)
            done = cycle.last
        for node in range(done, self.forest.root + 1):
            self.add_up(node)
        return 0

    def add_up(self, node: int) -> int:
        self.clock.tick()
        links = self.forest.links_of(node)
        total = self.forest.leaf_weight(node) if links.first == links.last else -INFINITY
        for at in range(links.first, links.last):
            term = self.through(at)
            if term > -INFINITY and total < INFINITY:
                total = max(total, term) + log1p(exp(min(total, term) - max(total, term)))
        self.sums[node] = total
        return 0

    def of(self, node: int) -> float:
        return 0 if node == NONE else self.sums[node]

    def through(self, at: int) -> float:
        """The weight of all derivations by one link."""
        link = self.forest.links[at]
        return (
            (0 if link.production == NONE else self.logs[link.production])
            + self.of(link.left)
            + self.of(link.right)
        )

    def links(self, node: int) -> list[tuple[int, int, int, float]]:
        """Each link's two parts, its production and its share of the node's weight."""
        links, found = self.forest.links_of(node), []
        for at in range(links.first, links.last):
            link = self.forest.links[at]
            if self.through(at) > -INFINITY:
                found.append(
                    (link.left, link.right, link.production, exp(self.through(at) - self.sums[node]))
                )
        return found

    def solve(self, first: int, last: int) -> None:
        import numpy as np

        # Plain iteration gives lower bounds, and the unknowns are the factors that they are short by.
        before, reached = -1, 0
        while before < reached:
            for node in range(first, last):
                self.add_up(node)
            before, reached = reached, len([node for node in range(first, last) if self.of(node) > -INFINITY])
        size = last - first
        factors, is_finite = np.ones(size + 1), all([self.of(node) < INFINITY for node in range(first, last)])
        terms: list[tuple[Any, ...]] = [
            (node - first, *[part - first if part >= first else size for part in (left, right)], share)
            for node in range(first, last)
            for left, right, _, share in self.links(node)
        ]
        for _ in range(_MAX_NEWTON_STEPS if is_finite else 0):
            self.clock.check()
            values, slopes = np.zeros(size), np.zeros((size, size + 1))
            for node, left, right, share in terms:
                values[node] += share * factors[left] * factors[right]
                slopes[node, left] += share * factors[right]
                slopes[node, right] += share * factors[left]
            shortfall = np.where(values > 0, values - factors[:size], 0)
            if np.all(shortfall <= 2e-15 * factors[:size]):
                break
            step = _solved(np.eye(size) - slopes[:, :size], shortfall)
            if step is None or np.any(step < -1e-9 * factors[:size]) or np.any(step > 1e13):
                is_finite = False
                break
            factors[:size] += step
        for node in range(first, last):
            self.sums[node] = self.of(node) + math.log(factors[node - first]) if is_finite else INFINITY

    def posteriors(self) -> dict[tuple[str, int, int], float]:
        """By label and span, the expected number of such constituents in a tree."""
        forest = self.forest
        if not math.isfinite(self.of(forest.root)):
            raise LimitReached("the weights of the trees sum to zero or to infinity")
        # A node that a top-down search has found may stand in several places.
        lengths = forest.lengths()
        labels = forest.rules.plan.labels
        flows: list[dict[int, float]] = [{} for _ in range(forest.root + 2)]
        flows[forest.root][0] = 1.0
        cycles = {cycle.last - 1: cycle.first for cycle in forest.cycles}
        found: dict[tuple[str, int, int], float] = {}
        first = forest.root + 1
        for node in range(forest.root, -1, -1):
            self.clock.tick()
            first = cycles.get(node, min(first, node))
            if node in cycles:
                self.circulate(flows, first, node + 1)
            for left, right, production, share in self.links(node):
                for start, flow in flows[node].items():
                    for part, at in ((left, start), (right, start + lengths[left])):
                        if NONE < part < first:
                            flows[part][at] = flows[part].get(at, 0) + flow * share
                    if production != NONE and (label := labels[production]) is not None:
                        span = (label, start, start + lengths[node])
                        found[span] = found.get(span, 0) + flow * share
        return found

    def circulate(self, flows: list[dict[int, float]], first: int, last: int) -> None:
        """Add to what flows into a cycle all that then goes round in it."""
        import numpy as np

        system = np.eye(last - first)
        for node in range(first, last):
            for left, right, _, share in self.links(node):
                for part in (left, right):
                    if part >= first:
                        system[part - first, node - first] -= share
        for start in {start for node in range(first, last) for start in flows[node]}:
            totals = _solved(system, [flows[node].get(start, 0) for node in range(first, last)])
            for node in range(first, last):
                flows[node][start] = math.inf if totals is None else float(totals[node - first])


def _solved(matrix: Any, constants: Any) -> Any:
    import numpy as np

    try:
        return np.linalg.solve(matrix, constants)
    except np.linalg.LinAlgError:
        return None
