"""hornbeam parse"""

import sys
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, exit_for, json_line, plural
from hornbeam.cli.results import describe, describe_best, describe_differences
from hornbeam.engine.lattice import Lattice
from hornbeam.engine.result import Result
from hornbeam.engine.verdicts import NoVerdict, Status
from hornbeam.parser import Parser
from hornbeam.records import record
from hornbeam.tokens import tagged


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

    if lattices and (repair or differences):
        o.misuse("--repair and --differences need a sentence, not a lattice")
    is_json = output_format == o.Format.JSON
    view = View(is_json, limit, first, arguments, differences, best, most_edits * repair, has_tags)
    if not (sentences or input_file or lattices) and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
        from hornbeam.cli.prompt import Prompt

        Prompt(make_parser).run(lambda parser, text: print(view.show(parser, text)[0] + "\n"))
        return
    parser, status, number = make_parser(), Exit.SUCCESS, -1
    inputs = [(path, Lattice.read(path, symbols)) for path in lattices or ()]
    texts = o.sentences(sentences, input_file) if sentences or input_file or not inputs else ()
    outcomes = chain(
        (view.show(parser, *pair) for pair in inputs), (view.show(parser, text) for text in texts)
    )
    for number, (text, outcome) in enumerate(outcomes):
        print("\n" * (number > 0 and limit > 0 and not is_json) + text, flush=True)
        status = max(status, outcome)
    if number < 0:
        complain("hornbeam: the input has no sentence")
    raise typer.Exit(status)


@dataclass(frozen=True)
class View:
    """What is done with each sentence."""

    is_json: bool
    limit: int
    first: bool
    arguments: bool
    differences: bool
    best: int | None
    most_edits: int
    has_tags: bool

    def show(self, parser: Parser, text: str, lattice: Lattice | None = None) -> tuple[str, Exit]:
        sentence = lattice or (tagged(text) if self.has_tags else text)
        result = parser.parse(sentence, first=self.first)
        try:
            if self.most_edits and result.status == Status.REJECTED:
                return self._repaired(parser, text, result), Exit.FAILURE
            best = self.best or (self.limit if lattice else None)
            if self.is_json:
                return json_line(
                    record(result, self.limit, self.arguments, parser.grammar.weighted or bool(lattice), best)
                ), exit_for(result)
            if result and self.differences:
                return describe_differences(text, result, self.limit, parser._setup.chars), Exit.SUCCESS
            return self._described(text, result, best), exit_for(result)
        except NoVerdict as stop:
            stopped = Result(result.strategy, result.tokens, stop.status, result.work, str(stop))
            return json_line(record(stopped, 0)) if self.is_json else describe(
                text, stopped, 0
            ), Exit.NO_VERDICT

    def _described(self, text: str, result: Result, best: int | None) -> str:
        return (
            describe_best(text, result, best)
            if best and result
            else describe(text, result, self.limit, self.arguments)
        )

    def _repaired(self, parser: Parser, text: str, result: Result) -> str:
        found = parser.repair(result.tokens, self.most_edits)
        if self.is_json:
            mended = found and record(
                found.result, self.limit, self.arguments, parser.grammar.weighted, self.best
            ) | {"edits": [edit._asdict() for edit in found.edits]}
            return json_line(record(result, 0) | {"repair": mended})
        if found is None:
            return f"{describe(text, result, 0)}\nno repair has {plural(self.most_edits, 'edit')} or fewer"
        words = ("" if parser._setup.chars else " ").join(map(str, found.result.tokens))
        lines = [
            text,
            f"rejected; it parses after {plural(len(found.edits), 'edit')}:",
            *map("  {}".format, found.edits),
        ]
        return "\n".join([*lines, self._described(words, found.result, self.best)])
