"""What every strategy has: a chart to write in, and steps that are counted, timed and can be watched."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    COMPLETE,
    EXTEND,
    LEO,
    NONE,
    PREDICT,
    PROJECT,
    REDUCE,
    SCAN,
    SHIFT,
    SOLVE,
    End,
    IntMap,
    Range,
    vector,
)

from hornbeam.dsl.model import limits
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options
from hornbeam.engine.forest.chart import Chart
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import LimitReached, OverBudget

# What an observer is told of a step. It is not compiled, and so cannot see the constants of declarations.pxd.
StepKind = SimpleNamespace(
    PREDICT=PREDICT,
    SCAN=SCAN,
    COMPLETE=COMPLETE,
    PROJECT=PROJECT,
    SOLVE=SOLVE,
    LEO=LEO,
    EXTEND=EXTEND,
    SHIFT=SHIFT,
    REDUCE=REDUCE,
)
ABSENT = NONE


class Strategy:
    """A parsing algorithm for one encoded grammar. An instance parses one sentence at a time.

    A subclass defines `run`, which leaves its parses in the chart under `chart.root()`. It must call `step`
    for each inference, as that is where the limits are checked and the trace is made.
    """

    # Whether it takes the rules of one mother with their common prefixes merged.
    merges = True

    sentence: Sentence
    steps: int
    budget: int
    rebuilt: int
    observer: Callable[[int, int, int, int], None] | None
    # Set by a strategy that can come upon the same combination twice.
    may_repeat_links: bool
    # Runs goals and islands; see leaves.py.
    code: Any
    leaves: vector[int]
    leaf_ranges: vector[Range]
    solved: IntMap
    # Inline methods, in the .pxd file.
    step: Callable[[int, int, int, int], int]
    item_node: Callable[[int, int, int, int, int], int]
    symbol_of: Callable[[int], int]

    def __init__(self, rules: Items, options: Options) -> None:
        self.rules = rules
        self.budget = 0
        self.chart = Chart(rules)
        self.max_bytes = limits.MEMORY_BYTES

    def parse(self, sentence: Sentence, first_only: bool) -> Forest | None:
        self.first_only = first_only
        self.chart.reset(sentence)
        self.reset(sentence)
        with cython.nogil:
            self.run()
        root = self.chart.root()
        return None if root == NONE else self.chart.extract(root)

    def reset(self, sentence: Sentence) -> int:
        self.sentence = sentence
        self.is_observed = self.observer is not None
        self.steps = self.rebuilt = 0
        self.next_checkpoint = 1 if self.is_observed else self.budget + 1 if 0 < self.budget < 1024 else 1024
        self.leaves.clear()
        self.leaf_ranges.clear()
        self.solved.clear()
        return 0

    def run(self) -> int:
        raise NotImplementedError

    def stored(self) -> int:
        return self.chart.nodes.size() + self.chart.links.size()

    def bytes(self) -> int:
        """The memory in use besides the chart."""
        return 0

    def checkpoint(self, kind: int, a: int, b: int, c: int) -> int:
        """Now and then, look at the time and the memory. With an observer, that is at every step."""
        self.next_checkpoint = self.steps + (1 if self.is_observed else 1024)
        self.rules.clock.check()
        if self.bytes() + self.chart.bytes() + self.rules.bytes() > self.max_bytes:
            raise LimitReached.memory(self.max_bytes)
        if 0 < self.budget < self.steps:
            raise OverBudget
        if self.is_observed:
            with cython.gil:
                assert self.observer is not None
                self.observer(kind, a, b, c)
        return 0

    def solutions(self, item: int, slot: int, position: int) -> int:
        """Which of `leaf_ranges` solves the goal or the island that takes an item into `slot`."""
        goal = self.rules.wanted(item, slot)
        position = NONE if self.rules.follows_goal(slot) else position
        if self.solved.get(goal, position, 0) == NONE:
            with cython.gil:
                self.solve(goal, position)
        return self.solved.get(goal, position, 0)

    def solve(self, goal: int, position: int) -> int:
        first = self.leaves.size()
        for leaf in self.code.leaves(self.chart, goal, position):
            self.leaves.push_back(leaf)
        self.solved.put(goal, position, 0, self.leaf_ranges.size())
        self.leaf_ranges.push_back(Range(first, self.leaves.size()))
        return 0

    def constituent(self, rule: End, item: int, left: int, right: int, start: int, end: int) -> int:
        """Record that `left` and `right` complete a rule."""
        category = self.rules.items[item].category if rule.category == NONE else rule.category
        node = self.chart.node(category, start, end)
        if self.may_repeat_links and not self.chart.link_set.add(
            rule.production, -2 - node if left == NONE else left, right
        ):
            self.rebuilt += 1
            return node
        is_new_instance = category >= self.rules.any_word and self.chart.nodes[node].links == NONE
        if is_new_instance and self.rules.symbols[self.rules.categories[category].symbol].cyclic:
            self.chart.check_growth(node)
        self.chart.link(node, left, right, rule.production)
        return node
