"""hornbeam parse"""

import shutil
from typing import Annotated

import typer

from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, duration, exit_for, plural, print_json
from hornbeam.drawing import draw
from hornbeam.engine.result import Result
from hornbeam.parser import Parser
from hornbeam.records import first_few, record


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
    limit: o.Limit = 10,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """Parse sentences, and show their counts, trees and answers."""
    parser = Parser(o.load(grammar), strategy, start, chars, timeout, trust, table=table.value)
    status, number = Exit.SUCCESS, -1
    for number, sentence in enumerate(o.sentences(sentences, input_file)):
        result = parser.parse(sentence, first=first)
        if output_format == o.Format.JSON:
            print_json(record(result, limit, arguments))
        else:
            print(
                "\n" * (number > 0 and limit > 0) + describe(sentence, result, limit, arguments), flush=True
            )
        status = max(status, exit_for(result))
    if number < 0:
        complain("hornbeam: the input has no sentence")
    raise typer.Exit(status)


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
