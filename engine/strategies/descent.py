"""Recursive descent with backtracking, as Prolog runs a DCG. Exponential; loops on left recursion.

    call    a rule has reached B                 =>  a choice among B's rules, in file order
    try     the head of a rule unifies with B    =>  that rule is begun
    match   a rule has reached the next word     =>  it moves on
    exit    a rule is finished                   =>  its caller moves on
    redo    none of these applies                =>  back to the latest choice

It writes what it finds in the chart, so that trees can be read afterwards, but never looks there.
Each frame holds its rule twice: `guide` has the caller's bindings and prunes the search, while
`item` has only the daughters', which gives the same forest as the other strategies.
"""

import cython
from cython.cimports.hornbeam.engine.native import (
    EXIT,
    GOAL,
    MATCH,
    NONE,
    NONTERMINAL,
    TRY,
    Edge,
    Range,
    vector,
)
from cython.cimports.hornbeam.engine.strategies.descent import Choice, Frame

from hornbeam.dsl import limits
from hornbeam.dsl.plan import outline
from hornbeam.engine.options import Options
from hornbeam.engine.rules import Rules
from hornbeam.engine.strategy import Strategy
from hornbeam.engine.verdicts import LimitReached, Loops


class Descent(Strategy):
    merges = False
    is_top_down = True

    frames: vector[Frame]
    choices: vector[Choice]
    deepest: int

    @cython.locals(rules=Rules)
    def __init__(self, rules: Rules, options: Options) -> None:
        Strategy.__init__(self, rules, options)
        self.repeats_itself = True
        self.most_calls = limits.CALLS_PER_WORD + rules.any_word

    def run(self) -> int:
        self.frames.clear()
        self.choices.clear()
        self.deepest = 0
        self.call(Frame(0, 0, NONE, 0, NONE, 0, 0, True), 0)
        while not self.choices.empty():
            choice = self.choices.back()
            self.choices.back().untried.first = choice.untried.first + 1
            if choice.untried.first + 1 == choice.untried.last:
                self.choices.pop_back()
            self.frames.resize(choice.frames_kept)
            symbol = self.next_of(self.frames[choice.frame]).symbol
            if self.rules.symbols[symbol].kind == NONTERMINAL:
                self.try_rule(choice, self.rules.roots[choice.untried.first])
                continue
            is_code = self.rules.symbols[symbol].kind >= GOAL
            leaf = self.leaves[choice.untried.first] if is_code else choice.untried.first
            self.step(MATCH, choice.frame, leaf, choice.position)
            if self.rules.categories[self.chart.nodes[leaf].label].symbol == symbol:
                self.exit(choice.frame, leaf, max(self.chart.nodes[leaf].end, choice.position))
        return 0

    def next_of(self, frame: Frame) -> Edge:
        return self.rules.edges[self.rules.slots[self.rules.items[frame.item].slot].edges.first]

    def call(self, frame: Frame, position: int) -> int:
        self.frames.push_back(frame)
        edge, goal = self.next_of(frame), NONE
        untried = Range(self.sentence.first_arc[position], self.sentence.first_arc[position + 1])
        if self.rules.symbols[edge.symbol].kind == NONTERMINAL:
            goal = self.rules.wanted(frame.guide, edge.slot)
            self.check_for_loop(self.frames.size() - 1, goal, position)
            untried = self.rules.symbols[edge.symbol].roots
        elif self.rules.symbols[edge.symbol].kind >= GOAL:
            untried = self.leaf_ranges[self.solutions(frame.item, edge.slot, position)]
        if untried.first < untried.last:
            self.choices.push_back(
                Choice(self.frames.size() - 1, position, goal, untried, self.frames.size())
            )
        elif self.is_observed:
            # It costs no step that there is nothing to try, but a trace must show it.
            self.pause(MATCH, self.frames.size() - 1, NONE, position)
        self.deepest = max(self.deepest, self.frames.size() + self.choices.size())
        return 0

    def try_rule(self, choice: Choice, root: int) -> int:
        self.step(TRY, choice.frame, root, choice.position)
        guide = self.rules.enter(root, choice.goal)
        if guide == NONE:
            return 0
        caller, slot, position = self.frames[choice.frame], self.rules.slots[root], choice.position
        # Prolog hands the end of the sentence down to each last daughter.
        must_end = caller.must_end and self.rules.slots[self.next_of(caller).slot].ends.last != 0
        if slot.edges.last:
            depth = caller.depth + 1 if caller.start == position else 0
            return self.call(
                Frame(root, guide, NONE, position, choice.frame, choice.goal, depth, must_end), position
            )
        if not must_end or position == self.sentence.length:
            empty = self.constituent(self.rules.ends[slot.ends.first], root, NONE, NONE, position, position)
            self.step(EXIT, choice.frame, empty, position)
            self.exit(choice.frame, empty, position)
        return 0

    def exit(self, caller: int, daughter: int, position: int) -> int:
        """Hand a daughter to its caller, and so on for as long as that finishes a rule."""
        while caller != NONE:
            frame = self.frames[caller]
            slot, category = self.next_of(frame).slot, self.chart.nodes[daughter].label
            frame.guide = self.rules.advance(frame.guide, category, slot)
            if frame.guide == NONE:
                return 0
            frame.item = self.rules.advance(frame.item, category, slot)
            if self.rules.slots[slot].edges.last:
                frame.matched = self.item_node(frame.item, frame.matched, daughter, frame.start, position)
                return self.call(frame, position)
            if frame.must_end and position != self.sentence.length:
                return 0
            rule = self.rules.ends[self.rules.slots[slot].ends.first]
            daughter = self.constituent(rule, frame.item, frame.matched, daughter, frame.start, position)
            caller = frame.caller
            self.step(EXIT, caller, daughter, position)
        if self.first_only:
            self.choices.clear()
        return 0

    def check_for_loop(self, caller: int, goal: int, position: int) -> int:
        ancestor = caller
        while ancestor != NONE and self.frames[ancestor].start == position:
            if self.frames[ancestor].goal == goal:
                with cython.gil:
                    raise Loops(self.describe_loop(caller, ancestor))
            ancestor = self.frames[ancestor].caller
        if self.frames[caller].depth > self.most_calls:
            with cython.gil:
                rule = self.describe_loop(caller, caller)
                raise LimitReached(
                    f"{self.most_calls:,} calls within one another have consumed no word: {rule}"
                )
        return 0

    def describe_loop(self, caller: int, ancestor: int) -> str:
        rules = []
        while caller >= ancestor:
            production = self.rules.production_at(self.rules.items[self.frames[caller].item].slot)
            rules.append(outline(self.rules.plan.rule_at(production)))
            caller = self.frames[caller].caller
        return ", ".join(reversed(rules))

    def frame_at(self, frame: int) -> Frame:
        return self.frames[frame]

    def stored(self) -> int:
        return self.deepest

    def bytes(self) -> int:
        return self.frames.capacity() * cython.sizeof(Frame) + self.choices.capacity() * cython.sizeof(Choice)
