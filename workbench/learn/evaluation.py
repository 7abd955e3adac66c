"""A grammar's best trees against a treebank."""

from contextlib import suppress

from hornbeam.engine.tree import Tree
from hornbeam.engine.verdicts import NoVerdict
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score, brackets
from hornbeam.learn.treebanks import tagged
from hornbeam.parser import Parser

_RERANKED = 20


def score_tree(parser: Parser, tags: bool, reranker: Pglr | None, gold: Tree) -> Score:
    words, gold_tags = map(list, zip(*tagged(gold), strict=True))
    best: list[Tree] = []
    with suppress(NoVerdict):
        best = parser.parse(gold_tags if tags else words).best(_RERANKED if reranker else 1)
    if reranker:
        best.sort(key=reranker.logprob, reverse=True)
    proposed = brackets(best[0], gold_tags, has_tags=not tags) if best else None
    return Score.of(brackets(gold, gold_tags, has_tags=True), proposed, best[0].logprob or 0 if best else 0)
