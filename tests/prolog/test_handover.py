"""What crosses to and from the worker: any term comes back as it went, and a parse sends no more than is read."""

import gc
import subprocess
from fractions import Fraction

import pytest

from hornbeam import NoVerdict, Parser, loads
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import NIL, String, Struct, Var, make_list, variant_key
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.native.clock import Clock
from hornbeam.prolog.compiler.code import UNGUARDED
from hornbeam.prolog.compiler.module import module_text
from hornbeam.prolog.compiler.routing import MEMO
from hornbeam.prolog.process import solutions, wire
from hornbeam.prolog.process.fallback import Fallback
from hornbeam.prolog.process.worker import WORKER

pytestmark = pytest.mark.prolog

IN_WORKER = ["auto", "prolog-topdown"]
COUNTING = """
    s(N) --> {freeze(_, true), %s}, letters(0, N).
    letters(N0, N) --> "a", !, {N1 is N0 + 1}, letters(N1, N).
    letters(N, N) --> [].
"""
LENGTH = 3000
X, Y = Var(), Var()


def nested(depth):
    term = NIL
    for _ in range(depth):
        term = Struct("f", term, "a")
    return term


TERMS = [
    *(0, -1, 2**56 - 1, -(2**56), 2**64, -(10**40), 1.5, -0.0, 1e300, 1e-7, Fraction(-1, 3)),
    *(float("inf"), float("-inf"), float("nan")),
    *("", "[]", NIL, "a\r\nb\r", "\0'\\", "\ufeffé😀", "12", String(""), String('"\n'), Struct("f"), Struct("", "")),
    *(make_list([0, 13, 10, 0x10FFFF]), make_list([97, 0xD800]), make_list([97, -1]), make_list([97, 0x110000])),
    *(make_list([97, 98], X), make_list([97, "b"]), make_list([97], 98), make_list([97, X]), make_list([NIL])),
    *(Struct("f", X, Y, X), Struct("$dict", "tag", make_list([Struct("-", "a", 1)])), nested(50_000)),
]  # fmt: skip


@pytest.fixture
def traffic(monkeypatch):
    """The size of each message, in either direction."""
    sizes, message, receive = [], wire.message, wire.receive

    def noted(term):
        sizes.append(len(message(term)))
        return term

    monkeypatch.setattr(wire, "message", lambda term: message(noted(term)))
    monkeypatch.setattr(wire, "receive", lambda stream: noted(receive(stream)))
    return sizes


def test_a_term_comes_back_as_it_went():
    grammar = loads("s --> [].")
    prolog = Fallback(Plan(grammar, start_term(grammar, None)), False)
    for term in TERMS:
        assert list(map(variant_key, prolog.goal("true", term, "", Clock()))) == [variant_key(term)]


@pytest.mark.parametrize("strategy", IN_WORKER)
@pytest.mark.parametrize("text", ["a\r\n\0é😀", "a\ud800"])
def test_a_text_arrives_as_it_is(strategy, text):
    parser = Parser(
        loads("s(Codes, Codes, []) :- freeze(_, true). t(C) --> s(C)."), strategy, "t(C)", chars=True
    )
    assert parser.read(text).term == Struct("t", make_list(map(ord, text)))


@pytest.mark.parametrize("strategy", IN_WORKER)
@pytest.mark.parametrize("goal", ["true", "nb_setval(k, 1)", "write('')"])
def test_only_the_text_and_the_answer_cross_until_a_tree_is_read(traffic, strategy, goal):
    parser = Parser(loads(COUNTING % goal), strategy, chars=True)
    parser.parse("a")
    traffic.clear()
    result = parser.parse("a" * LENGTH)
    assert (result.count, str(next(result.answers()))) == (1, f"s({LENGTH})")
    assert LENGTH < sum(traffic) < LENGTH + 1000
    assert result.route[-1] == ("swi-prolog for freeze/2" if strategy == "auto" else strategy)
    assert str(next(result.trees())).count("letters") == LENGTH + 1 and sum(traffic) > 10 * LENGTH


def test_an_answer_is_decoded_when_it_is_read(monkeypatch):
    decoded, decode = [], solutions._decoded
    monkeypatch.setattr(solutions, "_decoded", lambda flat: decoded.append(flat) or decode(flat))
    result = Parser(loads("s(X) --> [a], {freeze(X, true), member(X, [1, f(_), 1, f(_), 1.0])}.")).parse("a")
    answers = result.answers()
    assert (result.count, len(decoded), str(next(answers)), len(decoded)) == (5, 0, "s(1)", 1)
    assert len(list(answers)) == 2 and len(list(result.trees())) == 5


@pytest.mark.parametrize("strategy", IN_WORKER)
def test_the_trees_of_a_long_text_repeat_no_effect(capfd, strategy):
    # A new worker prints to the captured stream.
    WORKER.stop()
    result = Parser(loads(COUNTING % "write(hello)"), strategy, chars=True).parse("a" * LENGTH)
    assert len(list(result.trees())) == 1 and capfd.readouterr().err.count("hello") == 1


def test_trees_outlive_the_worker_unless_they_were_recorded_there():
    pure, printing = (Parser(loads(COUNTING % goal), chars=True) for goal in ("true", "write('')"))
    repeated, short, long = pure.parse("a" * LENGTH), printing.parse("a"), printing.parse("a" * LENGTH)
    WORKER.stop()
    assert next(repeated.trees()) and next(short.trees()) and str(next(long.answers())) == f"s({LENGTH})"
    with pytest.raises(NoVerdict, match="its trees are lost"):
        next(long.trees())


def test_recorded_derivations_go_with_their_result():
    parser = Parser(loads(COUNTING % "write('')"), chars=True)
    result = parser.parse("a" * LENGTH)
    key = result.parses._key
    assert WORKER.recorded(key, None)
    del result
    gc.collect()
    parser.parse("a")
    with pytest.raises(NoVerdict):
        WORKER.recorded(key, None)


def test_an_error_after_a_handover_names_its_line():
    result = Parser(loads("s --> {freeze(_, true)}, t.\nt --> [X], {_ is X + 1}.")).parse("a")
    assert result.status == "error" and ":2" in result.verdict


@pytest.mark.parametrize("trust", [False, True])
@pytest.mark.parametrize("goal", ["term_hash(a, _)", "nextto(_, _, [a, b])"])
def test_a_built_in_without_a_guard_is_checked_once(goal, trust):
    parser = Parser(
        loads(f's --> "a", !, {{{goal}}}, s. s --> [].'), "prolog-topdown", chars=True, trust=trust
    )
    parser.parse("a")
    assert parser.parse("a" * LENGTH).work.steps < 12 * LENGTH


def test_an_asserted_predicate_replaces_a_built_in_that_has_been_cleared():
    grammar = loads(
        "s(X) --> [a], {nextto(_, _, [a, b]), assertz(nextto(mine, _, _)), nextto(X, _, [a, b])}."
    )
    assert str(Parser(grammar, "prolog-topdown").read("a")) == "s(mine)"


def test_no_guard_is_written_for_a_built_in_that_is_taken_to_need_none(tmp_path):
    grammar = loads(":- op(200, xfx, of). s(G) --> {G}.")
    (file := tmp_path / "m.pl").write_text(
        module_text(Plan(grammar, start_term(grammar, None)), MEMO, "m", False)
    )
    keys = write(make_list(Struct("-", *key) for key in sorted(UNGUARDED)))
    goal = f"""m:forall(( member(Name-Arity, {keys}), member(Arg, [_, a, []]),
                         length(Args, Arity), maplist(=(Arg), Args), Goal =.. [Name|Args],
                         \\+ predicate_property(Goal, meta_predicate(_)) ),
                       ( guarded(Goal, Guarded), in_own_syntax(Guarded, Own), Own == Goal -> true ; print(Goal) ))"""
    done = subprocess.run(
        ["swipl", "-q", "-g", goal, "-t", "halt", file], capture_output=True, text=True, check=True
    )
    assert done.stdout == ""
