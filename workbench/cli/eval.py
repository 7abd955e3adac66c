"""hornbeam eval"""

import math
import time
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import complain, print_json, print_table, progress
from hornbeam.learn.chunks import Chunker, read_chunked
from hornbeam.learn.evaluation import evaluate
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score
from hornbeam.learn.treebanks import over_tags, read_treebank
from hornbeam.parser import Parser
from hornbeam.wording import duration


def command(
    grammar: o.GrammarFile,
    paths: o.Corpus,
    tags: o.Tags = False,
    chunks: o.Chunks = False,
    pglr: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="Rerank by LR actions counted in the grammar's own treebank."),
    ] = None,
    max_length: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Leave out longer sentences.")
    ] = None,
    strategy: o.Strategy = "auto",
    beam: o.Beam = None,
    order: o.Ordering = o.Order.PROBABILITY,
    most_reductions: o.MostReductions = 20,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Score a grammar's best trees against a treebank, by labelled brackets."""
    loaded, most = o.load(grammar), max_length or math.inf
    if chunks:
        chunker, score = Chunker(loaded), Score()
        sentences = [sentence for sentence in read_chunked(paths) if len(sentence.tags) <= most]
        started = time.perf_counter()
        for sentence in sentences:
            score.add(sentence.phrases, chunker.chunk(sentence.tags))
    else:
        parser = Parser(
            loaded, strategy, timeout=timeout, beam=beam, order=order.value, most_reductions=most_reductions
        )
        trees = [tree for tree in read_treebank(paths) if len(tree.leaves()) <= most]
        try:
            model = None if pglr is None else Pglr(loaded, map(over_tags, read_treebank([pglr])))
        except ValueError as error:
            o.misuse(str(error))
        started = time.perf_counter()
        with progress() as show:
            score = evaluate(parser, trees, tags, model, show)
    seconds = time.perf_counter() - started
    if score.parsed < score.sentences / 10:
        complain("Few sentences parsed. --tags must be given just if the grammar was trained with it.")
    if output_format == o.Format.JSON:
        counts = {"sentences": score.sentences, "parsed": score.parsed}
        print_json(counts | score.percentages() | {"logprob": score.logprob, "seconds": seconds})
        return
    rows = [["sentences", str(score.sentences)], ["parsed", str(score.parsed)]]
    rows += ([name, f"{value:.2f}"] for name, value in score.percentages().items())
    print_table([*rows, ["log probability", f"{score.logprob:.2f}"], ["time", duration(seconds)]])
