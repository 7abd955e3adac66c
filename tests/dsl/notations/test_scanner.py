"""The scanner finds the tokens that prolog.lark defines, or leaves the clause to lark."""

import random
import subprocess
import sys

from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.syntax.reader import Reader, lark_parser
from hornbeam.dsl.syntax.scanner import Scanner, piece_for

FRAGMENTS = [
    *"abeEfrxobuXZ_0000112789''\"`\\\\   ..+-*/%,|!;()[]{}\n\t\0#",
    *"\xe9\xc9\xa0\xb2\xd7\u0301\u0663\u2192\u2019\u24b6\u4e2d\u2028",
    *[
        "0'",
        "0x",
        "1.5",
        "Inf",
        " 000",
        "1_0",
        "/*",
        "*/",
        "f()",
        "[]",
        "{}",
        "[]()",
        "{}()",
        "''",
        "\\x41\\",
        "\\7\\",
    ],
]


def test_the_scanner_agrees_with_lark():
    parser, draw, taken = lark_parser("hornbeam.dsl.syntax", "prolog.lark"), random.Random(1), 0
    for _ in range(30_000):
        text = "".join(draw.choices(FRAGMENTS, k=draw.randint(1, 7))) + " ."
        if found := Scanner(text).clause(0):
            taken += 1
            tokens = zip(found, parser.lex(text), strict=False)
            for ours, token in tokens:
                theirs = piece_for(token.type, token.value, token.start_pos)
                assert (ours.kind, ours.term, ours.end) == (theirs.kind, theirs.term, theirs.end), text
            parser.parse(text[: found[-1].end])
    assert taken > 5000


def test_reading_goes_on_after_a_clause_that_is_left_to_lark():
    reads = list(Reader(Source("a(1).\nb(1_000, 16'ff). c(2).\nd(]. e(3)."), STANDARD).program())
    assert [write(read.term) for read in reads if hasattr(read, "term")] == [
        "a(1)",
        "b(1000,255)",
        "c(2)",
        "e(3)",
    ]
    assert (reads[2].place.line, reads[2].place.column, reads[3].head_names) == (2, 18, ["d"])


def test_an_ordinary_grammar_is_read_without_lark():
    rule = "s --> [caf\xe9, 'it''s', 0'a, 0x1F, 1.5e3, 1_000], \"\\n\", {X = [a|_], X \\= []}."
    script = f"import sys, hornbeam; hornbeam.loads({rule!a}); print('lark' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "False\n"
