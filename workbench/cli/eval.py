"""hornbeam eval"""

import math
import sys
import time
from functools import partial
from typing import Annotated, Any

from hornbeam.api.parser import Parser
from hornbeam.api.wording import duration, plural
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.cli.output import Exit, complain, print_json, print_table, progress
from hornbeam.learn.chunks import Chunker, read_chunked
from hornbeam.learn.evaluation import score_tree
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score
from hornbeam.learn.treebanks import over_tags, read_treebank
from hornbeam.parallel.workers import Job, Workers


def command(
    grammar: o.GrammarFile,
    paths: o.Corpus,
    tags: o.Tags = False,
    chunks: o.Chunks = False,
    pglr: Annotated[
        str | None,
        Option(metavar="PATH", help="Rerank by LR actions counted in the grammar's own treebank."),
    ] = None,
    max_length: Annotated[int | None, Option(min=1, metavar="N", help="Leave out longer sentences.")] = None,
    strategy: o.Strategy = "auto",
    beam: o.Beam = None,
    order: o.Ordering = o.Order.PROBABILITY,
    max_reductions: o.MaxReductions = 20,
    timeout: o.Timeout = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    output_format: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Score a grammar's best trees against a treebank, by labelled brackets."""
    loaded, maximum = o.load(grammar), max_length or math.inf
    if tags and loaded.guesses_words:
        o.misuse(f"{grammar} was trained on words, so leave out --tags")
    if chunks:
        job: Job = Chunker(loaded).score
        items: list[Any] = [sentence for sentence in read_chunked(paths) if len(sentence.tags) <= maximum]
    else:
        parser = Parser(
            loaded, strategy, timeout=timeout, beam=beam, order=order.value, max_reductions=max_reductions
        )
        items = [tree for tree in read_treebank(paths) if len(tree.leaves()) <= maximum]
        try:
            model = None if pglr is None else Pglr(loaded, map(over_tags, read_treebank([pglr])))
        except ValueError as error:
            o.misuse(str(error))
        job = partial(score_tree, parser, tags, model)
    if not items:
        o.misuse(f"no sentence is as short as {plural(max_length or 0, 'word')}")
    score, started = Score(), time.perf_counter()
    with (
        Workers(jobs, scheduler, complain) as workers,
        workers.map(job, items, 16) as scores,
        progress() as show,
    ):
        for one in scores:
            score += one
            show(f"sentence {score.sentences} of {len(items)}")
    _report(score, time.perf_counter() - started, output_format, is_weighted=not chunks)
    sys.exit(Exit.NO_VERDICT if score.undecided.total() == score.sentences else Exit.SUCCESS)


def _report(score: Score, seconds: float, output_format: o.Format, is_weighted: bool) -> None:
    for status, count in score.undecided.items():
        complain(f"warning: {plural(count, 'sentence')} ended with '{status}', which counts against recall")
    if score.parsed < (score.sentences - score.undecided.total()) / 10:
        complain("Few sentences parsed. --tags must be given just if the grammar was trained with it.")
    if output_format == o.Format.JSON:
        counts = {"sentences": score.sentences, "parsed": score.parsed}
        print_json(counts | score.percentages() | {"logprob": score.logprob, "seconds": seconds})
        return
    rows = [["sentences", str(score.sentences)], ["parsed", str(score.parsed)]]
    rows += ([name, f"{value:.2f}"] for name, value in score.percentages().items())
    if is_weighted:
        rows.append(["log probability", f"{score.logprob:.2f}"])
    print_table([*rows, ["time", duration(seconds)]])
