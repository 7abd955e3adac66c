"""hornbeam chunk"""

from functools import partial

import click

from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    read_sentences,
)
from hornbeam.cli.output import complain, print_json
from hornbeam.learn.chunks import Chunker, Span
from hornbeam.parallel.workers import Workers


@click.command("chunk")
@options.grammar
@options.sentences
@options.jobs
@options.output_format
def command(
    grammar: str, sentences: tuple[str, ...], input_file: str | None, jobs: int, output_format: str
) -> None:
    """Mark the base noun phrases in sentences of tags, or of word/TAG, with a grammar from 'train --chunks'.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    [SENTENCE]...: Each in quotes.
    """
    chunker, has_warned = Chunker(load_grammar(grammar)), False
    with Workers(jobs).map(partial(_chunked, chunker), read_sentences(sentences, input_file)) as found:
        for tokens, phrases in found:
            if tokens and not has_warned and not any(map(chunker.knows, _tags(tokens))):
                complain(f"warning: no tag is known in '{' '.join(tokens[:8])}'; write tags, or word/TAG")
                has_warned = True
            if output_format == "json":
                print_json({"tokens": tokens, "chunks": phrases})
                continue
            for start, end in phrases:
                tokens[start] = f"[NP {tokens[start]}"
                tokens[end - 1] += "]"
            print(" ".join(tokens), flush=True)


def _tags(tokens: list[str]) -> list[str]:
    return [token.rpartition("/")[2] for token in tokens]


def _chunked(chunker: Chunker, sentence: str) -> tuple[list[str], list[Span]]:
    tokens = sentence.split()
    return tokens, chunker.chunk(_tags(tokens))
