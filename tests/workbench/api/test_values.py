"""From a text to Python values."""

import json
import pickle
from fractions import Fraction

import pytest
from conftest import ROOT

import hornbeam
from hornbeam import Parser, String, Term, Variable, loads

SUM = "e(A-B) --> t(A), [-], e(B).\ne(A) --> t(A).\nt(N) --> [N], { number(N) }."


def test_each_kind_of_term_has_its_value(strategy):
    grammar = loads("s(f(a, \"b\", 1, 2.5, 1r3, [x, [], '[]'], [h|T], T, _, stop())) --> [go].")
    answer = Parser(grammar, strategy, start="s(V)").read("go")
    improper = Term("[|]", ("h", Variable("A")))
    args = (
        "a",
        "b",
        1,
        2.5,
        Fraction(1, 3),
        ["x", [], "[]"],
        improper,
        Variable("A"),
        Variable("B"),
        Term("stop"),
    )
    assert answer.value == Term("s", [Term("f", args)]) and answer["V"] == Term("f", args)
    assert [type(arg) for arg in answer["V"].args[:2]] == [str, String] and answer.end == 1
    assert str(answer["V"]) == "f(a,\"b\",1,2.5,1r3,[x,[],'[]'],[h|A],A,B,stop())"


def test_a_term_matches_hashes_and_pickles():
    term = Term("pair", ("key", Term("n", (1,))))
    match term:
        case Term("pair", (key, Term("n", [number]))):
            assert (key, number) == ("key", 1)
        case _:
            pytest.fail("no match")
    assert {term: 1}[pickle.loads(pickle.dumps(term))] == 1 and term != Term("pair", ("key", 1))
    with pytest.raises(TypeError, match="unhashable type: 'list'"):
        hash(Term("f", ([],)))


def test_the_default_start_has_the_names_of_the_first_rule():
    answer = Parser(loads("pair(Key, Value) --> [Key, Value].")).read("a 1")
    assert (answer["Key"], answer["Value"]) == ("a", 1)
    with pytest.raises(KeyError, match="it has Key, Value"):
        answer["V"]


@pytest.mark.parametrize("strategy", ["auto", "descent-memo", "earley", "prolog-topdown"])
def test_a_deep_term_comes_whole(strategy):
    depth = 100_000
    grammar = loads("n(s(N)) --> [x], n(N).\nn(z) --> [y].")
    term = Parser(grammar, strategy, start="n(N)").read("x " * depth + "y")["N"]
    assert (
        pickle.loads(pickle.dumps(term)) == term
        and hash(term)
        and str(term) == "s(" * depth + "z" + ")" * depth
    )


def test_a_list_of_a_million_comes_whole():
    parser = Parser(loads("l([C|Cs]) --> [C], !, l(Cs).\nl([]) --> []."), start="l(L)", tokens="codes")
    assert parser.read("a" * 1_000_000)["L"] == [97] * 1_000_000


def test_a_transform_gives_what_json_loads_does():
    text = '{"a": [1, -2.5, null, true], "b": {"c": "d\\n", "é": []}}'
    parser = Parser(hornbeam.load(ROOT / "benchmarks/text/json_cuts.dcg"), chars=True)
    functions = {"document/1": lambda v: v, "object/1": dict, "-/2": lambda *pair: pair, "array/1": list}
    functions |= {"string/1": str, "null/0": lambda: None, "true/0": lambda: True}
    assert parser.read(text).transform(functions) == json.loads(text)
    with pytest.raises(ValueError, match="a name and an arity"):
        parser.read(text).transform({"object": dict})


def test_values_go_in(strategy):
    grammar = loads("s(N, L, S) --> [num(N), list(L), S, '7'], { string(S) }.")
    parser = Parser(grammar, strategy, tokens="terms")
    values = [Term("num", (4,)), Term("list", ([1, "a"],)), String("x"), "7"]
    assert parser.read(values).value == parser.read("[num(4), list([1,a]), \"x\", '7']").value
    assert parser.read(values).value.args == (4, [1, "a"], "x")


@pytest.mark.parametrize(
    ("text", "words"),
    [("[num(4", "1:8: expected ')'"), ("num(4)", "one Prolog list"), ("[a, X]", "1:5: a token cannot")],
)
def test_a_faulty_list_of_terms_is_an_error(text, words):
    result = Parser(loads("s --> [num(_)]."), tokens="terms").parse(text)
    assert result.status == "error" and words in result.message


def test_a_partial_parse_leaves_input_over(strategy):
    result = Parser(loads(SUM), strategy).parse("1 - 2 - x y", partial=True)
    found = {(str(answer), answer.end) for answer in result.answers()}
    trees = {(str(tree), tree.span) for tree in result.trees()}
    all_found, all_trees = (
        {("e(1)", 1), ("e(1-2)", 3)},
        {("(e (t 1))", (0, 1)), ("(e (t 1) - (e (t 2)))", (0, 3))},
    )
    if strategy == "best-first":
        assert len(found) == len(trees) == 1 and found <= all_found and trees <= all_trees
    else:
        assert (result.count, found, trees) == (2, all_found, all_trees)
    assert Parser(loads(SUM), strategy).parse("x 1", partial=True).status == "rejected"


def test_a_chart_does_not_run_an_island_start_for_a_partial_parse():
    grammar = loads("s --> [a], !.")
    assert Parser(grammar, "earley").parse("a b", partial=True).status == "unsupported"
    assert Parser(grammar).read("a b", partial=True).end == 1


def test_read_gives_the_first_answer_of_phrase_and_looks_no_further():
    grammar = loads(
        "s(long) --> a, [].\ns(short) --> [x, x].\ns(X) --> s(X), { throw(too_far) }.\na --> [x], a ; []."
    )
    assert Parser(grammar, start="s(X)").read("x x")["X"] == "long"


def test_each_node_has_its_span(strategy):
    (tree,) = (
        Parser(loads("s --> [a], n, [d].\nn --> [b], m.\nm --> [c]."), strategy).parse("a b c d").trees()
    )
    for copy in (tree, pickle.loads(pickle.dumps(tree))):
        assert [copy.span, copy.children[1].span, copy.children[1].children[1].span] == [
            (0, 4),
            (1, 3),
            (2, 3),
        ]


def test_spans_go_back_with_pushback():
    (tree,) = Parser(loads("s --> [a], peek, n.\npeek, [X] --> [X].\nn --> [b].")).parse("a b").trees()
    assert [tree.span, *(child.span for child in tree.children[1:])] == [(0, 2), (1, 2), (1, 2)]


def test_a_number_is_shown_as_it_was_typed(strategy):
    (tree,) = Parser(loads("s --> [A, B], { A =:= B }."), strategy).parse("1.10 1.1").trees()
    assert tree.leaves() == ["1.10", "1.1"]


def test_nltk_reads_back_a_tree_with_brackets_among_its_words():
    import nltk

    (tree,) = Parser(loads("s --> [_], n, [_].\nn --> [_].")).parse("( a\\ :)").trees()
    read = nltk.Tree.fromstring(str(tree))
    assert read.leaves() == ["-LRB-", "a\\", ":-RRB-"] and tree.leaves() == ["(", "a\\", ":)"]


def test_a_grammar_writes_what_its_start_term_says():
    grammar = loads(
        ':- use_module(library(dcg/basics)).\ndate(Y,M,D) --> integer(Y), "-", integer(M), "-", integer(D).'
    )
    assert "".join(next(Parser(grammar, start="date(2024,2,29)", chars=True).generate())) == "2024-2-29"


def test_generate_also_finds_what_a_cut_hides_from_an_open_list():
    assert list(Parser(loads("s(x) --> [b], !.\ns(x) --> [a]."), start="s(x)").generate()) == [["a"], ["b"]]
