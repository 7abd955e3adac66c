"""Trees straight from the machine's log, with no forest in between."""

import cython
from cython.cimports.hornbeam.engine.native.event_log import TREE_OFF_INPUT, TREE_TOO_LARGE, vector
from cython.cimports.hornbeam.engine.native.tree_nodes import TreeNode
from cython.cimports.hornbeam.engine.reading.tree import tree_of_nodes  # type: ignore[attr-defined]

from hornbeam.dsl.model import limits
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.event_log import EventLog
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.reading.tree import Tree


def logged_tree(
    log: EventLog, rank: int, labels: list[str | None], input: Input, vocabulary: Vocabulary
) -> Tree | None:
    """Return None if the tree's words are not the input's. The last label is for a root that no rule has made."""
    nodes = cython.declare(vector[TreeNode])
    outcome = log.derivations.make_tree(rank, len(labels) - 1, len(input.tokens), limits.TERM_SIZE, nodes)
    if outcome == TREE_TOO_LARGE:
        raise LimitReached(f"a tree repeats its empty phrases in more than {limits.TERM_SIZE:,} nodes")
    return None if outcome == TREE_OFF_INPUT else tree_of_nodes(nodes, labels, [], input, vocabulary)
