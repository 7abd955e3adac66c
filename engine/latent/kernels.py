"""The way into the headers of this folder. Arrays are NumPy's, of int32 or float32."""

from typing import Any

import cython
from cython.cimports.hornbeam.engine.latent.kernels import (
    COPY,
    Backbone,
    Pruned,
    assign_backbone,
    chart_bytes,
    expect,
    smooth,
)
from cython.cimports.hornbeam.engine.native.declarations import vector


def expected_counts(nodes: Any, weights: Any, counts: Any, shares: Any, losses: Any) -> None:
    """As `expect` in host.h. Other threads may run meanwhile."""
    expect(nodes, weights, counts, shares, losses)


def smooth_counts(rules: Any, counts: Any, totals: Any, shares: Any, probabilities: Any) -> None:
    """As `smooth` in host.h."""
    smooth(rules, counts, totals, shares, probabilities)


class CoarseGrammar:
    """The unsplit grammar, indexed for the first pass. It never changes."""

    backbone: Backbone

    def __init__(self, symbols: int, rules: Any, weights: Any) -> None:
        assign_backbone(self.backbone, symbols, rules, weights)

    def bytes_for(self, length: int) -> int:
        return chart_bytes(self.backbone, length)


class PrunedForest:
    """What the passes so far have left of one sentence's trees. Nothing may be read after a pass that has failed."""

    pruned: Pruned

    @cython.locals(grammar=CoarseGrammar)
    def begin(self, grammar: CoarseGrammar, scores: Any, threshold: float, deadline: float) -> bool:
        return self.pruned.begin(grammar.backbone, scores, threshold, deadline)

    def refine(self, weights: Any, scores: Any, threshold: float, votes: bool) -> float:
        return self.pruned.refine(weights, scores, threshold, votes)

    def best(self, k: int, weights: Any, scores: Any) -> list[tuple[list[int], float]]:
        totals = cython.declare(vector[cython.double])
        trees: list[list[int]] = self.pruned.best(k, weights, scores, totals)
        return list(zip(trees, totals, strict=True))

    @property
    def size(self) -> tuple[int, int]:
        """Its items and its edges."""
        return self.pruned.items().size(), self.pruned.edges().size()

    @cython.locals(item=cython.int, at=cython.int)
    def count(self) -> int:
        # The extra entry is the count of a daughter that is not there.
        counts = [0] * self.pruned.items().size() + [1]
        for item in range(self.pruned.items().size()):
            for at in range(self.pruned.items()[item].first_edge, self.pruned.last_edge(item)):
                counts[item] += counts[self.pruned.edges()[at].left] * counts[self.pruned.edges()[at].right]
        return counts[-2]

    @cython.locals(item=cython.int, at=cython.int)
    def posteriors(self) -> dict[tuple[int, int, int], float]:
        """By symbol, start and end, under the grammar of the last pass."""
        found: dict[tuple[int, int, int], float] = {}
        for item in range(self.pruned.items().size()):
            node = self.pruned.items()[item]
            key = (node.symbol, node.start, node.end)
            for at in range(node.first_edge, self.pruned.last_edge(item)):
                if self.pruned.edges()[at].rule != COPY:
                    found[key] = found.get(key, 0.0) + self.pruned.edges()[at].posterior
        return found
