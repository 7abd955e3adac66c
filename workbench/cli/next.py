"""hornbeam next"""

import sys
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    read_sentences,
    report_notes,
)
from hornbeam.cli.output import Exit, complain, print_json
from hornbeam.dsl.model.errors import legible


@click.command("next")
@options.grammar
@options.sentences
@options.language
@options.tokenising
@options.timeout()
@options.output_format
@options.trust
def command(
    grammar: str,
    sentences: tuple[str, ...],
    input_file: str | None,
    timeout: float | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """List the words that can come next, one a line. Without a prefix, those that can come first.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    [SENTENCE]...: Each in quotes.
    """
    parser = Parser(load_grammar(grammar), timeout=timeout, **parser_options)
    report_notes(parser.assistant.blind_spots(timeout), grammar)
    status = Exit.SUCCESS
    for number, text in enumerate(read_sentences(sentences or ([] if input_file else [""]), input_file)):
        prefix = parser.prefix(text)
        words, is_sentence = prefix.next_words(), prefix.is_sentence
        if output_format == "json":
            print_json({"tokens": prefix.words, "next": words, "sentence": is_sentence})
        else:
            if number > 0:
                print()
            print("".join(f"{legible(word)}\n" for word in words), end="", flush=True)
            if is_sentence:
                complain("The sentence can end here.")
        if not prefix:
            status = Exit.FAILURE
            complain(parser.parse(text).message or "no word can follow")
    sys.exit(status)
