"""hornbeam parse"""

import functools
import sys
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    input_encoding,
    is_at_terminal,
    load_grammar,
    must_differ,
    read_documents,
    read_sentences,
)
from hornbeam.cli.output import Exit, complain, misuse, print_json
from hornbeam.cli.results import printable, terminal_width
from hornbeam.cli.view import Shown, View
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.run.result import Result
from hornbeam.parallel.workers import Workers


def _pass_view(command: Callable[..., None]) -> Callable[..., None]:
    """Gives the command one View, in place of the options that say what to show of a sentence."""

    @functools.wraps(command)
    def with_view(
        first: bool,
        arguments: bool,
        differences: bool,
        best: int | None,
        repair: bool,
        max_edits: int,
        has_tags: bool,
        partial: bool,
        recover: bool,
        trees: bool,
        limit: int,
        output_format: str,
        **others: Any,
    ) -> None:
        view = View(
            is_json=output_format == "json",
            limit=limit,
            first=first,
            arguments=arguments,
            differences=differences,
            best=best,
            max_edits=max_edits if repair else 0,
            has_tags=has_tags,
            partial=partial,
            all_trees=trees,
            recover=recover,
            width=terminal_width(),
        )
        command(view, **others)

    return with_view


@click.command("parse")
@options.grammar
@options.sentences
@options.files
@options.strategy
@options.language
@options.table
@options.first
@options.partial
@click.option("--each", is_flag=True, help="Read a file or a pipe record by record.")
@click.option("--recover", is_flag=True, help="Go on after a fault, and report every error.")
@click.option("--trees", is_flag=True, help="Show them even for a long file.")
@click.option("--arguments", "--features", is_flag=True, help="Show them in the trees.")
@click.option("--differences", is_flag=True, help="Show just where the readings differ.")
@click.option("--best", type=click.IntRange(min=1), metavar="K", help="Show the K heaviest trees.")
@click.option("--repair", is_flag=True, help="Mend a rejected sentence with the fewest edits.")
@click.option(
    "--max-edits",
    "--most-edits",
    type=click.IntRange(min=1),
    default=4,
    show_default=True,
    metavar="N",
    help="For --repair.",
)
@click.option("--guess", is_flag=True, help="Take an unknown word as any open category.")
@click.option("--tagged", "has_tags", is_flag=True, help="A word may have categories: fish/noun|verb.")
@click.option(
    "--lattice", "lattices", multiple=True, metavar="FILE", help="A lattice in OpenFst's text format."
)
@click.option("--symbols", metavar="FILE", help="The lattice's table of words.")
@click.option(
    "--transducer/--acceptor", default=None, help="Whether a lattice's fourth column is an output or a cost."
)
@options.tokenising
@click.option("--normalise", "--normalize", is_flag=True, help="Make the weights sum to one.")
@options.pruning
@options.limit()
@options.timeout()
@options.jobs
@options.scheduler
@options.html
@click.option("--export", metavar="FILE", help="Write the trees as .svg, .dot or .tex.")
@click.option("--export-forest", metavar="FILE", help="The first sentence's: .svg or .dot.")
@options.output_format
@options.trust
@_pass_view
def command(
    view: View,
    grammar: str,
    sentences: tuple[str, ...],
    input_file: str | None,
    files: tuple[str, ...],
    lattices: tuple[str, ...],
    symbols: str | None,
    transducer: bool | None,
    normalise: bool,
    each: bool,
    jobs: int,
    scheduler: str | None,
    html: str | None,
    export: str | None,
    export_forest: str | None,
    **parser_options: Any,
) -> None:
    """Parse sentences, and show their counts, trees and answers. With none, at a terminal, it is a prompt.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    [SENTENCE]...: Each in quotes.
    """
    is_single = len(sentences) + len(files) == 1 and not input_file

    def make_parser() -> Parser:
        loaded = load_grammar(grammar)
        threads = jobs if is_single else 1
        parser = Parser(loaded.normalised() if normalise else loaded, threads=threads, **parser_options)
        if view.recover:
            try:
                parser.check_can_recover()
            except ValueError as lack:
                misuse(str(lack))
        return parser

    if view.recover and (
        lattices or view.partial or view.max_edits or view.has_tags or view.differences or export_forest
    ):
        misuse(
            "--recover does not go with --lattice, --partial, --repair, --tagged, --differences or --export-forest"
        )
    if lattices and (view.max_edits or view.differences or export_forest):
        misuse("--repair, --differences and --export-forest need a sentence, not a lattice")
    if view.partial and (view.max_edits or view.differences or export_forest):
        misuse("--repair, --differences and --export-forest need a whole parse; leave out --partial")
    paths = (html, export, export_forest)
    if each:
        from hornbeam.cli.each import print_each

        if sentences or input_file or lattices:
            misuse("--each reads --file FILE or standard input; leave out sentences, -i and --lattice")
        if any(paths) or scheduler or jobs > 1 or view.needs_whole_input:
            misuse(
                "--each gives each record's first answer, and its tree with --trees; leave out the other outputs"
            )
        sys.exit(print_each(make_parser(), files or ("-",), view))
    for path in paths:
        must_differ(path, grammar, input_file, symbols, *lattices, *files)
    if not (sentences or input_file or files or lattices or any(paths)) and is_at_terminal():
        from hornbeam.cli.prompt import Prompt

        Prompt(make_parser).run(lambda parser, text: _print(view(parser, text)[0], after="\n"))
        return
    parser = make_parser()
    has_sentences = sentences or input_file or not (lattices or files)
    texts = chain(
        read_sentences(sentences, input_file) if has_sentences else (), read_documents(files, parser)
    )
    if not any(paths) and not lattices:
        with (
            Workers(1 if is_single else jobs, scheduler, complain) as workers,
            workers.map(functools.partial(view, parser), texts) as found,
        ):
            sys.exit(_print_all(found, view.limit))
    if scheduler or (jobs > 1 and not is_single):
        misuse("--lattice, --html and --export work in one process; leave out --jobs and --scheduler")
    read = functools.partial(Lattice.read, symbols=symbols, encoding=input_encoding(), transducer=transducer)
    heard = ((path, view.parse(parser, read(path))) for path in lattices)
    results = chain(heard, ((text, view.parse(parser, text)) for text in texts))
    sys.exit(_print_and_save(parser, view, results, paths))


def _print_and_save(
    parser: Parser,
    view: View,
    results: Iterable[tuple[str, Result]],
    paths: tuple[str | None, str | None, str | None],
) -> Exit:
    from hornbeam.cli.saving import Outputs

    outputs = Outputs(parser, view, *paths)
    status = _print_all(
        (view.show(parser, text, result, outputs.add) for text, result in results), view.limit
    )
    outputs.write()
    return status


def _print_all(outcomes: Iterable[tuple[Shown, Exit]], limit: int) -> Exit:
    status, number = Exit.SUCCESS, -1
    for number, (shown, outcome) in enumerate(outcomes):
        _print(shown, before="\n" if number > 0 and limit > 0 else "")
        status = max(status, outcome)
    if number < 0:
        complain("hornbeam: the input has no sentence")
    return status


def _print(shown: Shown, before: str = "", after: str = "") -> None:
    if isinstance(shown, str):
        print(before + printable(shown) + after, flush=True)
    else:
        print_json(shown)
