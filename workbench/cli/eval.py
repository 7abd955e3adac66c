"""hornbeam eval"""

import math
import sys
import time
from functools import partial
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.wording import duration, plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    input_encoding,
    load_grammar,
)
from hornbeam.cli.output import Exit, complain, misuse, print_json, print_table, progress
from hornbeam.learn.chunks import Chunker, read_chunked
from hornbeam.learn.evaluation import score_tree
from hornbeam.learn.pglr import Pglr
from hornbeam.learn.scoring import Score
from hornbeam.learn.treebanks import has_tags, over_tags, read_treebank
from hornbeam.parallel.workers import Job, Workers


@click.command("eval")
@options.grammar
@options.corpus
@options.tags
@options.chunks
@click.option("--pglr", metavar="PATH", help="Rerank by LR actions counted in the grammar's own treebank.")
@click.option("--max-length", type=click.IntRange(min=1), metavar="N", help="Leave out longer sentences.")
@options.strategy
@options.pruning
@options.timeout()
@options.jobs
@options.scheduler
@options.output_format
def command(
    grammar: str,
    paths: tuple[str, ...],
    tags: bool,
    chunks: bool,
    pglr: str | None,
    max_length: int | None,
    jobs: int,
    scheduler: str | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """Score a grammar's best trees against a treebank, by labelled brackets.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    PATH...: Files or folders.
    """
    loaded, max_words = load_grammar(grammar), max_length or math.inf
    encoding = input_encoding()
    if tags and loaded.learned.guesses_words:
        misuse(f"{grammar} was trained on words, so leave out --tags")
    if chunks:
        job: Job = Chunker(loaded).score
        items: list[Any] = [
            sentence for sentence in read_chunked(paths, encoding) if len(sentence.tags) <= max_words
        ]
    else:
        parser = Parser(loaded, **parser_options)
        items = [tree for tree in read_treebank(paths, encoding) if len(tree.leaves()) <= max_words]
        if (tags or pglr) and not all(map(has_tags, items[:1])):
            misuse("these trees have no part-of-speech tags, so leave out --tags and --pglr")
        try:
            model = None if pglr is None else Pglr(loaded, map(over_tags, read_treebank([pglr], encoding)))
        except ValueError as error:
            misuse(str(error))
        job = partial(score_tree, parser, tags, model)
    if not items:
        misuse(f"no sentence is as short as {plural(max_length or 0, 'word')}")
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


def _report(score: Score, seconds: float, output_format: str, is_weighted: bool) -> None:
    for status, count in score.undecided.items():
        complain(f"warning: {plural(count, 'sentence')} ended with '{status}', which counts against recall")
    if score.parsed < (score.sentences - score.undecided.total()) / 10:
        complain("Few sentences parsed. --tags must be given just if the grammar was trained with it.")
    if output_format == "json":
        counts = {"sentences": score.sentences, "parsed": score.parsed}
        print_json(counts | score.percentages() | {"logprob": score.logprob, "seconds": seconds})
        return
    rows = [["sentences", str(score.sentences)], ["parsed", str(score.parsed)]]
    rows += ([name, f"{value:.2f}"] for name, value in score.percentages().items())
    if is_weighted:
        rows.append(["log probability", f"{score.logprob:.2f}"])
    print_table([*rows, ["time", duration(seconds)]])
