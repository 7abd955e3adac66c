"""Damaged grammars and files must get an error or a result, and all strategies the same result.

`make fuzz` runs this under atheris, and then on a checked build. test_fuzz.py runs it on seeded mutations.
"""

import sys
import tempfile
import tomllib
import warnings
from contextlib import nullcontext, suppress
from itertools import islice
from pathlib import Path

if __name__ == "__main__":
    import atheris  # pyright: ignore[reportMissingImports]
with atheris.instrument_imports(include=["hornbeam"]) if __name__ == "__main__" else nullcontext():
    import hornbeam
    from hornbeam.dsl.disk import serialisation
    from hornbeam.dsl.disk.decoding import read_source
    from hornbeam.dsl.notations import cfg, dcg, fcfg  # noqa: F401 - so that they are instrumented
    from hornbeam.dsl.notations.bnf import lowering  # noqa: F401
    from hornbeam.dsl.notations.loading import decoded
    from hornbeam.engine.native.verdicts import NoVerdict
    from hornbeam.learn.chunks import read_chunked
    from hornbeam.learn.inside_outside import read_samples
    from hornbeam.learn.treebanks import read_treebank
    from hornbeam.tools.checking import Checker
    from hornbeam.tools.conversion import convert
    from hornbeam.tools.suites import read_suite

ROOT = Path(__file__).parents[2]
FORMATS = ("dcg", "cfg", "pcfg", "fcfg", "abnf", "ebnf", "bnf")
PYTHON = [name for name in hornbeam.STRATEGIES if not name.startswith("prolog-")]
READERS = (
    lambda path: list(read_suite(read_source(path))),
    lambda path: read_treebank([path]),
    lambda path: read_chunked([path]),
    lambda path: read_samples(read_source(path)),
    lambda path: (
        hornbeam.Parser(hornbeam.loads("s --> s, s ; [a].")).parse(hornbeam.Lattice.read(path)).best(2)
    ),
)
FILES = (
    "2 : a b\n* a\ninf : c\n",
    "( (S (NP-SBJ (D a) (N b)) (VP (V c) (-NONE- *))) )\n",
    "#1:1.[0] S(agent:NP(Head:Nh:a)|Head:VA:b)#.(PERIODCATEGORY)\n",
    "a DT B-NP\nb NN I-NP\n\nc VB O\n",
    "0 1 a 0.5\n1 2 <eps>\n0 2 a\n2 1.5\n",
)


def seeds():
    """An input is a byte that chooses the format, a line with a sentence, and the text of a file."""
    for file in sorted(ROOT.glob("tests/cases/*.toml")):
        for case in tomllib.loads(file.read_text("utf-8"))["case"]:
            sentence = case["inputs"][0]["text"][:40].replace("\n", " ") if "inputs" in case else ""
            kind = FORMATS.index(case.get("format", "dcg")) + 8 * case.get("chars", False)
            yield bytes([kind]) + f"{sentence}\n{case['grammar']}".encode()
    for file in sorted(ROOT.glob("tests/workbench/tools/doubtful/*.dcg")):
        yield b"\0x y\n" + file.read_bytes()
    yield from (f"\7\n{text}".encode() for text in FILES)


def try_input(data):
    kind, (sentence, _, text) = sum(data[:1]), data[1:].partition(b"\n")
    if kind % 8 < len(FORMATS):
        with suppress(hornbeam.GrammarError):
            grammar = hornbeam.loads(text.decode("utf-8", "replace"), FORMATS[kind % 8])
            try_grammar(grammar, sentence[:40].decode("utf-8", "replace"), chars=bool(kind & 8))
        return
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(text)
        for read in READERS:
            with suppress(hornbeam.GrammarError):
                read(file.name)


def try_grammar(grammar, sentence, chars):
    grammar = decoded(serialisation.encode(grammar), grammar.report.sources)
    comparison = hornbeam.compare(grammar, [sentence], PYTHON, chars=chars, timeout=0.1)
    # Whether a goal comes to throw does depend on the strategy.
    assert not [text for text in comparison.differences if "a goal threw" not in text]
    parser = hornbeam.Parser(grammar, chars=chars, timeout=0.1)
    result = parser.parse(sentence)
    for use in (
        lambda: (result.message, result.logprob, result.best(2), result.posteriors()),
        lambda: [tree.to_svg() for tree in islice(result.trees(arguments=True), 2)],
        lambda: parser.next_words(result.tokens[:1]),
        lambda: parser.repair(sentence, 1),
        lambda: list(islice(parser.generate(4), 3)),
        lambda: next(parser.generate(4, random=True, seed=0), None),
        lambda: Checker(parser, 3, 0.1).findings(),
        lambda: convert(grammar, "fcfg" if grammar.notation == "dcg" else "dcg"),
    ):
        with suppress(NoVerdict):
            use()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    (corpus := Path(sys.argv[1])).mkdir(exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed{number}").write_bytes(seed)
    atheris.Setup(sys.argv, try_input)
    atheris.Fuzz()
