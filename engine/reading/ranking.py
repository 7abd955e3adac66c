"""Orders on the derivations of a forest. Each can say what the k-th one is without making the others."""

import math
from heapq import heapify, heappop, heappush

from cython.cimports.hornbeam.engine.native.declarations import NONE, capped_product, vector
from cython.cimports.hornbeam.engine.reading.ranking import Backpointer

from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached

# A cost, a link, and the ranks of its two parts.
Derivation = tuple[float, int, int, int]


class Ranking:
    """The derivations of a finite forest in the order of the rules, found by counting.

    A rank counts from 0. `backpointer` may be asked only for a derivation that `has` has confirmed, or for its
    parts.
    """

    def __init__(self, forest: Forest, clock: Clock) -> None:
        self.forest, self.clock = forest, clock
        forest.sort_links()

    def has(self, rank: int) -> bool:
        self.forest.count_capped()
        return rank < self.forest.counts[self.forest.root]

    def backpointer(self, node: int, rank: int) -> Backpointer:
        at = self.forest.links_of(node).first
        while True:
            link = self.forest.links[at]
            left = 1 if link.left == NONE else self.forest.counts[link.left]
            right = 1 if link.right == NONE else self.forest.counts[link.right]
            if rank < capped_product(left, right):
                return Backpointer(at, rank // right, rank % right)
            rank -= left * right
            at += 1


class KBest(Ranking):
    """The derivations by rising cost, given a cost for each production: Huang and Chiang's lazy k-best.

    `found` has the first derivations of each node, in order. It needs nothing new for cycles, as a derivation
    only ever contains ones that rank before it.
    """

    best: vector[float]
    best_link: vector[int]

    def __init__(self, forest: Forest, clock: Clock, rule_costs: list[float]) -> None:
        Ranking.__init__(self, forest, clock)
        self.rule_costs = rule_costs
        self.found: dict[int, list[Derivation]] = {}
        self.candidates: dict[int, list[Derivation]] = {}
        self.exhausted: set[int] = {NONE}
        self.find_best()

    def find_best(self) -> int:
        self.best.assign(self.forest.root + 1, math.inf)
        self.best_link.assign(self.forest.root + 1, NONE)
        done = 0
        for cycle in self.forest.cycles:
            for node in range(done, cycle.first):
                self.relax(node)
            rounds, changed = 0, True
            while changed:
                rounds, changed = rounds + 1, False
                for node in range(cycle.first, cycle.last):
                    changed |= self.relax(node)
                if rounds > cycle.last - cycle.first + 1:
                    raise LimitReached("a cycle of rules weighs more than 1, so no tree is the heaviest")
            done = cycle.last
        for node in range(done, self.forest.root + 1):
            self.relax(node)
        return 0

    def relax(self, node: int) -> bool:
        self.clock.tick()
        links, changed = self.forest.links_of(node), False
        if links.first == links.last:
            self.best[node] = -self.forest.leaf_weight(node)
        for at in range(links.first, links.last):
            link = self.forest.links[at]
            cost = self.rule_cost(at) + self.cost(link.left, 0) + self.cost(link.right, 0)
            if cost < self.best[node] - 1e-12:
                self.best[node], self.best_link[node], changed = cost, at, True
        return changed

    def rule_cost(self, link: int) -> float:
        production = self.forest.links[link].production
        return 0 if production == NONE else self.rule_costs[production]

    def has(self, rank: int) -> bool:
        root = self.forest.root
        while len(self.derivations(root)) <= rank and root not in self.exhausted:
            needed = [root]
            while needed:
                self.clock.tick()
                blocker = self.extend(needed[-1])
                if blocker == NONE:
                    needed.pop()
                else:
                    needed.append(blocker)
        return rank < len(self.derivations(root))

    def backpointer(self, node: int, rank: int) -> Backpointer:
        if rank == 0:
            return Backpointer(self.best_link[node], 0, 0)
        _, link, left, right = self.found[node][rank]
        return Backpointer(link, left, right)

    def cost(self, node: int, rank: int) -> float:
        if rank == 0:
            return 0 if node == NONE else self.best[node]
        return self.found[node][rank][0]

    def derivations(self, node: int) -> list[Derivation]:
        if node not in self.found:
            self.found[node] = [(self.cost(node, 0), NONE if node == NONE else self.best_link[node], 0, 0)]
            if self.found[node][0][1] == NONE:
                self.exhausted.add(node)
        return self.found[node]

    def extend(self, node: int) -> int:
        """Find a node's next derivation, or else return a node that must be extended first."""
        _, at, left, right = self.derivations(node)[-1]
        link = self.forest.links[at]
        # Each pair of ranks has one predecessor, so none is offered twice.
        successors = [(left, right + 1)] if right else [(left, 1), (left + 1, 0)]
        possible = []
        for left, right in successors:
            for part, rank in ((link.left, left), (link.right, right)):
                if rank >= len(self.derivations(part)) and part not in self.exhausted:
                    return part
            if left < len(self.found[link.left]) and right < len(self.found[link.right]):
                cost = self.rule_cost(at) + self.cost(link.left, left) + self.cost(link.right, right)
                possible.append((cost, at, left, right))
        if node not in self.candidates:
            self.candidates[node] = self.other_links(node)
        candidates = self.candidates[node]
        for derivation in possible:
            heappush(candidates, derivation)
        if candidates:
            self.found[node].append(heappop(candidates))
        else:
            self.exhausted.add(node)
        return NONE

    def other_links(self, node: int) -> list[Derivation]:
        links = self.forest.links_of(node)
        heap = []
        for at in range(links.first, links.last):
            link = self.forest.links[at]
            if at != self.best_link[node]:
                heap.append(
                    (self.rule_cost(at) + self.cost(link.left, 0) + self.cost(link.right, 0), at, 0, 0)
                )
        heapify(heap)
        return heap


class Chosen(Ranking):
    """Derivations that are put together link by link. Rank 0 is a node's first derivation in another order."""

    choices: vector[Backpointer]
    rest: Ranking

    def __init__(self, forest: Forest) -> None:
        self.forest = forest

    def add(self, link: int, left: int, right: int) -> int:
        """Return the rank of a new derivation, which has this link and these ranks for its parts."""
        self.choices.push_back(Backpointer(link, left, right))
        return self.choices.size()

    def completed(self, rest: Ranking) -> "Chosen":
        """Take the derivations that nothing has been chosen for from this order."""
        rest.has(0)
        self.rest, self.clock = rest, rest.clock
        return self

    def backpointer(self, node: int, rank: int) -> Backpointer:
        return self.choices[rank - 1] if rank else self.rest.backpointer(node, 0)
