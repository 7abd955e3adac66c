"""hornbeam train"""

from typing import Annotated

from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.cli.output import complain
from hornbeam.dsl.files import write_safely
from hornbeam.learn.chunks import learn_chunks, read_chunked
from hornbeam.learn.estimation import Recipe, estimate
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.treebanks import ROOT, is_treebank, read_treebank, sources
from hornbeam.wording import plural
from hornbeam.workers import Workers


def command(
    paths: o.Corpus,
    output: Annotated[str, Option("-o", "--output", metavar="GRAMMAR", help="Where to write it.")],
    tags: o.Tags = False,
    chunks: o.Chunks = False,
    vertical: Annotated[int, Option(min=1, metavar="N", help="2 marks each phrase with its parent.")] = 1,
    horizontal: Annotated[
        int | None, Option(min=0, metavar="N", help="Remember N daughters of a rule.")
    ] = None,
    tag_length: Annotated[int | None, Option(min=1, metavar="N", help="Cut each tag to N letters.")] = None,
    raw: Annotated[
        bool, Option("--raw", help="The files are sentences, even if they look like trees.")
    ] = False,
    nonterminals: Annotated[int, Option(min=1, max=200, metavar="N", help="From text: how many.")] = 10,
    rounds: Annotated[int, Option(min=1, metavar="N", help="From text: rounds of inside-outside.")] = 20,
    seed: Annotated[int, Option(min=0, help="From text: for the first weights.")] = 0,
    initial: Annotated[
        str | None, Option("--from", metavar="GRAMMAR", help="From text: go on from this.")
    ] = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Learn a weighted grammar from a treebank, or from raw or partly bracketed sentences."""
    o.must_differ(output, *paths)
    if chunks:
        sentences = read_chunked(paths)
        write_safely(
            output,
            learn_chunks(
                sentences,
                f"Base noun phrases, learned by Hornbeam from {plural(len(sentences), 'sentence')}.",
            ),
        )
        return
    if raw or not any(map(is_treebank, sources(paths))):
        if tags or vertical > 1 or horizontal is not None or tag_length:
            o.misuse(
                "these files hold no trees, so --tags, --vertical, --horizontal and --tag-length do not apply"
            )
        with Workers(jobs, scheduler) as workers:
            _train_from_text(paths, output, nonterminals, rounds, seed, initial, workers)
        return
    trees, recipe = read_treebank(paths), Recipe(tags, vertical, horizontal, tag_length)
    counts = estimate(trees, recipe)
    comment = f"Learned by Hornbeam from {plural(len(trees), 'tree')}."
    write_safely(output, grammar_text(counts, ROOT, comment, recipe.directives()))
    complain(f"{output}: {plural(sum(map(len, counts.values())), 'rule')} from {plural(len(trees), 'tree')}")


def _train_from_text(
    paths: list[str], output: str, size: int, rounds: int, seed: int, initial: str | None, workers: Workers
) -> None:
    from hornbeam.learn.inside_outside import Model, read_samples

    samples = [sample for source in sources(paths) for sample in read_samples(source)]
    if not samples:
        o.misuse(f"there is no sentence in {', '.join(paths)}")
    model = Model.from_grammar(o.load(initial), samples) if initial else Model.random(samples, size, seed)
    for number in range(1, rounds + 1):
        model, likelihood = model.reestimated(samples, workers)
        if not (counts := model.counts()):
            o.misuse("no sentence has any probability under this grammar")
        comment = f"Learned by Hornbeam from {plural(len(samples), 'sentence')}, by inside-outside."
        write_safely(output, grammar_text(counts, "s", comment))
        complain(f"round {number}: log likelihood {likelihood:.4f}")
