"""Partly matched rules as integers, and the one operation on them: `advance`.

An item is a slot with values for the variables that its rule still needs. Item k is slot k with
nothing known, so in a plain grammar the two are the same. Every unification is done once.
"""

from collections.abc import Callable

import cython
from cython.cimports.hornbeam.engine.native.declarations import (
    NONE,
    Category,
    IntMap,
    Item,
    Range,
    Step,
    vector,
)

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.engine.encoding.dotted_rules import DottedRules

# The memo holds each result plus one, as it cannot hold NONE. Its third key tells the operation.
_ADVANCE = cython.declare(cython.int, 0)
_ENTER = cython.declare(cython.int, 1)
_WANTED = cython.declare(cython.int, 2)
# In the memo, a failure by the occurs check alone.
_CYCLIC = cython.declare(cython.int, -2)


class Items(DottedRules):
    """The items of a grammar, on top of its slots, symbols and terms: all that a strategy knows of it.

    Items and categories are added as parses meet them, and keep their numbers. Equal items have one number.
    Whoever may add any must hold `lock`.
    """

    items: vector[Item]
    item_ids: IntMap
    memo: IntMap
    # Set whenever an item is refused by the occurs check alone. Whoever wants to know clears it first.
    refused_cycle: bool
    # Inline methods, in the .pxd file.
    edges_of: Callable[[int], Range]
    ends_of: Callable[[int], Range]
    category_built: Callable[[int, int], int]

    def __init__(self, plan: Plan, merged: bool) -> None:
        DottedRules.__init__(self, plan, merged)
        for slot in range(self.slots.size()):
            self.items.push_back(Item(slot, NONE, NONE))

    def advance(self, item: int, category: int, slot: int) -> int:
        """Move an item over a category into `slot`, which that category's symbol leads to; or NONE."""
        step = self.slots[slot].step
        if step == NONE:
            return slot
        result = self.memo.get(item, category, _ADVANCE)
        if result == NONE:
            known = self.term_table.derive(
                self.steps[step], self.items[item].known, self.categories[category].term
            )
            result = _CYCLIC if self.term_table.needed_cycle else self.item(slot, known) + 1
            self.memo.put(item, category, _ADVANCE, result)
        return self.recalled(result)

    def enter(self, root: int, goal: int) -> int:
        """Begin an unmerged rule from above: the item that has what `goal` knows, or NONE."""
        slot = self.slots[root]
        if goal == slot.mother:
            return root
        result = self.memo.get(root, goal, _ENTER)
        if result == NONE:
            wanted = self.categories[goal].term
            if slot.step != NONE:
                result = self.item(root, self.term_table.derive(self.steps[slot.step], NONE, wanted)) + 1
            else:
                while slot.ends.last == 0:
                    slot = self.slots[self.edges[slot.edges.first].slot]
                head = self.categories[self.ends[slot.ends.first].category].term
                fits = (
                    self.term_table.derive(Step(self.term_table.width(head), NONE, head, head), NONE, wanted)
                    != NONE
                )
                result = root + 1 if fits else 0
            result = _CYCLIC if self.term_table.needed_cycle else result
            self.memo.put(root, goal, _ENTER, result)
        return self.recalled(result)

    def recalled(self, result: int) -> int:
        """The item that an entry of the memo stands for, or NONE."""
        if result == _CYCLIC:
            self.refused_cycle = True
            return NONE
        return result - 1

    def wanted(self, item: int, slot: int) -> int:
        """The category that an item needs to get into `slot`, as far as the item knows it."""
        if self.slots[slot].step == NONE:
            return self.slots[slot].symbol
        result = self.memo.get(item, 0, _WANTED)
        if result == NONE:
            step = self.steps[self.slots[slot].step]
            step.after = step.daughter
            result = self.category(
                self.slots[slot].symbol, self.term_table.derive(step, self.items[item].known, NONE)
            )
            self.memo.put(item, 0, _WANTED, result)
        return result

    def item(self, slot: int, known: int) -> int:
        if known == NONE:
            return NONE
        item = self.item_ids.get(slot, known, 0)
        if item == NONE:
            # At the end of a rule, what is known is the head.
            category = self.category(self.slots[slot].mother, known) if self.ends_rule(slot) else NONE
            item = self.items.size()
            self.items.push_back(Item(slot, known, category))
            self.item_ids.put(slot, known, 0, item)
        return item

    def slot_of(self, item: int) -> int:
        return self.items[item].slot

    def built_by(self, item: int) -> list[int]:
        """The categories that an item has completed."""
        ends = self.ends_of(item)
        return [self.category_built(item, at) for at in range(ends.first, ends.last)]

    def bytes(self) -> int:
        """The memory that has grown with use."""
        vectors = self.items.size() * cython.sizeof(Item) + self.categories.size() * cython.sizeof(Category)
        return (
            vectors
            + self.term_table.bytes()
            + self.memo.bytes()
            + self.item_ids.bytes()
            + self.category_ids.bytes()
        )
