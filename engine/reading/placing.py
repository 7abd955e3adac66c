"""A forest in which every node knows its place, and is packed as a chart parser would have packed it."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from hornbeam.engine.forest.forest import Forest

NONE = -1
# Two parts and a production.
PlacedLink = tuple[int, int, int]


class PlacedNode(NamedTuple):
    """`label` is the forest's. `name` is what a tree shows, or None for a word or a node that trees leave out."""

    label: int
    name: str | None
    start: int
    end: int
    links: list[PlacedLink]


def placed(forest: Forest) -> list[PlacedNode]:
    """Nodes come after their parts."""
    lengths = forest.lengths()
    # A node that a top-down search has found may stand in several places.
    starts: list[set[int]] = [set() for _ in range(forest.root)] + [{0}, set()]
    for node in range(forest.root, -1, -1):
        for left, right, _ in forest.links_at(node):
            starts[left] |= starts[node]
            starts[right] |= {start + lengths[left] for start in starts[node]}
    numbers: dict[tuple[int, int], int] = {}
    equals: dict[Hashable, int] = {}
    nodes: list[PlacedNode] = []
    for node in range(forest.root + 1):
        label, name = forest.node_at(node)[0], _name(forest, node)
        for start in sorted(starts[node]):
            links = [
                (numbers.get((left, start), NONE), numbers.get((right, start + lengths[left]), NONE), rule)
                for left, right, rule in forest.links_at(node)
            ]
            number = equals.setdefault((start, *links), len(nodes)) if label == NONE else len(nodes)
            numbers[node, start] = number
            if number == len(nodes):
                nodes.append(PlacedNode(label, name, start, start + lengths[node], links))
    return _Packer(nodes).packed() if equals else nodes


def _name(forest: Forest, node: int) -> str | None:
    rules = forest.rules
    if node in forest.arcs and forest.arcs[node].given is not None:
        return str(rules.meanings[rules.symbol_at(forest.node_at(node)[0])][0])
    rule = next((rule for _, _, rule in forest.links_at(node)), NONE)
    return None if rule == NONE else rules.plan.labels[rule]


class _Packer:
    """A top-down search gives each derivation a node of its own, without a category.

    Two such nodes are merged only if each stands wherever the other does, so the readings stay the same.
    """

    def __init__(self, nodes: list[PlacedNode]) -> None:
        self._nodes = nodes
        self._merged_into: dict[int, int] = {}
        # By node: a parent, the side that it is on, its sibling and the production.
        self._uses: dict[int, list[tuple[int, int, int, int]]] = defaultdict(list)
        for parent, node in enumerate(nodes):
            for left, right, rule in node.links:
                self._uses[left].append((parent, 0, right, rule))
                self._uses[right].append((parent, 1, left, rule))

    def packed(self) -> list[PlacedNode]:
        spans = defaultdict(list)
        for number, node in reversed(list(enumerate(self._nodes))):
            if node.label == NONE:
                spans[node.start, node.end].append(number)
        # Parents must be merged before their parts can be.
        for span in sorted(spans, key=lambda span: span[0] - span[1]):
            while self._merge(spans[span]):
                pass
        return self._renumbered()

    def _merge(self, numbers: list[int]) -> bool:
        """Into the first of those that are alike, which is the last in the forest and so after all their parts."""
        keepers: dict[Hashable, int] = {}
        merges = {}
        for number in numbers:
            if number not in self._merged_into:
                keeper = keepers.setdefault((self._nodes[number].name, self._contexts(number)), number)
                if keeper != number:
                    merges[number] = keeper
        self._merged_into |= merges
        return bool(merges)

    def _contexts(self, number: int) -> Hashable:
        contexts = Counter(
            (self._keeper(parent), side, sibling, rule)
            for parent, side, sibling, rule in self._uses[number]
            if sibling not in self._merged_into
        )
        return frozenset(contexts.items())

    def _keeper(self, number: int) -> int:
        while number in self._merged_into:
            number = self._merged_into[number]
        return number

    def _renumbered(self) -> list[PlacedNode]:
        kept = [number for number in range(len(self._nodes)) if number not in self._merged_into]
        numbers = {old: new for new, old in enumerate(kept)} | {NONE: NONE}
        nodes = [self._nodes[number]._replace(links=[]) for number in kept]
        for number, node in enumerate(self._nodes):
            # A link to a node that was merged away repeats a link to its keeper.
            nodes[numbers[self._keeper(number)]].links.extend(
                (numbers[left], numbers[right], rule)
                for left, right, rule in node.links
                if left in numbers and right in numbers
            )
        return nodes
