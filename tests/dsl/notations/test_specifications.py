import json
import pickle
import random
import subprocess
from functools import cache
from itertools import product

import pytest
from conftest import ROOT

import hornbeam
from hornbeam.tools.conversion import convert

ADDRESS = ROOT / "examples/address.abnf"


def counts(text, notation, inputs, strategy="auto", **options):
    parser = hornbeam.Parser(hornbeam.loads(text, notation), strategy, **options)
    return [parser.parse(each).count for each in inputs]


def random_expression(rng, depth):
    """Its ABNF, and a function from a text to its number of derivations. Nothing that is repeated is empty."""
    kind = rng.choice(["set", "sequence", "choice", "repetition"] if depth else ["set"])
    if kind == "set":
        text, members = rng.choice([("%x61", "a"), ('"B"', "b"), ("%x61-62", "ab")])
        return text, lambda s: int(len(s) == 1 and s in members)
    (one, first), (other, second) = (random_expression(rng, depth - 1) for _ in range(2))
    if kind == "choice":
        return f"({one} / {other})", cache(lambda s: first(s) + second(s))
    if kind == "sequence" or first(""):
        return f"({one} {other})", cache(
            lambda s: sum(first(s[:at]) * second(s[at:]) for at in range(len(s) + 1))
        )
    least = rng.randint(0, 2)
    most = rng.choice([None, least, least + 1, least + 2, 11])

    @cache
    def exactly(times, s):
        return (
            sum(first(s[:at]) * exactly(times - 1, s[at:]) for at in range(1, len(s) + 1))
            if times
            else int(not s)
        )

    times = range(least, 6 if most is None else most + 1)
    return f"({least}*{'' if most is None else most}{one})", lambda s: sum(exactly(n, s) for n in times)


@pytest.mark.parametrize("strategy", ["auto", "descent", "descent-memo", "earley", "glr"])
def test_random_abnf_has_the_derivations_that_are_written(strategy):
    texts = ["".join(letters) for length in range(5) for letters in product("ab", repeat=length)]
    for seed in range(25):
        expression, count = random_expression(random.Random(seed), 3)
        found = counts(f's = "<" {expression}', "abnf", [f"<{text}" for text in texts], strategy)
        assert found == list(map(count, texts)), expression


@pytest.mark.parametrize(("least", "most"), [(0, 9), (3, 20), (64, 64), (1, 998)])
def test_large_counts_make_few_rules_and_one_parse(least, most):
    grammar = hornbeam.loads(f's = {least}*{most}"x"', "abnf")
    lengths = [*range(70), 997, 998, 999]
    assert len(grammar.rules) < 80
    assert counts(f's = {least}*{most}"x"', "abnf", ["x" * n for n in lengths]) == [
        least <= n <= most for n in lengths
    ]


def test_trees_are_flat_and_give_their_text(strategy):
    result = hornbeam.Parser(hornbeam.load(ADDRESS), strategy).parse("http://a.bc:80/é/")
    if result.status == "unsupported":
        assert strategy == "shift-reduce"
        return
    tree = pickle.loads(pickle.dumps(next(result.trees())))
    assert (tree.find("host").text, tree.find("PORT").text, tree.find("query")) == ("a.bc", "80", None)
    assert [each.text for each in tree.find_all("segment")] == ["é", ""]
    assert str(tree.find("host")) == "(host (label (ALPHA a)) . (label (ALPHA b) (ALPHA c)))"


@pytest.mark.parametrize("first", [False, True])
def test_the_first_tree_is_greedy(first):
    parser = hornbeam.Parser(hornbeam.loads('s = word rest *word\nword = 1*"a"\nrest = *"a" ";"', "abnf"))
    tree = next(parser.parse("aaa;aa", first=first).trees())
    assert [child.text for child in tree.children] == ["aaa", ";", "aa"]


def test_a_long_text_takes_linear_work_and_has_a_tree():
    parser = hornbeam.Parser(hornbeam.load(ADDRESS))
    short, long = (parser.parse("a://b" + "/segment" * times) for times in (10_000, 40_000))
    assert long.work.steps < 4.2 * short.work.steps
    assert len(next(short.trees()).find_all("segment")) == 10_000


def test_a_text_is_taken_as_it_is(tmp_path):
    assert counts("s = %x65.301", "abnf", ["e\u0301", "\u00e9"]) == [1, 0]
    (file := tmp_path / "lines.txt").write_bytes(b"a\r\n")
    for end in ("CRLF", "LF"):
        assert hornbeam.Parser(hornbeam.loads(f's = "a" {end}', "abnf")).parse_file(file)
    assert counts("s = %xC3.A9", "abnf", ["é".encode()], tokens="bytes") == [1]


def test_core_rules_can_be_defined_again_or_extended():
    assert counts('s = digit\nDIGIT = "x"', "abnf", "x1") == [1, 0]
    assert counts('s = digit\nDIGIT =/ "x"', "abnf", "x1") == [1, 1]
    assert counts('s = "a"\nOther = "b"\ns = "a"', "abnf", "ab", start="oTHER") == [0, 1]


def test_any_name_is_only_a_name(strategy):
    text = 'call = length is phrase\nlength = "a"\nis = "b"\nphrase = fail\nfail = "c"'
    assert counts(text, "abnf", ["abc", "ab"], strategy) in ([1, 0], [None, 0])


@pytest.mark.parametrize("notation", ["ebnf", "bnf"])
@pytest.mark.parametrize(
    "text",
    [
        "[1]  n ::= '-'? d+ [ WFC: Small ]\n[2a] d ::= [^#x0-/:-#x10FFFF] - other\nother ::= [2-9]",
        '(* a (* nested *) comment *) whole n = ["-"], {d}- ; d = all - "2" ; all = "0" | "1" | "2" .',
        'n = [ "-" ] d { d } .  // as in Go\nd = "0" … "1" .',
        '<n> ::= <sign> <d>+\n<sign> ::= "-" | ""\n<d> ::= \'0\' | "1"',
        "<a number> ::= <digits> | - <digits>\n<digits> ::= <d> |\n  <digits><d>\n<d> ::= 0 | 1",
        'n = ["-"] 1*%x30-31',
    ],
)
def test_dialects_are_told_apart_by_their_text(text, notation):
    assert counts(text, notation, ["-10", "1", "-", "12"]) == [1, 1, 0, 0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_however_the_file_was_saved(tmp_path, encoding, end):
    texts = {
        "abnf": '  s = "é"\n\t  t\n  t = "x"',
        "ebnf": 's = "é",\n t;\nt = "x";',
        "bnf": "<s> ::= é <t>\n<t> ::= x",
    }
    for notation, text in texts.items():
        (file := tmp_path / f"G.{notation.upper()}").write_bytes(text.replace("\n", end).encode(encoding))
        assert all(hornbeam.Parser(hornbeam.load(file)).parse("éx") for _ in range(2))


@pytest.mark.parametrize(
    ("text", "tool"),
    [
        ('start: WORD "!"\n%import common.WORD', "lark"),
        ("%token NUM\n%%\nexp: NUM | exp '+' exp ;\n", "yacc"),
        ("grammar Sum;\nsum : NUM ('+' NUM)* ;", "ANTLR"),
    ],
)
@pytest.mark.parametrize("notation", ["dcg", "abnf", "ebnf", "bnf"])
def test_other_tools_are_refused_by_name(text, tool, notation):
    with pytest.raises(hornbeam.GrammarError, match=f"grammar for {tool}"):
        hornbeam.loads(text, notation)


def test_a_rejection_has_its_place():
    result = hornbeam.Parser(hornbeam.load(ADDRESS)).parse("http://a:8x")
    assert (result.line, result.column, result.expected[:2]) == (1, 11, ["/", "a digit"])


@pytest.mark.prolog
def test_swi_prolog_runs_the_converted_grammar(tmp_path):
    text = 'Length = Length "," item / item\nitem = 1*12( %x22 / "\\" / %x3B1-3C9 / "x" ) / missing / <prose>'
    (file := tmp_path / "list.pl").write_text(converted := convert(hornbeam.loads(text, "abnf"), "dcg")[0])
    goal = r"phrase(length_rule, [34, 92, 44, 955, 88]), \+ phrase(length_rule, `x,`)"
    done = subprocess.run(["swipl", "-g", goal, "-t", "halt", file], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
    assert counts(converted, "dcg", ['"\\,λX', "x,"], chars=True) == [1, 0]


def test_dhall(data):
    parser = hornbeam.Parser(hornbeam.load(data / "abnf/dhall.abnf"), start="complete-dhall-file")
    cases = list(map(json.loads, (data / "abnf/dhall.jsonl").read_text("utf-8").splitlines()))
    assert [case["name"] for case in cases if bool(parser.parse(case["text"])) != case["accept"]] == []


@pytest.mark.parametrize("numbers", [("", ""), ("[1] ", "[2] "), ("[1]\n", "[2]\n")])
def test_a_class_of_digits_is_not_the_number_of_the_next_rule(numbers):
    assert counts(
        "{}s ::= bit\n{}bit ::=\n  [01]\nsep ::= ','".format(*numbers), "ebnf", ["0", "", "02"]
    ) == [1, 0, 0]


def test_prose_less_a_character_matches_nothing():
    assert counts('s = "a", { any - "x" } ; any = ? all characters ? ;', "ebnf", ["a", "ab"]) == [1, 0]


def test_control_characters_can_come_next():
    assert "\x01" in hornbeam.Parser(hornbeam.loads("s = %d1-8", "abnf")).next_words("")


def test_a_result_with_a_vast_count_can_be_printed():
    result = hornbeam.Parser(hornbeam.loads('s = *("x" / t)\nt = "x"', "abnf")).parse("x" * 15_000)
    assert (result.count, repr(result)) == (2**15_000, "<Result parsed: count 2.818e+4515>")


@pytest.mark.parametrize(
    "text",
    [
        's = "a" / "b" ! "cd";',
        's = "a" | ot her;\nother = "b" | "cd";',
        's = "a" | the\n  other one;\nthe oth\ner one = "b" | "c", "d";',
        's = ["a" / "b" / "cd"]-;',
    ],
)
def test_iso_has_gaps_in_names_and_other_bars(text):
    assert counts(text, "ebnf", ["a", "b", "cd", "", "ab"]) == [1, 1, 1, 0, 0]


def test_a_negated_class_ranges_over_the_characters_of_xml():
    assert counts("s ::= [^x]", "ebnf", "\t\U0001f600x\x00\x1f\ufffe") == [1, 1, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("count", "lengths"), [("#", range(5)), ("2#3", [2, 3]), ("#1", [0, 1]), ("#0", [0])]
)
def test_a_list_has_its_bounds(count, lengths):
    texts = [" ,\t".join("x" * length) for length in range(5)]
    assert counts(f's = {count}"x"', "abnf", texts) == [length in lengths for length in range(5)]
