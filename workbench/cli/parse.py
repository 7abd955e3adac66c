"""hornbeam parse"""

import sys
from collections.abc import Iterable
from functools import partial
from itertools import chain
from typing import Annotated

from hornbeam.api.parser import Parser
from hornbeam.cli import options as o
from hornbeam.cli.declaring import Option
from hornbeam.cli.output import Exit, complain, print_json
from hornbeam.cli.results import printable, terminal_width
from hornbeam.cli.view import Shown, View
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.run.result import Result
from hornbeam.parallel.workers import Workers


def command(
    grammar: o.GrammarFile,
    sentences: o.Sentences = None,
    input_file: o.InputFile = None,
    strategy: o.Strategy = "auto",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    first: o.First = False,
    arguments: Annotated[bool, Option("--arguments", "--features", help="Show them in the trees.")] = False,
    differences: Annotated[
        bool, Option("--differences", help="Show just where the readings differ.")
    ] = False,
    best: Annotated[int | None, Option(min=1, metavar="K", help="Show the K heaviest trees.")] = None,
    repair: Annotated[
        bool, Option("--repair", help="Mend a rejected sentence with the fewest edits.")
    ] = False,
    max_edits: Annotated[int, Option(min=1, metavar="N", help="For --repair.")] = 4,
    guess: Annotated[bool, Option("--guess", help="Take an unknown word as any open category.")] = False,
    has_tags: Annotated[bool, Option("--tagged", help="A word may have categories: fish/noun|verb.")] = False,
    lattices: Annotated[
        list[str] | None,
        Option("--lattice", metavar="FILE", help="A lattice in OpenFst's text format."),
    ] = None,
    symbols: Annotated[str | None, Option(metavar="FILE", help="The lattice's table of words.")] = None,
    ignore_case: o.IgnoreCase = False,
    split_punctuation: o.SplitPunctuation = False,
    normalise: Annotated[
        bool, Option("--normalise", "--normalize", help="Make the weights sum to one.")
    ] = False,
    beam: o.Beam = None,
    order: o.Ordering = o.Order.PROBABILITY,
    max_reductions: o.MaxReductions = 20,
    limit: o.Limit = 10,
    timeout: o.Timeout = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    html: o.HtmlFile = None,
    export: Annotated[
        str | None, Option(metavar="FILE", help="Write the trees as .svg, .dot or .tex.")
    ] = None,
    export_forest: Annotated[
        str | None, Option(metavar="FILE", help="The first sentence's: .svg or .dot.")
    ] = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Parse sentences, and show their counts, trees and answers. With none, at a terminal, it is a prompt."""

    is_single = len(sentences or ()) == 1 and not input_file

    def make_parser() -> Parser:
        loaded = o.load(grammar)
        return Parser(
            loaded.normalised() if normalise else loaded,
            *(strategy, start, chars, timeout, trust),
            table=table.value,
            beam=beam,
            order=order.value,
            max_reductions=max_reductions,
            ignore_case=ignore_case,
            split_punctuation=split_punctuation,
            guess=guess,
            threads=jobs if is_single else 1,
        )

    if lattices and (repair or differences or export_forest):
        o.misuse("--repair, --differences and --export-forest need a sentence, not a lattice")
    is_json = output_format == o.Format.JSON
    view = View(
        is_json, limit, first, arguments, differences, best, max_edits * repair, has_tags, terminal_width()
    )
    paths = (html, export, export_forest)
    for path in paths:
        o.must_differ(path, grammar, input_file, symbols, *lattices or ())
    if not (sentences or input_file or lattices or any(paths)) and o.is_at_terminal():
        from hornbeam.cli.prompt import Prompt

        Prompt(make_parser).run(lambda parser, text: _print(view(parser, text)[0], after="\n"))
        return
    parser = make_parser()
    texts = o.sentences(sentences, input_file) if sentences or input_file or not lattices else ()
    if not any(paths) and not lattices:
        with (
            Workers(1 if is_single else jobs, scheduler, complain) as workers,
            workers.map(partial(view, parser), texts) as found,
        ):
            sys.exit(_print_all(found, limit))
    if scheduler or (jobs > 1 and not is_single):
        o.misuse("--lattice, --html and --export work in one process; leave out --jobs and --scheduler")
    heard = ((path, parser.parse(Lattice.read(path, symbols), first=first)) for path in lattices or ())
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
        _print(shown, before="\n" * (number > 0 and limit > 0))
        status = max(status, outcome)
    if number < 0:
        complain("hornbeam: the input has no sentence")
    return status


def _print(shown: Shown, before: str = "", after: str = "") -> None:
    if isinstance(shown, str):
        print(before + printable(shown) + after, flush=True)
    else:
        print_json(shown)
