"""hornbeam parse"""

import shutil
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, duration, exit_for, plural, print_json
from hornbeam.drawing import draw
from hornbeam.engine.result import Result
from hornbeam.parser import Parser
from hornbeam.records import first_few, is_deferred, logprob, record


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
    best: Annotated[int | None, typer.Option(min=1, metavar="K", help="Show the K heaviest trees.")] = None,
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
    """Parse sentences, and show their counts, trees and answers."""
    loaded = o.load(grammar).normalised() if normalise else o.load(grammar)
    parser = Parser(
        loaded,
        strategy,
        start,
        chars,
        timeout,
        trust,
        table=table.value,
        beam=beam,
        order=order.value,
        most_reductions=most_reductions,
    )
    status, number = Exit.SUCCESS, -1
    for number, sentence in enumerate(o.sentences(sentences, input_file)):
        result = parser.parse(sentence, first=first)
        if output_format == o.Format.JSON:
            print_json(record(result, limit, arguments, loaded.weighted, best))
        else:
            text = (
                describe_best(sentence, result, best)
                if best and result
                else describe(sentence, result, limit, arguments)
            )
            print("\n" * (number > 0 and limit > 0) + text, flush=True)
        status = max(status, exit_for(result))
    if number < 0:
        complain("hornbeam: the input has no sentence")
    raise typer.Exit(status)


def describe_best(sentence: str, result: Result, k: int) -> str:
    lines = [sentence]
    if not is_deferred(result) and result.count is not None and (total := logprob(result)) is not None:
        lines.append(f"{plural(result.count, 'parse')}, with log probability {total:.6g} in all")
    for rank, tree in enumerate(result.best(k), 1):
        lines += [
            "",
            f"{rank}. log probability {tree.logprob:.6g}",
            draw(tree, shutil.get_terminal_size((100, 24)).columns),
        ]
    return "\n".join(lines)


def describe(sentence: str, result: Result, limit: int, arguments: bool) -> str:
    if not result:
        return f"{sentence}\n{result.status}: {result.message}"
    found = "a first parse" if result.count is None else plural(result.count, "parse")
    lines = [sentence, f"{found} in {duration(result.work.seconds)}"]
    trees, trouble = first_few(result.trees(arguments=arguments), limit)
    width = shutil.get_terminal_size((100, 24)).columns
    for tree in trees:
        lines += ["", draw(tree, width)]
    if trees and len(trees) < (result.count or 0):
        lines += ["", f"These are the first {len(trees)}; --limit N shows more."]
    answers, more_trouble = first_few(result.answers(), limit + 1 if limit else 0)
    # A start symbol without arguments is its own only answer.
    if any(type(answer._term) is not str for answer in answers):
        lines += [
            "",
            "Answers:",
            *(f"  {answer}" for answer in answers[:limit]),
            *["  ..."] * (len(answers) > limit),
        ]
    if trouble or more_trouble:
        complain(f"not all is shown: {trouble or more_trouble}")
    return "\n".join(lines)
