"""hornbeam chunk"""

from hornbeam.cli import options as o
from hornbeam.cli.output import print_json
from hornbeam.learn.chunks import Chunker


def command(
    grammar: o.GrammarFile,
    sentences: o.Sentences = None,
    input_file: o.InputFile = None,
    output_format: o.OutputFormat = o.Format.TEXT,
) -> None:
    """Mark the base noun phrases in sentences of tags, or of word/TAG, with a grammar from 'train --chunks'."""
    chunker = Chunker(o.load(grammar))
    for sentence in o.sentences(sentences, input_file):
        tokens = sentence.split()
        phrases = chunker.chunk(token.rpartition("/")[2] for token in tokens)
        if output_format == o.Format.JSON:
            print_json({"tokens": tokens, "chunks": phrases})
            continue
        for start, end in phrases:
            tokens[start] = f"[NP {tokens[start]}"
            tokens[end - 1] += "]"
        print(" ".join(tokens), flush=True)
