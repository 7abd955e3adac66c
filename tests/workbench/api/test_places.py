"""span//1, locations and offsets."""

import pickle
import subprocess
from itertools import product
from random import Random

import pytest

from hornbeam import Location, ParseError, Parser, loads
from hornbeam.engine.input.document import Document, Input
from hornbeam.engine.input.location import Origin

WORDS = "s(A, B, C) --> w(A), gap(B), w(_), span(C).\nw(At) --> [_], span(At).\ngap(At) --> span(At).\n"


def test_a_location_has_lines_columns_and_text():
    rules = 's(A, B) --> w(A), "\\n", w(B).\nw(At) --> [_, _], span(At).'
    answer = Parser(loads(rules), tokens="codes").read("ab\ncd")
    wanted = (Location(0, 2, 1, 1, 1, 3, "ab"), Location(3, 5, 2, 1, 2, 3, "cd"))
    for each in (answer, pickle.loads(pickle.dumps(answer))):
        assert each.transform({"span/2": each.locate}).args == wanted
    with pytest.raises(ValueError, match=r"span\(2,9\) is not within the input"):
        answer.locate(2, 9)


def test_a_span_of_words_is_located_in_the_text_as_typed():
    answer = next(Parser(loads(WORDS)).parse(" one \n two").answers())
    assert answer.locate(1, 2) == Location(1, 2, 2, 2, 2, 5, "two")


def test_every_engine_maps_positions_through_the_bounds_and_the_origin(strategy):
    parser = Parser(
        loads("s(A, B, C) --> w(A), [bc], span(C), {B = x}.\nw(A-B) --> span(B), [a], span(A)."), strategy
    )
    input = Input(["a", "bc"], "words", " a  bc ", Origin(100, 7, 3), ([1, 4], [2, 6]))
    answer = next(parser.runners.parse(input, None, False).answers())
    assert str(answer) == "s(span(101,102)-span(101,101),x,span(101,106))"
    assert input.locate(104, 106) == Location(104, 106, 7, 7, 7, 9, "bc")


def test_a_span_in_the_answer_makes_no_island_and_no_work(strategy):
    plain = "s(n(A, B, x)) --> s(A), s(B).\ns(l(x)) --> [a]."
    spanned = "s(n(A, B, At)) --> s(A), s(B), span(At).\ns(l(At)) --> [a], span(At)."
    without, having = (Parser(loads(rules), strategy).parse("a " * 6) for rules in (plain, spanned))
    assert (having.status, having.count) == (without.status, without.count)
    if strategy == "prolog-memo":
        # Its table holds the arguments, which differ between the two grammars.
        assert having.work.stored <= without.work.stored
    else:
        # The machine counts the cells of its stacks and its table, among which are the spans.
        assert strategy.startswith("descent") or having.work.stored == without.work.stored
    assert len(set(having.answers())) == len(set(without.answers()))
    assert list(map(str, having.trees())) == list(map(str, without.trees()))


def test_a_span_may_follow_an_operator_with_a_priority():
    rules = """:- priorities(e//1, [op(500, yfx, +), op(400, yfx, *)]).
        e(op(A, B, At)) --> e(A), [+], e(B), span(At).
        e(op(A, B, At)) --> e(A), [*], e(B), span(At).
        e(n) --> [n]."""
    assert list(map(str, Parser(loads(rules)).parse("n + n * n").answers())) == [
        "e(op(n,op(n,n,span(2,5)),span(0,5)))"
    ]


@pytest.mark.parametrize(
    ("strategy_name", "rules"),
    [
        ("prolog-topdown", "s([At|T]) --> [a], !, s(T), span(At).\ns([]) --> []."),
        ("prolog-bup", "s([At|T]) --> s(T), w(_), span(At).\ns([]) --> [a].\nw(At) --> [a], span(At)."),
    ],
)
def test_spans_in_prolog_take_linear_work(strategy_name, rules):
    parser = Parser(loads(rules), strategy_name)
    short, long = (parser.parse(["a"] * length) for length in (500, 2000))
    assert long.count == 1 and long.work.steps < 5 * short.work.steps


def test_a_block_goes_on_counting_in_the_rest_of_its_list(tmp_path):
    from hornbeam.prolog.compiler.block import block_text

    rules = [(1, "w(At) --> [_, _], span(At)")]
    (tmp_path / "b.pl").write_text(block_text("b", "user", "b.pl", "auto", [], rules))
    goal = (
        "forall(b:block_clause(_, C), assertz(C)), numlist(1, 9, L), w(A, L, R), w(B, R, _), "
        "w(D, [x, y], _), print(A-B-D)"
    )
    done = subprocess.run(
        ["swipl", "-q", "-g", goal, "-t", "halt", tmp_path / "b.pl"], capture_output=True, text=True
    )
    assert done.stdout == "span(0,2)-span(2,4)-span(0,2)", done.stderr


def test_each_lazy_location_counts_from_the_origin():
    rules = "s([L|Ls]) --> lazy_list_location(L), [_], !, s(Ls).\ns([]) --> []."
    text = Document("a\nb", "f")
    result = Parser(loads(rules), tokens="codes").runners.parse(
        Input(text, "codes", text, Origin(10, 3, 5)), None, True
    )
    assert str(next(result.answers())) == "s([file(f,3,4,10),file(f,3,5,11),file(f,4,0,12)])"


def test_a_rejection_says_that_a_sentence_has_no_location():
    parser = Parser(loads('s --> "a", lazy_list_location(file(_, 1, _, _)), "b".'), tokens="codes")
    assert parser.read("ab")
    assert "lazy_list_location//1" in parser.parse("ab").message and "try read" in parser.parse("ab").message


def test_an_error_has_an_offset():
    with pytest.raises(ParseError) as caught:
        Parser(loads('s --> "é\\nbc".'), tokens="codes").read("é\nbx")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.offset, error.line, error.column) == (2, 2, 1)


def test_an_error_in_bytes_shows_bytes():
    with pytest.raises(ParseError) as caught:
        Parser(loads("s --> [0x89, 10, 0xff]."), tokens="bytes").read(b"\x89\n\x00")
    assert caught.value.offset == 2
    assert str(caught.value).splitlines()[:3] == [
        "<text>: offset 2: found the byte 0x00, expected the byte 0xff",
        "  0 | 89 0a 00",
        "    |       ^",
    ]


@pytest.mark.parametrize("name", ["earley", "glr", "descent-memo", "prolog-tabled"])
def test_the_arguments_of_a_tree_have_their_spans(name):
    rules = "s(A, B, C) --> span(A), [x], t(B), span(C), [z].\nt(At) --> [y], [y], span(At)."
    tree = next(Parser(loads(rules), name).parse("x y y z").trees(arguments=True))
    assert (tree.label, tree.children[1].label) == ("s(span(0,0),span(1,3),span(0,3))", "t(span(1,3))")


def _random_rules(random):
    """Return, for each of three nonterminals, some bodies. A daughter is a word, a later nonterminal or a span."""
    return [
        [
            [
                random.choice(["a", "b", "span", "span", *range(key + 1, 3)])
                for _ in range(random.randrange(5))
            ]
            for _ in range(2)
        ]
        for key in range(3)
    ]


def _readings(rules, key, words, start):
    """Yield each value of a nonterminal with its end, by plain backtracking."""
    for number, body in enumerate(rules[key]):
        ways = [([], start)]
        for item in body:
            if item == "span":
                ways = [([*values, f"span({start},{at})"], at) for values, at in ways]
            elif type(item) is str:
                ways = [(values, at + 1) for values, at in ways if words[at : at + 1] == [item]]
            else:
                ways = [
                    ([*values, value], end)
                    for values, at in ways
                    for value, end in _readings(rules, item, words, at)
                ]
        yield from ((f"r({','.join([str(number), *values])})", end) for values, end in ways)


def _rule_text(key, number, body):
    names = [f"V{at}" for at, item in enumerate(body) if item not in ("a", "b")]
    daughters = [
        f"[{item}]" if item in ("a", "b") else f"{item if item == 'span' else f'n{item}'}(V{at})"
        for at, item in enumerate(body)
    ]
    return f"n{key}(r({','.join([str(number), *names])})) --> {', '.join(daughters) or '[]'}.\n"


@pytest.mark.filterwarnings("ignore")
def test_spans_in_random_grammars_equal_those_of_backtracking(strategy):
    for seed in range(12):
        rules = _random_rules(Random(seed))
        text = "".join(_rule_text(key, *rule) for key in range(3) for rule in enumerate(rules[key]))
        parser = Parser(loads(text), strategy)
        for words in (list(each) for length in range(4) for each in product("ab", repeat=length)):
            wanted = {f"n0({value})" for value, end in _readings(rules, 0, words, 0) if end == len(words)}
            result = parser.parse(words)
            found = set(map(str, result.answers()))
            assert found == wanted if result.count is not None else found <= wanted, (text, words)


@pytest.mark.parametrize("name", ["earley", "descent-memo", "prolog-bup-memo"])
def test_a_partial_parse_has_spans(name):
    result = Parser(loads("s(A) --> [a], w(A).\nw(A) --> [b], span(A)."), name).parse("a b b", partial=True)
    assert [str(answer) for answer in result.answers()] == ["s(span(1,2))"]
