"""hornbeam train"""

from typing import TYPE_CHECKING

import click

from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    input_encoding,
    is_same_file,
    load_grammar,
    must_differ,
)
from hornbeam.cli.output import complain, misuse
from hornbeam.dsl.disk.saving import is_stream, write_safely
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.loading import notation_of
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.chunks import is_in_columns, learn_chunks, read_chunked
from hornbeam.learn.estimation import Recipe, estimate
from hornbeam.learn.formats import is_treebank, refuse_unread_format
from hornbeam.learn.listing import grammar_text
from hornbeam.learn.treebanks import ROOT, has_tags, sources, trees_in
from hornbeam.parallel.workers import Workers

if TYPE_CHECKING:
    from hornbeam.learn.inside_outside import Model, Sample

_NONTERMINALS, _ROUNDS = 10, 20


@click.command("train")
@options.corpus
@click.option("-o", "--output", required=True, metavar="GRAMMAR", help="Where to write it.")
@options.tags
@options.chunks
@click.option(
    "--vertical",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="2 marks each phrase with its parent.",
)
@click.option("--horizontal", type=click.IntRange(min=0), metavar="N", help="Remember N daughters of a rule.")
@click.option("--tag-length", type=click.IntRange(min=1), metavar="N", help="Cut each tag to N letters.")
@click.option(
    "--latent",
    type=click.IntRange(1, limits.LATENT_CYCLES),
    metavar="CYCLES",
    help="Learn subcategories of each label, in so many cycles of splitting and merging. 4 suits a few thousand trees.",
)
@click.option(
    "--product",
    type=click.IntRange(1, 26),
    default=1,
    metavar="N",
    help="With --latent: N grammars that parse together.",
)
@click.option("--raw", is_flag=True, help="The files are sentences, whatever they look like.")
@click.option(
    "--nonterminals",
    type=click.IntRange(1, limits.TRAINED_NONTERMINALS),
    default=_NONTERMINALS,
    show_default=True,
    metavar="N",
    help="From text: how many.",
)
@click.option(
    "--rounds",
    type=click.IntRange(min=1),
    default=_ROUNDS,
    show_default=True,
    metavar="N",
    help="From text: rounds of inside-outside.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="From text, and with --latent: for the first weights.",
)
@click.option("--from", "initial", metavar="GRAMMAR", help="From text, and with --latent: go on from this.")
@options.jobs
@options.scheduler
def command(
    paths: tuple[str, ...],
    output: str,
    tags: bool,
    chunks: bool,
    vertical: int,
    horizontal: int | None,
    tag_length: int | None,
    latent: int | None,
    product: int,
    raw: bool,
    nonterminals: int,
    rounds: int,
    seed: int,
    initial: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Learn a weighted grammar from a treebank, or from raw or partly bracketed sentences.

    \b
    PATH...: Files or folders.
    """
    must_differ(output, *paths)
    if notation_of(output) != "dcg":
        misuse("a learned grammar is a DCG: name it .dcg, and see hornbeam convert for NLTK's notations")
    for_trees = {
        "--vertical": vertical > 1,
        "--horizontal": horizontal is not None,
        "--tag-length": bool(tag_length),
    }
    for_text = {
        "--from": bool(initial),
        "--nonterminals": nonterminals != _NONTERMINALS,
        "--rounds": rounds != _ROUNDS,
        "--raw": raw,
    }
    if latent and not chunks:
        _refuse(for_trees | for_text | {"--from": False, "--tag-length": False}, "with --latent")
        files = list(sources(paths, input_encoding()))
        trees = _trees(files, ", ".join(paths), recipe := Recipe(tags, tag_length=tag_length))
        # It needs NumPy, which is slow to import.
        from hornbeam.cli.latent import train_latent

        train_latent(trees, recipe, output, latent, product, seed, initial, jobs, scheduler)
        return
    _refuse({"--product": product > 1}, "without --latent")
    if chunks:
        _refuse(for_trees | for_text | {"--latent": bool(latent)}, "with --chunks")
        _train_chunks(paths, output)
        return
    files, name = list(sources(paths, input_encoding())), ", ".join(paths)
    for source in [] if raw else files:
        refuse_unread_format(source)
    if not raw and any(map(is_treebank, files)):
        _refuse(for_text, "to trees; if these are bracketed sentences, give --raw")
        recipe = Recipe(tags, vertical, horizontal, tag_length)
        _train_from_trees(_trees(files, name, recipe), output, recipe)
        return
    for source in filter(is_in_columns, [] if raw else files):
        raise source.fault(
            "this file has a word to a line", "--chunks reads CoNLL-2000 files; dependencies are not read"
        )
    _refuse(for_trees | {"--tags": tags}, "here, as these files hold no trees")
    # It needs NumPy, which is slow to import.
    from hornbeam.learn.inside_outside import Model, read_samples

    samples = [sample for source in files for sample in read_samples(source)]
    if not samples:
        misuse(f"there is no sentence in {name}")
    if initial:
        model = _resumed(Model.from_grammar(load_grammar(initial)), initial, samples, output)
    else:
        model = Model.random(samples, nonterminals, seed)
    with Workers(jobs, scheduler, complain) as workers:
        _train_from_text(model, samples, output, rounds, workers)


def _refuse(is_given: dict[str, bool], where: str) -> None:
    for option in filter(is_given.get, is_given):
        misuse(f"{option} does not apply {where}")


def _train_chunks(paths: tuple[str, ...], output: str) -> None:
    sentences = read_chunked(paths, input_encoding())
    size = plural(len(sentences), "sentence")
    write_safely(output, learn_chunks(sentences, f"Base noun phrases, learned by Hornbeam from {size}."))
    complain(f"{output}: base noun phrases from {size}")


def _trees(files: list[Source], name: str, recipe: Recipe) -> list[Tree]:
    trees = trees_in(files, name)
    if not has_tags(trees[0]):
        _refuse({"--tags": recipe.tags, "--tag-length": bool(recipe.tag_length)}, "to trees without tags")
        complain(f"{name}: read as trees without part-of-speech tags; for bracketed sentences, give --raw")
    return trees


def _train_from_trees(trees: list[Tree], output: str, recipe: Recipe) -> None:
    counts, size = estimate(trees, recipe), plural(len(trees), "tree")
    write_safely(output, grammar_text(counts, ROOT, f"Learned by Hornbeam from {size}.", recipe.directives()))
    complain(f"{output}: {plural(sum(map(len, counts.values())), 'rule')} from {size}")


def _resumed(model: "Model", path: str, samples: "list[Sample]", output: str) -> "Model":
    words = {word for sample in samples for word in sample.words}
    if absent := sorted(set(model.vocabulary) - words):
        loss = f"the text lacks {plural(len(absent), 'word')} of {path}, such as '{absent[0]}', which will be dropped"
        if is_same_file(path, output):
            misuse(f"{loss}; choose another output file")
        complain(f"warning: {loss}")
    return model.for_words(words)


def _train_from_text(
    model: "Model", samples: "list[Sample]", output: str, rounds: int, workers: Workers
) -> None:
    complain(
        f"Inside-outside on {plural(len(samples), 'sentence')}, with {plural(len(model.names), 'nonterminal')}"
    )
    for number in range(1, rounds + 1):
        model, likelihood, impossible = model.reestimated(samples, workers)
        if impossible == len(samples):
            misuse("no sentence has any probability under this grammar")
        if number == rounds or not is_stream(output):
            comment = f"Learned by Hornbeam from {plural(len(samples) - impossible, 'sentence')}, by inside-outside."
            write_safely(output, grammar_text(model.counts(), model.names[0], comment))
        left_out = f", without {plural(impossible, 'sentence')} that no tree fits" if impossible else ""
        complain(f"round {number}: log likelihood {likelihood:.4f}{left_out}")
