"""The chart: all that a strategy finds in one sentence, from which the forest is then taken.

A node is a category or an item over a span. Its links are the ways to build it. The first nodes are
the sentence's arcs.
"""

from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.forest.chart import Visit
from cython.cimports.hornbeam.engine.native.declarations import (
    NONE,
    ColumnIndex,
    IntMap,
    Link,
    Node,
    Range,
    vector,
)

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import Term
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import Unbounded

# A small forest gets all its room at once.
_RESERVED = cython.declare(cython.size_t, 256)


class Chart:
    """The nodes and links of one sentence. They are only added to, until the next `reset`.

    `node` packs: it gives one node for each label and span. `add_node` makes a node that is outside the
    index.
    """

    sentence: Sentence
    nodes: vector[Node]
    links: vector[Link]
    index: IntMap
    # In place of the index, for the nodes that end at `column`.
    recent: ColumnIndex
    column: int
    category_counts: IntMap
    # The links so far, for strategies that can come upon the same one twice.
    link_set: IntMap
    path: vector[Visit]
    low: vector[int]
    number: vector[int]
    stack: vector[int]
    # Inline methods, in the .pxd file.
    node: Callable[[int, int, int], int]
    link: Callable[[int, int, int, int], int]

    def __init__(self, rules: Items) -> None:
        self.rules = rules
        self.max_per_span = limits.CATEGORIES_PER_SPAN

    def reset(self, sentence: Sentence) -> int:
        self.sentence = sentence
        self.nodes = sentence.arcs
        self.links.clear()
        self.index.clear()
        self.category_counts.clear()
        self.link_set.clear()
        self.recent.next_sentence()
        self.column = sentence.length + 1
        return 0

    def open_column(self, end: int) -> int:
        """A strategy's promise to build no more nodes that end before here. They then need no index."""
        self.recent.next_column()
        self.column = end
        return 0

    def root(self) -> int:
        """The start symbol over the whole sentence, or NONE."""
        end = self.sentence.length
        return self.recent.get(0, 0) if end == self.column else self.index.get(0, 0, end)

    def add_node(self, label: int, start: int, end: int) -> int:
        """A node that is shared with no other."""
        self.nodes.push_back(Node(label, start, end, NONE))
        return self.nodes.size() - 1

    def add_link(self, node: int, left: int, right: int, production: int) -> int:
        return self.link(node, left, right, production)

    def add_sequence(self, node: int, daughters: list[int], production: int) -> int:
        """One way to build a node, from any number of daughters."""
        left = NONE
        for daughter in daughters[:-1]:
            item = self.add_node(NONE, self.nodes[node].start, self.nodes[daughter].end)
            self.link(item, left, daughter, NONE)
            left = item
        self.link(node, left, daughters[-1] if daughters else NONE, production)
        return node

    def shared_leaf(self, category: int) -> int:
        """A leaf that stands in no particular place."""
        return self.node(category, NONE, NONE)

    def add_word(self, word: Term) -> int:
        return self.shared_leaf(self.rules.word_category(word))

    def node_at(self, node: int) -> Node:
        return self.nodes[node]

    def constituents(self) -> list[tuple[int, int, int]]:
        """Each nonterminal that has been found, with its span."""
        found = []
        for node in self.nodes:
            if node.label >= 0 and self.rules.categories[node.label].symbol < self.rules.any_word:
                found.append((self.rules.categories[node.label].symbol, node.start, node.end))
        return found

    def size(self) -> tuple[int, int]:
        return self.nodes.size(), self.links.size()

    def check_growth(self, node: int) -> int:
        """Stop if a cycle of rules makes ever new categories over the same words."""
        found = self.nodes[node]
        symbol = self.rules.categories[found.label].symbol
        count = self.category_counts.get(symbol, found.start, found.end) + 1
        self.category_counts.put(symbol, found.start, found.end, count)
        if count > self.max_per_span:
            with cython.gil:
                plan, key = self.rules.plan, self.rules.meanings[symbol]
                cycle = self.rules.describe_cycle(found.label)
                raise Unbounded(
                    f"{plan.grammar.indicator(key)} has no end of instances over the same words: {cycle}"
                )
        return 0

    def extract(self, root: int) -> Forest:
        forest = Forest.__new__(Forest)
        forest.rules, forest.sentence = self.rules, self.sentence
        self.number_nodes(root, forest)
        forest.root = forest.nodes.size() - 1
        forest.nodes.push_back(Node(NONE, NONE, NONE, forest.links.size()))
        forest.arcs = {}
        for at, arc in enumerate(self.sentence.details or ()):
            if self.number[at] != NONE:
                forest.arcs[self.number[at]] = arc
        return forest

    def number_nodes(self, root: int, forest: Forest) -> int:
        """Copy what the root reaches, by Tarjan's algorithm: one strongly connected component at a time."""
        self.low.assign(self.nodes.size(), NONE)
        self.number.assign(self.nodes.size(), NONE)
        self.stack.clear()
        self.path.clear()
        forest.nodes.reserve(min(self.nodes.size(), _RESERVED) + 1)
        forest.links.reserve(min(self.links.size(), _RESERVED))
        self.open(root)
        while not self.path.empty():
            visit, part = self.path.back(), NONE
            while visit.link != NONE and part == NONE:
                link = self.links[visit.link]
                part = self.unvisited(visit.node, link.left)
                part = self.unvisited(visit.node, link.right) if part == NONE else part
                visit.link = link.next if part == NONE else visit.link
            if part != NONE:
                # The link is looked at again once this part is done.
                self.path.back().link = visit.link
                self.open(part)
                continue
            self.rules.clock.tick()
            self.path.pop_back()
            if self.low[visit.node] == visit.height:
                self.close(visit.height, forest)
        return 0

    def unvisited(self, node: int, part: int) -> int:
        """A part if it is still to be visited, or else NONE. One that is on the stack shows a cycle."""
        if part == NONE or self.number[part] != NONE:
            return NONE
        if self.low[part] != NONE:
            self.low[node] = min(self.low[node], self.low[part])
            return NONE
        return part if self.nodes[part].label >= 0 or self.nodes[part].links != NONE else NONE

    def open(self, node: int) -> int:
        self.low[node] = self.stack.size()
        self.path.push_back(Visit(node, self.nodes[node].links, self.stack.size()))
        self.stack.push_back(node)
        return 0

    def close(self, height: int, forest: Forest) -> int:
        first, looped = forest.nodes.size(), False
        for at in range(height, self.stack.size()):
            self.number[self.stack[at]] = first + self.stack.size() - 1 - at
        while self.stack.size() > height:
            node = self.nodes[self.stack.back()]
            self.stack.pop_back()
            forest.nodes.push_back(Node(node.label, node.start, node.end, forest.links.size()))
            following = node.links
            while following != NONE:
                link = self.links[following]
                left, right = self.renumbered(link.left), self.renumbered(link.right)
                forest.links.push_back(Link(left, right, link.production, NONE))
                looped |= left >= first or right >= first
                following = link.next
        if looped:
            forest.cycles.push_back(Range(first, forest.nodes.size()))
        return 0

    def renumbered(self, node: int) -> int:
        """An item that has matched nothing yet is left out, and so becomes NONE."""
        return NONE if node == NONE else self.number[node]

    def bytes(self) -> int:
        return (
            (self.nodes.capacity() + self.links.capacity()) * cython.sizeof(Link)
            + self.index.bytes()
            + self.recent.bytes()
            + self.link_set.bytes()
        )
