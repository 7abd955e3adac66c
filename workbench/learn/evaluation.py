"""A grammar's best trees against a treebank."""

from collections import Counter
from dataclasses import replace

from hornbeam.api.parser import Parser
from hornbeam.engine.native.verdicts import NoVerdict, Status
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score, brackets
from hornbeam.learn.treebanks import has_tags, tagged

_RERANKED = 20
_MARKS = (";", "--", "...", "?", "!")


def score_tree(parser: Parser, tags: bool, reranker: Pglr | None, gold: Tree) -> Score:
    words, gold_tags = map(list, zip(*tagged(gold), strict=True))
    is_tagged = has_tags(gold)
    if not is_tagged:
        # The words themselves then tell what is punctuation.
        gold_tags = ["." if word in _MARKS else word for word in words]
    wanted, result = brackets(gold, gold_tags, has_tags=True), parser.parse(gold_tags if tags else words)
    try:
        best, status = result.best(_RERANKED if reranker else 1), result.status
    except NoVerdict as stop:
        best, status = [], stop.status
    if not best:
        return replace(
            Score.of(wanted, None), undecided=Counter([] if status == Status.REJECTED else [status])
        )
    tree = max(best, key=reranker.logprob) if reranker else best[0]
    return Score.of(wanted, brackets(tree, gold_tags, has_tags=is_tagged and not tags), tree.logprob or 0)
