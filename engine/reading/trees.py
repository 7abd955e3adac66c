"""Trees from a forest, one at a time."""

import math
from collections.abc import Iterator

import cython
from cython.cimports.hornbeam.engine.native.declarations import GOAL, NONE, vector
from cython.cimports.hornbeam.engine.reading.trees import Task

from hornbeam.dsl.analysis.plan import IMPOSSIBLE
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.literals import typed_number
from hornbeam.dsl.model.terms import Term, args_of
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.reading.arguments import Parts, resolved, show_arguments
from hornbeam.engine.reading.ranking import KBest, Ranking
from hornbeam.engine.reading.tree import Tree

_MANY_NODES = 10_000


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


def _derivations(
    forest: Forest, timeout: float | None, with_parts: bool
) -> Iterator[tuple[Tree, Parts | None]]:
    clock = Clock(timeout)
    sizes = [1.0] * len(forest.rules.plan.labels) if forest.is_infinite else None
    order = Ranking(forest, clock) if sizes is None else KBest(forest, clock, sizes)
    rank = 0
    while order.has(rank):
        parts: Parts | None = [] if with_parts else None
        if forest.root < _MANY_NODES:
            tree = tree_at(order, rank, parts)
        else:
            with collector_paused():
                tree = tree_at(order, rank, parts)
        yield tree, parts
        clock.restart(timeout)
        rank += 1


def tree_at(order: Ranking, rank: int, parts: Parts | None) -> Tree:
    """Given a list, it also collects the parts of the derivation there."""
    forest = order.forest
    labels, pushbacks, tokens = forest.rules.plan.labels, forest.rules.plan.pushbacks, forest.sentence.tokens
    position, vocabulary = 0, forest.sentence.vocabulary
    has_characters, has_classes = vocabulary.chars, vocabulary.class_of is not None
    word_texts: dict[int, str | None] = {}
    siblings: list[Tree | str] = []
    path: list[list[Tree | str]] = []
    open_trees: list[Tree] = []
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
        if task.node == NONE:
            if labels[task.rank] is not None:
                siblings, tree = path.pop(), open_trees.pop()
                tree.end = max(position, tree.start)
            position = max(position - pushbacks[task.rank], 0) if pushbacks else position
        elif forest.is_leaf(task.node):
            category = forest.nodes[task.node].label
            if parts is not None and is_noted:
                parts.append((NONE, category, None))
            if forest.arcs and task.node in forest.arcs:
                arc = forest.arcs[task.node]
                siblings.append(arc.text if arc.given is None else _tag(forest, category, arc.text, position))
                position += 1
                if parts and isinstance(siblings[-1], Tree):
                    parts[-1] = (NONE, category, siblings[-1])
                continue
            if has_classes:
                token = tokens[position]
                siblings.append(token if type(token) is str else vocabulary.spell(vocabulary.term_for(token)))
                position += 1
                continue
            if category not in word_texts:
                word_texts[category] = _word_text(forest, category)
            if (word := word_texts[category]) is not None:
                siblings.append(_as_typed(forest, word, tokens[position]) if position < len(tokens) else word)
                position += 1
        else:
            backpointer = order.backpointer(task.node, task.rank)
            link = forest.links[backpointer.link]
            if (
                parts is not None
                and is_noted
                and (link.production != NONE or _is_labelled(forest, task.node))
            ):
                parts.append((link.production, forest.nodes[task.node].label, None))
                island = todo.size() if link.production == NONE else -1
            if link.production != NONE and (label := labels[link.production]) is not None:
                tree = Tree.__new__(Tree)
                tree.label, tree.children, tree.has_span, tree.start = label, [], True, position
                tree.has_characters = has_characters
                open_trees.append(tree)
                siblings.append(tree)
                if parts and (is_noted or (parts[-1][2] is None and label == _name(forest, parts[-1][1]))):
                    parts[-1] = (*parts[-1][:2], tree)
                path.append(siblings)
                siblings = tree.children
            if link.production != NONE and (label is not None or pushbacks):
                todo.push_back(Task(NONE, link.production))
            if link.right != NONE:
                todo.push_back(Task(link.right, backpointer.right))
            if link.left != NONE:
                todo.push_back(Task(link.left, backpointer.left))
    whole = siblings[0] if len(siblings) == 1 else None
    if not isinstance(whole, Tree):
        whole = Tree(forest.rules.plan.start_key[0], siblings)
        whole.span, whole.has_characters = (0, position), has_characters
    replaces_tokens = forest.sentence.vocabulary.is_learned and not forest.arcs
    return _with_tokens(whole, forest.sentence.tokens) if replaces_tokens else whole


def _tag(forest: Forest, category: int, word: str, position: int) -> Tree:
    tree = Tree(_name(forest, category), [word])
    tree.span = (position, position + 1)
    return tree


def _as_typed(forest: Forest, word: str, token: object) -> str:
    """A numeral such as 1.10 has been read as a number, which is spelled otherwise."""
    if type(token) is not str or token == word or typed_number(token) is None:
        return word
    vocabulary = forest.sentence.vocabulary
    return token if vocabulary.spell(vocabulary.term_for(token)) == word else word


def _is_labelled(forest: Forest, node: int) -> bool:
    label = forest.nodes[node].label
    return label >= 0 if forest.records is None else label != NONE


def _with_tokens(tree: Tree, tokens: list[Term]) -> Tree:
    """With the words as they were given, in place of the terminals that stood for them."""
    words, path = iter(tokens), [(tree.children, 0)]
    while path:
        children, at = path.pop()
        if at < len(children):
            path.append((children, at + 1))
            if isinstance(child := children[at], Tree):
                path.append((child.children, 0))
            else:
                children[at] = str(next(words, child))
    return tree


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
