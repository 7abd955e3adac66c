"""Trees from a forest, one at a time."""

from collections.abc import Iterator

import cython
from cython.cimports.hornbeam.engine.native import GOAL, NONE, vector
from cython.cimports.hornbeam.engine.reading.trees import Task

from hornbeam.engine.clock import Clock
from hornbeam.engine.forest import Forest
from hornbeam.engine.reading.ranking import Cheapest, Order
from hornbeam.engine.tree import Tree


def trees(forest: Forest, timeout: float | None) -> Iterator[Tree]:
    """In the order of the rules; from an infinite forest, smallest first."""
    clock = Clock(timeout)
    sizes = [1.0] * len(forest.rules.plan.labels) if forest.is_infinite else None
    order = Order(forest, clock) if sizes is None else Cheapest(forest, clock, sizes)
    rank = 0
    while order.has(rank):
        yield tree_at(order, rank)
        clock.restart(timeout)
        rank += 1


def tree_at(order: Order, rank: int) -> Tree:
    forest = order.forest
    labels = forest.rules.plan.labels
    spellings: dict[int, str | None] = {}
    siblings: list[Tree | str] = []
    path: list[list[Tree | str]] = []
    todo = cython.declare(vector[Task])
    todo.push_back(Task(forest.root, rank))
    while not todo.empty():
        order.clock.tick()
        task = todo.back()
        todo.pop_back()
        if task.node == NONE:
            siblings = path.pop()
        elif forest.links_of(task.node).first == forest.links_of(task.node).last:
            category = forest.nodes[task.node].label
            if category not in spellings:
                spellings[category] = _spelling(forest, category)
            if (word := spellings[category]) is not None:
                siblings.append(word)
        else:
            pick = order.pick(task.node, task.rank)
            link = forest.links[pick.link]
            if link.production != NONE and (label := labels[link.production]) is not None:
                tree = Tree.__new__(Tree)
                tree.label, tree.children = label, []
                siblings.append(tree)
                path.append(siblings)
                siblings = tree.children
                todo.push_back(Task(NONE, 0))
            if link.right != NONE:
                todo.push_back(Task(link.right, pick.right))
            if link.left != NONE:
                todo.push_back(Task(link.left, pick.left))
    if len(siblings) == 1 and isinstance(siblings[0], Tree):
        return siblings[0]
    return Tree(forest.rules.plan.start_key[0], siblings)


def _spelling(forest: Forest, category: int) -> str | None:
    if forest.rules.kind_of(category) == GOAL:
        return None
    if category < forest.rules.symbols.size():
        return forest.sentence.vocabulary.spell(forest.rules.meanings[category])
    with forest.rules.lock:
        forest.rules.clock.restart(None)
        return forest.sentence.vocabulary.spell(forest.rules.term_of(category).args[0])
