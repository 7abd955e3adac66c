"""Trees from a forest, one at a time."""

import math
from collections.abc import Iterator
from typing import Any

import cython
from cython.cimports.hornbeam.engine.native.declarations import GOAL, NONE, vector
from cython.cimports.hornbeam.engine.native.tree_nodes import TreeNode
from cython.cimports.hornbeam.engine.reading.tree import flat_tree  # type: ignore[attr-defined]
from cython.cimports.hornbeam.engine.reading.trees import Task

from hornbeam.dsl.analysis.plan import IMPOSSIBLE
from hornbeam.dsl.model.literals import typed_number
from hornbeam.dsl.model.terms import Term, args_of
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.reading.arguments import Parts, resolved, show_arguments
from hornbeam.engine.reading.ranking import Chosen, KBest, Ranking
from hornbeam.engine.reading.tree import Tree


def trees(forest: Forest, timeout: float | None, arguments: bool = False) -> Iterator[Tree]:
    """In the order of the rules; from an infinite forest, smallest first."""
    for tree, parts in _derivations(forest, timeout, arguments):
        if parts is not None:
            show_arguments(forest, parts)
        yield tree


def heaviest(forest: Forest, k: int, timeout: float | None, arguments: bool = False) -> list[Tree]:
    """The k heaviest trees. Ties fall in the order of the rules."""
    order = KBest(forest, Clock(timeout), forest.rules.plan.rule_costs)
    found: list[Tree] = []
    while len(found) < k and order.has(len(found)):
        cost = order.cost(forest.root, len(found))
        parts: Parts | None = [] if arguments else None
        found.append(tree_at(order, len(found), parts))
        if parts is not None:
            show_arguments(forest, parts)
        found[-1].logprob = 0.0 - cost if cost < IMPOSSIBLE / 2 else -math.inf
    return found


def instances(forest: Forest, timeout: float | None) -> Iterator[tuple[Tree, Term]]:
    """Each tree with its own instance of the start term."""
    for tree, parts in _derivations(forest, timeout, True):
        yield tree, args_of(resolved(forest, parts or [])[0])[0]


def heaviest_instances(forest: Forest, k: int, timeout: float | None) -> Iterator[Term]:
    """The instance of the start term for each of the k heaviest trees."""
    order = KBest(forest, Clock(timeout), forest.rules.plan.rule_costs)
    for rank in range(k):
        order.clock.restart(timeout)
        if not order.has(rank):
            return
        parts: Parts = []
        tree_at(order, rank, parts)
        yield args_of(resolved(forest, parts)[0])[0]


def chosen_tree(choices: Chosen, choice: int, timeout: float | None) -> Tree:
    """The tree of a derivation that the search for answers has noted."""
    return tree_at(choices.completed(_order(choices.forest, Clock(timeout))), choice, None)


def _order(forest: Forest, clock: Clock) -> Ranking:
    if forest.is_infinite:
        return KBest(forest, clock, [1.0] * len(forest.rules.plan.labels))
    return Ranking(forest, clock)


def _derivations(
    forest: Forest, timeout: float | None, with_parts: bool
) -> Iterator[tuple[Tree, Parts | None]]:
    clock = Clock(timeout)
    order, rank = _order(forest, clock), 0
    while order.has(rank):
        parts: Parts | None = [] if with_parts else None
        yield tree_at(order, rank, parts), parts
        clock.restart(timeout)
        rank += 1


def tree_at(order: Ranking, rank: int, parts: list[Any] | None) -> Tree:
    """Given a list, it also collects the Parts of the derivation there."""
    forest = order.forest
    labels, pushbacks, tokens = forest.rules.plan.labels, forest.rules.plan.pushbacks, forest.sentence.tokens
    position, vocabulary = 0, forest.sentence.vocabulary
    has_classes = vocabulary.class_of is not None
    word_texts: dict[int, str | None] = {}
    words: list[Any] = []
    word: Any
    # The labels that are no rule's. Their numbers follow those of the rules.
    more_labels: list[str] = []
    # The first node is the root only if the derivation has no single topmost node.
    nodes = cython.declare(vector[TreeNode])
    nodes.push_back(TreeNode(0, 0, 0, 0))
    topmost = 0
    open_nodes = cython.declare(vector[cython.int])
    todo = cython.declare(vector[Task])
    todo.push_back(Task(forest.root, rank))
    # Below this height of `todo`, the walk has left the island that it was in.
    island = -1
    while not todo.empty():
        order.clock.tick()
        task = todo.back()
        todo.pop_back()
        island = island if island <= cython.cast(cython.int, todo.size()) else -1
        is_noted = parts is not None and (island < 0 or forest.records is not None)
        at = nodes.size()
        if task.node == NONE:
            if labels[task.rank] is not None:
                nodes[open_nodes.back()].end = max(position, nodes[open_nodes.back()].start)
                nodes[open_nodes.back()].after = at
                open_nodes.pop_back()
            position = max(position - pushbacks[task.rank], 0) if pushbacks else position
        elif forest.is_leaf(task.node):
            category = forest.nodes[task.node].label
            if parts is not None and is_noted:
                parts.append((NONE, category, None, position))
            token = tokens[position] if position < len(tokens) else None
            if forest.arcs and task.node in forest.arcs:
                arc, token = forest.arcs[task.node], None
                word = arc.text
                if arc.given is not None:
                    nodes.push_back(TreeNode(len(labels) + len(more_labels), position, position + 1, at + 2))
                    more_labels.append(_name(forest, category))
                    if parts:
                        parts[-1] = (NONE, category, at, position)
            elif has_classes:
                word = token if type(token) is str else vocabulary.spell(vocabulary.term_for(token))
            else:
                if category not in word_texts:
                    word_texts[category] = _word_text(forest, category)
                if (word := word_texts[category]) is None:
                    continue
                if token is not None:
                    word = str(token) if vocabulary.is_learned else _as_typed(forest, word, token)
            if pushbacks or type(token) is not str or word != token:
                nodes.push_back(TreeNode(~len(words), position, position + 1, nodes.size() + 1))
                words.append(word)
            topmost += open_nodes.empty()
            position += 1
        else:
            backpointer = order.backpointer(task.node, task.rank)
            link = forest.links[backpointer.link]
            if (
                parts is not None
                and is_noted
                and (link.production != NONE or _is_labelled(forest, task.node))
            ):
                parts.append((link.production, forest.nodes[task.node].label, None, position))
                island = todo.size() if link.production == NONE else -1
            if link.production != NONE and (label := labels[link.production]) is not None:
                topmost += open_nodes.empty()
                open_nodes.push_back(at)
                nodes.push_back(TreeNode(link.production, position, position, 0))
                if parts and (is_noted or (parts[-1][2] is None and label == _name(forest, parts[-1][1]))):
                    parts[-1] = (*parts[-1][:2], at, parts[-1][3])
            if link.production != NONE and (label is not None or pushbacks):
                todo.push_back(Task(NONE, link.production))
            if link.right != NONE:
                todo.push_back(Task(link.right, backpointer.right))
            if link.left != NONE:
                todo.push_back(Task(link.left, backpointer.left))
    has_root = topmost == 1 and nodes.size() > 1 and nodes[1].label >= 0
    if not has_root:
        nodes[0] = TreeNode(len(labels) + len(more_labels), 0, position, nodes.size())
        more_labels.append(forest.rules.plan.start_key[0])
    flat = flat_tree(nodes, labels + more_labels if more_labels else labels, words, tokens, vocabulary.chars)
    flat.root = 1 if has_root else 0
    if parts:
        parts[:] = [
            (*part[:2], None if part[2] is None else flat.tree_at(part[2]), part[3]) for part in parts
        ]
    root: Tree = flat.tree_at(flat.root)
    return root


def _as_typed(forest: Forest, word: str, token: object) -> str:
    """A numeral such as 1.10 has been read as a number, which is spelled otherwise."""
    if type(token) is not str or token == word or typed_number(token) is None:
        return word
    vocabulary = forest.sentence.vocabulary
    return token if vocabulary.spell(vocabulary.term_for(token)) == word else word


def _is_labelled(forest: Forest, node: int) -> bool:
    label = forest.nodes[node].label
    return label >= 0 if forest.records is None else label != NONE


def _name(forest: Forest, category: int) -> str:
    key = forest.rules.meanings[forest.rules.symbol_at(category)]
    return str(forest.rules.plan.grammar.labels.get(key) or key[0])


def _word_text(forest: Forest, category: int) -> str | None:
    if forest.rules.kind_of(category) == GOAL:
        return None
    if category < forest.rules.symbols.size():
        return forest.sentence.vocabulary.spell(forest.rules.meanings[category])
    with forest.rules.lock:
        forest.rules.clock.restart(None)
        return forest.sentence.vocabulary.spell(args_of(forest.rules.term_of(category))[0])
