"""A treebank as numbered rules of at most two daughters, which is how the kernels for latent annotations take it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornbeam.engine.latent.model import NONE, Array, Skeleton
from hornbeam.engine.latent.stored import hidden_tag
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.estimation import Recipe
from hornbeam.learn.treebanks import ROOT, is_tag, tagged

# A mother and two daughters, or a tag and its word.
_Rule = tuple[str, ...]
# More tags than this are each too rare to learn from, and are grouped by how they begin.
_MAX_TAGS = 80


class Binarised(NamedTuple):
    """Each tree is its nodes in postfix order. A node is its symbol, its rule and the numbers of its daughters."""

    skeleton: Skeleton
    trees: list[Array]


def binarised(trees: list[Tree], recipe: Recipe) -> Binarised:
    """The added nodes of a phrase NP are all @NP: their subcategories learn what is worth remembering.

    From tags, a whole tag is the word, and its first letters are its hidden tag.
    """
    if recipe.tags and recipe.tag_length is None:
        recipe = replace(recipe, tag_length=_length_for_groups(trees))
    listed = [_nodes(tree, recipe) for tree in trees]
    rules, daughters = (
        [node[0] for nodes in listed for node in nodes],
        [node[1:] for nodes in listed for node in nodes],
    )
    symbols = [ROOT, *sorted({rule[0] for rule in rules} - {ROOT})]
    words = sorted({rule[1] for rule in rules if len(rule) == 2})
    symbol_numbers = {symbol: at for at, symbol in enumerate(symbols)} | {"": NONE}
    word_numbers = {word: at for at, word in enumerate(words)}
    rows = np.array(
        [[symbol_numbers[name] for name in (rule if rule[2:] else (rule[0], "", ""))] for rule in rules]
    )
    word_of = np.array([NONE if rule[2:] else word_numbers[rule[1]] for rule in rules])
    skeleton, numbers = Skeleton.of(symbols, words, rows, word_of)
    table = np.column_stack([rows[:, 0], numbers, daughters]).astype(np.int32)
    return Binarised(skeleton, np.split(table, np.cumsum(list(map(len, listed)))[:-1]))


def _length_for_groups(trees: list[Tree]) -> int:
    tags = {tag for tree in trees for _, tag in tagged(tree)}
    lengths = range(1, max(map(len, tags)) + 1)
    return max((length for length in lengths if len({tag[:length] for tag in tags}) <= _MAX_TAGS), default=1)


def _nodes(whole: Tree, recipe: Recipe) -> list[tuple[_Rule, int, int]]:
    nodes: list[tuple[_Rule, int, int]] = []

    def joined(mother: str, left: int, right: int = NONE) -> int:
        nodes.append(((mother, nodes[left][0][0], "" if right == NONE else nodes[right][0][0]), left, right))
        return len(nodes) - 1

    def add(tree: Tree) -> int:
        if is_tag(tree):
            tag = tree.label[: recipe.tag_length]
            rule = (hidden_tag(tag), tree.label) if recipe.tags else (tag, str(tree.children[0]))
            nodes.append(((f"{ROOT}_", rule[1]) if rule[0] == ROOT else rule, NONE, NONE))
            return len(nodes) - 1
        daughters = [add(child) for child in tree.children if isinstance(child, Tree)]
        while len(daughters) > 2:
            daughters[:2] = [joined(f"@{tree.label}", *daughters[:2])]
        return joined(tree.label, *daughters)

    add(whole)
    return nodes
