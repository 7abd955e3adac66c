"""hornbeam next"""

import sys

from hornbeam.api.parser import Parser
from hornbeam.cli import options as o
from hornbeam.cli.output import Exit, complain, print_json
from hornbeam.dsl.model.errors import legible


def command(
    grammar: o.GrammarFile,
    prefixes: o.Sentences = None,
    input_file: o.InputFile = None,
    start: o.Start = None,
    chars: o.Chars = False,
    ignore_case: o.IgnoreCase = False,
    split_punctuation: o.SplitPunctuation = False,
    timeout: o.Timeout = None,
    output_format: o.OutputFormat = o.Format.TEXT,
    trust: o.Trust = False,
) -> None:
    """List the words that can come next, one a line. Without a prefix, those that can come first."""
    parser = Parser(
        o.load(grammar),
        "auto",
        start,
        chars,
        timeout,
        trust,
        ignore_case=ignore_case,
        split_punctuation=split_punctuation,
    )
    o.report(parser.assistant.blind_spots(timeout), grammar)
    status = Exit.SUCCESS
    for number, text in enumerate(o.sentences(prefixes or ([] if input_file else [""]), input_file)):
        prefix = parser.prefix(text)
        words, is_sentence = prefix.next_words(), prefix.is_sentence
        if output_format == o.Format.JSON:
            print_json({"tokens": prefix.words, "next": words, "sentence": is_sentence})
        else:
            print("\n" * (number > 0) + "".join(f"{legible(word)}\n" for word in words), end="", flush=True)
            if is_sentence:
                complain("The sentence can end here.")
        if not prefix:
            status = Exit.FAILURE
            complain(parser.parse(text).message or "no word can follow")
    sys.exit(status)
