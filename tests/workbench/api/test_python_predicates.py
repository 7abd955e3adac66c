"""Parser(predicates=...), and the messages for a few slips."""

import io
import itertools
import pickle
import typing
import warnings

import pytest

import hornbeam
from hornbeam import Parser, String, Term, Variable, loads
from hornbeam.api.parser import TokenKindName
from hornbeam.dsl.analysis.token_kinds import TOKEN_KINDS

NAMES = "s([X|Xs]) --> name(X), s(Xs).  s([]) --> [].  name(X) --> [X], {known(X)}."
CALLING = ["auto", "descent", "descent-memo", "earley", "chart", "left-corner"]


def logging(calls, function):
    def logged(*args):
        calls.append(args)
        return function(*args)

    return logged


def values(text, function, arity=1):
    parser = Parser(loads(f"s(X) --> {{{text}}}."), predicates={f"f/{arity}": function})
    return [answer.value.args[0] for answer in parser.parse([]).answers()]


@pytest.mark.parametrize("name", CALLING)
def test_each_call_happens_once(name):
    calls = []
    parser = Parser(loads(NAMES), name, predicates={"known/1": logging(calls, lambda word: word != "z")})
    result = parser.parse("a b a")
    assert (result.count, len(list(result.trees())), len(list(result.trees(arguments=True)))) == (1, 1, 1)
    assert [str(answer) for answer in result.answers()] == ["s([a,b,a])"]
    assert result.work.rebuilt in (None, 0)
    assert calls == [("a",), ("b",), ("a",)]
    calls.clear()
    result = parser.parse("a z")
    assert result.status == "rejected" and "name//1" in result.message and result.column == 3
    assert calls == [("a",), ("z",)]


@pytest.mark.parametrize("name", CALLING)
def test_a_symbol_table(name):
    grammar = loads("""s --> [].  s --> item, s.
        item --> [let, X], {declare(X)}.  item --> [old, X], {known(X)}.  item --> [new, X], {\\+ known(X)}.""")
    table = set()
    predicates = {"declare/1": lambda word: table.add(word) or True, "known/1": table.__contains__}
    result = Parser(grammar, name, predicates=predicates).parse("new x let x old x")
    assert result.count == len(list(result.trees())) == 1


def test_later_attempts_call_nothing_again():
    grammar = loads("s --> [X], {known(X)}, e.  e --> e, [a].  e --> [a].")
    calls = []
    result = Parser(grammar, predicates={"known/1": logging(calls, bool)}).parse("x a a")
    assert result.count == 1 and len(result.route) > 1
    assert calls == [("x",)]


def test_arguments_are_values():
    calls = []
    for goal in ('f(g(X, 1.5), "s", [Y, X])', "f(X, Y, X)", "f([a, 1], [], 7)"):
        values(goal, logging(calls, lambda *_: True), 3)
    a, b = Variable("A"), Variable("B")
    assert calls == [(Term("g", (a, 1.5)), String("s"), [b, a]), (a, b, a), (["a", 1], [], 7)]


def test_large_and_cyclic_arguments():
    assert values("length(L, 20000), f(g(L), X)", lambda g, _: [(g, len(g.args[0]))], 2) == [20000]
    result = Parser(loads("s --> {X = g(X), f(X)}."), predicates={"f/1": bool}).parse([])
    assert "cyclic" in result.message


def test_solutions():
    assert values("f(X)", lambda _: [(1,), ("a",), ([Term("g", (2.5,))],)]) == [1, "a", [Term("g", (2.5,))]]
    assert values("f(2, X)", lambda *_: ((n, n * n) for n in range(4)), 2) == [4]
    assert values("f(Y, X), Y = 3", lambda y, _: [(y, y)], 2) == [3]
    assert values("maplist(f, [1, 2], X)", lambda n, _: [(n, -n)], 2) == [[-1, -2]]
    assert values("findall(a, f, X)", lambda: [(), ()], 0) == [["a", "a"]]
    assert [len(values("f(X)", lambda _, r=r: r)) for r in (None, 0, [], 1, object())] == [0, 0, 0, 1, 1]


def test_equal_python_values_are_other_calls():
    parser = Parser(
        loads('s(A, B) --> {f(1.0, A), f(1, B)}.  s(A, B) --> {f(g("a"), A), f(g(a), B)}.'),
        predicates={"f/2": lambda x, _: [(x, type(getattr(x, "args", [x])[0]).__name__)]},
    )
    assert [each.value.args for each in parser.parse([]).answers()] == [("float", "int"), ("String", "str")]


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("a", "must return a truth"),
        (("a",), "one solution is 'a'"),
        ([(1, 2)], "each argument"),
        ([(None,)], "None"),
    ],
)
def test_faulty_results(result, message):
    with pytest.raises(TypeError, match=f"f/1.*{message}"):
        values("f(X)", lambda _: result)


@pytest.mark.parametrize("name", ["auto", "earley"])
@pytest.mark.parametrize("kind", [KeyError, MemoryError, RecursionError, StopIteration, hornbeam.NoVerdict])
def test_exceptions_reach_the_caller(name, kind):
    error = kind("mine")

    def known(word):
        if word == "bad":
            raise error
        return True

    grammar = loads(NAMES.replace("known(X)", "catch(known(X), _, true)"))
    parser = Parser(grammar, name, predicates={"known/1": known})
    with pytest.raises(kind) as caught:
        parser.parse("a bad")
    assert caught.value is error and error.__context__ is None
    assert parser.parse("a b").count == 1


def test_a_function_cannot_use_its_own_parser():
    parser = Parser(loads(NAMES), predicates={"known/1": lambda word: word == "a" or bool(parser.parse("a"))})
    with pytest.raises(RuntimeError, match="second Parser"):
        parser.parse("b")
    assert parser.parse("a")


def test_endless_solutions_meet_the_time_limit():
    predicates = {"known/1": lambda word: itertools.repeat((word,))}
    assert Parser(loads(NAMES), timeout=0.02, predicates=predicates).parse("a").status in ("timeout", "error")


@pytest.mark.parametrize("name", [name for name in hornbeam.STRATEGIES if name.startswith("prolog-")])
def test_swi_prolog_says_that_it_cannot(name):
    result = Parser(loads(NAMES), name, predicates={"known/1": bool}).parse("a")
    assert result.status == "unsupported" and "cannot call the Python predicate known/1" in result.message


@pytest.mark.parametrize("name", ["auto", "descent-memo", "earley"])
def test_no_handover(name):
    result = Parser(
        loads(NAMES.replace("known(X)", "known(X), other(X)")), name, predicates={"known/1": bool}
    ).parse("a")
    assert result.status == "unsupported" and "other/1" in result.message and "known/1" in result.message


@pytest.mark.parametrize(
    ("key", "message"),
    [("known", "an arity"), ("name/3", "defines it, at"), ("is/2", "built into"), ("known//1", "known/3")],
)
def test_faulty_keys(key, message):
    with pytest.raises(ValueError, match=message):
        Parser(loads(NAMES), predicates={key: bool})


def test_the_cache_knows_the_names(tmp_path):
    (path := tmp_path / "g.dcg").write_text("s(X) --> {last([1, 2], X)}.")
    for predicates, wanted in [(None, 2), ({"last/2": lambda items, _: [(items, 9)]}, 9)] * 2:
        assert Parser(hornbeam.load(path), predicates=predicates).read([]).value.args == (wanted,)


def test_pickling():
    parser = pickle.loads(pickle.dumps(Parser(loads(NAMES), predicates={"known/1": str.islower})))
    assert parser.parse("a") and not parser.parse("A")
    answer = Parser(loads(NAMES), predicates={"known/1": lambda _: True}).read("a")
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_a_key_of_transform_with_the_wrong_arity():
    answer = Parser(loads("s(f(X, X)) --> [X].  s(f(a, b, c)) --> [].")).read("a")
    with pytest.warns(UserWarning, match='"f/1" matches nothing; the answer has f/2') as caught:
        answer.transform({"f/1": str})
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        answer.transform({"f/3": max, "g/1": str})


def test_reading_an_open_file():
    with pytest.raises(TypeError, match="read_file"):
        Parser(loads("s --> [a].")).read(io.StringIO("a"))


def test_the_type_of_tokens_has_every_kind():
    assert typing.get_args(TokenKindName) == TOKEN_KINDS
