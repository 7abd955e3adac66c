"""hornbeam parse"""

from itertools import chain
from typing import Annotated, Any

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain
from hornbeam.cli.view import View
from hornbeam.engine.lattice import Lattice
from hornbeam.parser import Parser


def flag(name: str, help: str) -> Any:
    return typer.Option(name, help=help)


def command(
    grammar: o.GrammarFile,
    sentences: o.Sentences = None,
    input_file: o.InputFile = None,
    strategy: o.Strategy = "auto",
    start: o.Start = None,
    chars: o.Chars = False,
    table: o.TableKind = o.Table.SLR,
    first: o.First = False,
    arguments: Annotated[
        bool, typer.Option("--arguments", "--features", help="Show them in the trees.")
    ] = False,
    differences: Annotated[bool, flag("--differences", "Show just where the readings differ.")] = False,
    best: Annotated[int | None, typer.Option(min=1, metavar="K", help="Show the K heaviest trees.")] = None,
    repair: Annotated[bool, flag("--repair", "Mend a rejected sentence with the fewest edits.")] = False,
    most_edits: Annotated[int, typer.Option(min=1, metavar="N", help="For --repair.")] = 4,
    guess: Annotated[bool, flag("--guess", "Take an unknown word as any open category.")] = False,
    has_tags: Annotated[bool, flag("--tagged", "A word may have categories: fish/noun|verb.")] = False,
    lattices: Annotated[
        list[str] | None,
        typer.Option("--lattice", metavar="FILE", help="A lattice in OpenFst's text format."),
    ] = None,
    symbols: Annotated[str | None, typer.Option(metavar="FILE", help="The lattice's table of words.")] = None,
    ignore_case: o.IgnoreCase = False,
    split_punctuation: o.SplitPunctuation = False,
    normalise: Annotated[
        bool, typer.Option("--normalise", "--normalize", help="Make the weights sum to one.")
    ] = False,
    beam: o.Beam = None,
    order: o.Ordering = o.Order.PROBABILITY,
    most_reductions: o.MostReductions = 20,
    limit: o.Limit = 10,
    timeout: o.Timeout = None,
    html: o.HtmlFile = None,
    export: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the trees as .svg, .dot or .tex.")
    ] = None,
    export_forest: Annotated[
        str | None, typer.Option(metavar="FILE", help="The first sentence's: .svg or .dot.")
    ] = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Parse sentences, and show their counts, trees and answers. With none, at a terminal, it is a prompt."""

    def make_parser() -> Parser:
        loaded = o.load(grammar)
        return Parser(
            loaded.normalised() if normalise else loaded,
            *(strategy, start, chars, timeout, trust),
            table=table.value,
            beam=beam,
            order=order.value,
            most_reductions=most_reductions,
            ignore_case=ignore_case,
            split_punctuation=split_punctuation,
            guess=guess,
        )

    if lattices and (repair or differences or export_forest):
        o.misuse("--repair, --differences and --export-forest need a sentence, not a lattice")
    is_json = output_format == o.Format.JSON
    view = View(is_json, limit, first, arguments, differences, best, most_edits * repair, has_tags)
    paths = (html, export, export_forest)
    for path in paths:
        o.must_differ(path, grammar, input_file, symbols, *lattices or ())
    if not (sentences or input_file or lattices or any(paths)) and o.is_at_terminal():
        from hornbeam.cli.prompt import Prompt

        Prompt(make_parser).run(lambda parser, text: print(view(parser, text)[0] + "\n"))
        return
    parser, outputs = make_parser(), None
    if any(paths):
        from hornbeam.cli.saving import Outputs

        outputs = Outputs(parser, view, *paths)
    texts = o.sentences(sentences, input_file) if sentences or input_file or not lattices else ()
    results = chain(
        ((path, parser.parse(Lattice.read(path, symbols), first=first)) for path in lattices or ()),
        ((text, view.parse(parser, text)) for text in texts),
    )
    status, number = Exit.SUCCESS, -1
    for number, (text, result) in enumerate(results):
        shown, outcome = view.show(parser, text, result)
        print("\n" * (number > 0 and limit > 0 and not is_json) + shown, flush=True)
        status = max(status, outcome)
        if outputs:
            outputs.add(text, result)
    if outputs:
        outputs.write()
    if number < 0:
        complain("hornbeam: the input has no sentence")
    raise typer.Exit(status)
