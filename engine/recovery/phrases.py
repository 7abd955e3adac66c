"""Which phrase each fault costs: the innermost recovering one around its edit, in the tree of the mended input."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from hornbeam.dsl.analysis.skipping import mark
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.recovery.drafts import Draft, Edit, Edits, mask, with_edits
from hornbeam.engine.recovery.search import Fault, Outside


class _Node(NamedTuple):
    """A recovering phrase, with its positions in the draft."""

    start: int
    end: int
    mark: str


def costs(draft: Draft, tree: Tree, faults: list[Fault], grammar: Grammar) -> tuple[list[Fault], Edits]:
    """Return the faults to report, and the masks. A phrase has at most one fault of its own. Raises Outside."""
    edited = [stretch for fault in faults if (stretch := draft.stretch_of(fault.edit))]
    nodes = list(_nodes_near(tree, edited, grammar))
    reported, stretches = [], dict[_Node, tuple[int, int]]()
    for fault in faults:
        # A later mask may have replaced the edit.
        if (stretch := draft.stretch_of(fault.edit)) is None:
            reported.append(fault)
            continue
        if not (found := list(_around(draft, nodes, fault.edit, *stretch))):
            raise Outside(fault)
        node, (start, end) = min(found, key=lambda each: each[1][1] - each[1][0])
        if node not in stretches:
            reported.append(fault)
        known = stretches.get(node, (start, end))
        stretches[node] = min(start, known[0]), max(end, known[1])
    masks = [mask(start, end, node.mark) for node, (start, end) in stretches.items()]
    return reported, with_edits((), *sorted(masks, key=lambda each: each.end - each.start))


def _around(
    draft: Draft, nodes: list[_Node], edit: Edit, start: int, end: int
) -> Iterator[tuple[_Node, tuple[int, int]]]:
    """Yield the phrases that could take the blame for an edit, each with its stretch of the source."""
    # What was deleted may go with the token before it, or with the token after it.
    for first, last in [(start, end)] if start < end else [(start - 1, start), (start, start + 1)]:
        for node in reversed([node for node in nodes if node.start <= first and last <= node.end]):
            stretch = min(draft.offset(node.start), edit.start), max(draft.end_before(node.end), edit.end)
            if stretch[0] < stretch[1]:
                yield node, stretch
                break


def _nodes_near(tree: Tree, stretches: list[tuple[int, int]], grammar: Grammar) -> Iterator[_Node]:
    """Yield the recovering phrases that touch any of some stretches. A phrase comes before those within it."""
    marks = {grammar.labels.get(key, key[0]): mark(grammar, key) for key in reversed(grammar.recovering)}
    todo, stretches = [tree], sorted(stretches)
    lasts = [last for _, last in stretches]
    while todo:
        start, end = (tree := todo.pop()).span or (0, 0)
        # The stretches do not overlap, so only the first that ends at or after the start need be looked at.
        if (at := bisect_left(lasts, start)) < len(lasts) and stretches[at][0] <= end:
            if tree.label in marks:
                yield _Node(start, end, marks[tree.label])
            todo += (child for child in tree.children if isinstance(child, Tree))
