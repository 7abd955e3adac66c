"""hornbeam chunk"""

from functools import partial

from hornbeam.cli import options as o
from hornbeam.cli.output import complain, print_json
from hornbeam.learn.chunks import Chunker, Span
from hornbeam.parallel.workers import Workers


def command(
    grammar: o.GrammarFile,
    sentences: o.Sentences = None,
    input_file: o.InputFile = None,
    jobs: o.Jobs = 1,
    output_format: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Mark the base noun phrases in sentences of tags, or of word/TAG, with a grammar from 'train --chunks'."""
    chunker, has_warned = Chunker(o.load(grammar)), False
    with Workers(jobs).map(partial(_chunked, chunker), o.sentences(sentences, input_file)) as found:
        for tokens, phrases in found:
            if tokens and not has_warned and not any(map(chunker.knows, _tags(tokens))):
                complain(f"warning: no tag is known in '{' '.join(tokens[:8])}'; write tags, or word/TAG")
                has_warned = True
            if output_format == o.Format.JSON:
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
