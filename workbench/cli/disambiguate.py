"""hornbeam disambiguate"""

import sys
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.records import record
from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
)
from hornbeam.cli.output import complain, exit_for, print_json
from hornbeam.cli.results import describe, printable, terminal_width, words_of
from hornbeam.dsl.analysis.plan import outline
from hornbeam.engine.reading.ambiguity import Phrase, Readings
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Result

_REPLIES = "y: yes, n: no, s: skip this question, u: undo, q: show what is left"


@click.command("disambiguate")
@options.grammar
@click.argument("sentence")
@options.strategy
@options.language
@options.limit()
@options.timeout()
@options.output_format
@options.trust
def command(
    grammar: str,
    sentence: str,
    chars: bool,
    limit: int,
    timeout: float | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """Choose one reading of a sentence, by answering which words go together. Answers come from standard input.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    """
    parser = Parser(load_grammar(grammar), chars=chars, timeout=timeout, **parser_options)
    result = parser.parse(sentence)
    if result and result.count is not None:
        readings = _interview(Readings(result.forest()), result.tokens, parser.setup.chars)
        parses = Parses(readings.forest, timeout)
        result = Result(
            result.strategy, result.tokens, result.status, result.work, None, readings.count, parses
        )
    if output_format == "json":
        print_json(record(result, limit))
    else:
        print(printable(describe(sentence, result, limit, terminal_width())))
    sys.exit(exit_for(result))


def _interview(readings: Readings, tokens: list[Any], chars: bool) -> Readings:
    history: list[tuple[Readings, frozenset[Phrase]]] = [(readings, frozenset())]
    if readings.count > 1:
        complain(_REPLIES)
    while True:
        readings, asked = history[-1]
        phrase = next((phrase for phrase in readings.questions() if phrase not in asked), None)
        if phrase is None:
            return readings
        complain(f"\n{plural(readings.count, 'reading')}. {_question(readings, phrase, tokens, chars)}")
        print("[y/n] ", end="", file=sys.stderr, flush=True)
        reply = (sys.stdin.readline() or "q").strip().lower()
        if reply in ("y", "yes", "n", "no"):
            history.append((readings.where(phrase, reply[0] == "y") or readings, asked | {phrase}))
        elif reply in ("s", "skip"):
            history.append((readings, asked | {phrase}))
        elif reply in ("u", "undo"):
            del history[max(1, len(history) - 1) :]
        elif reply in ("q", "quit"):
            return readings
        else:
            complain(_REPLIES)


def _question(readings: Readings, phrase: Phrase, tokens: list[Any], chars: bool) -> str:
    marked = [*tokens[: phrase.start], "[", *tokens[phrase.start : phrase.end], "]", *tokens[phrase.end :]]
    question = f"Do the words in brackets go together, as one {phrase.label}?"
    if phrase.start == phrase.end:
        question = f"Is there an empty {phrase.label} at the brackets?"
    elif phrase.split == phrase.end:
        question = f"Is the last part of the {phrase.label} in brackets empty?"
    elif phrase.split >= 0:
        last = words_of(tokens, phrase.split, phrase.end, chars)
        question = f"Is '{last}' the whole last part of the {phrase.label} in brackets?"
    if phrase.rule >= 0:
        question += f" And is it made by {outline(readings.forest.rules.plan.rule_at(phrase.rule))}?"
    return f"{question}\n    {('' if chars else ' ').join(map(str, marked))}"
