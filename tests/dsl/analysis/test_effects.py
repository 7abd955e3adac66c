"""What the analysis takes a goal to do, and that no strategy repeats or skips a goal on the outside world."""

import pytest

import hornbeam
from hornbeam.dsl.analysis.effects import Effects
from hornbeam.dsl.model.builtin_table import TABLE
from hornbeam.dsl.model.builtins import ROWS, read_table
from hornbeam.dsl.model.grammar import trusted

HELPERS = """
twice(G) :- G, G.
value(E, V) :- V is E.
small(X) :- X < 3.
"""
SETS = ("with_effect", "changing_state", "reading_database", "outside")
PURE, READS, EFFECT = set(), {"reading_database"}, {"with_effect"}
STATE, CLOCK = {"with_effect", "changing_state"}, {"with_effect", "outside"}
ANYTHING = STATE | CLOCK


def sets_with_start(text):
    effects = Effects(trusted(hornbeam.loads(text + HELPERS)))
    return {name for name in SETS if ("s", 2) in getattr(effects, name)}


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("nth1(_, [a], _, _), rb_new(T), rb_insert(T, a, b, _), maplist(small, [1])", PURE),
        ("format(atom(_), '~w', [a])", PURE),
        ("clause(small(_), _)", READS),
        ("current_predicate(small/1)", READS),
        ("predicate_property(small(_), dynamic)", READS),
        ("assertz(seen(a)), seen(_)", STATE | READS),
        ("assertz((later :- delete_file(f)))", ANYTHING),
        ("exists_file(f)", ANYTHING),
        ("get_char(user_input, _)", ANYTHING),
        ("open_string(a, S), get_char(S, _)", EFFECT),
        ("get_time(_)", CLOCK),
        ("random_float < 0.5", EFFECT),
        ("1 =:= 1 + random(2)", EFFECT),
        ("cputime > 1", CLOCK),
        ("sum_list([realtime], _)", CLOCK),
        ("aggregate_all(max(X), member(X, [random(3)]), _)", EFFECT),
        ("value(1 + random(6), _)", EFFECT),
        ("maplist(small, [1, random_float])", EFFECT),
        ("maplist(<(1), [random_float])", EFFECT),
        ("G = (_ is cputime), G", CLOCK),
        ("nb_setval(k, realtime), nb_getval(k, E), small(E)", ANYTHING),
        ("X = random(6), X \\== a, small(1)", PURE),
        ("twice(small(1))", PURE),
        ("twice(atom(delete_file(f)))", PURE),
        ("twice((true, delete_file(f)))", ANYTHING),
        ("member(G, [true, delete_file(f)]), G", ANYTHING),
        ("maplist(call, [delete_file(f)])", ANYTHING),
        ("C = delete_file, call(C, f)", ANYTHING),
        ("C = writeln, maplist(C, [a])", EFFECT),
        ("C = ([X, Y]>>call(X, Y)), call(C, delete_file, f)", ANYTHING),
        ("last([write(a)], G), G", EFFECT),
        ("G =.. [small, noun(sg)], G", PURE),
        ("G =.. [value, random(2), _], G", EFFECT),
        ("B = ([a], {delete_file(f)}), phrase(B, _)", ANYTHING),
        ("G = call(G, a), G", ANYTHING),
    ],
)
def test_what_a_goal_can_lead_to(goal, expected):
    assert sets_with_start(f"s --> [x], {{{goal}}}.") == expected


@pytest.mark.parametrize(
    "text",
    [
        "s --> [realtime], [N], {N > 0}.",
        "s --> missing, [x].",
        "s --> many(e, _). many(_, []) --> []. many(P, [X|Xs]) --> call(P, X), many(P, Xs)."
        " e(op(+, time(1), open(a, b, c))) --> [x].",
        "s --> [x], {shell(a)}. shell(_).",
    ],
)
def test_a_name_alone_is_no_effect(text):
    assert sets_with_start(text) == PURE


def test_only_the_arithmetic_that_a_random_function_reaches_has_an_effect():
    effects = Effects(hornbeam.loads("s --> {value(random(6), _)}, d. d --> [C], {small(C)}." + HELPERS))
    assert ("s", 2) in effects.with_effect and ("d", 2) not in effects.with_effect


def test_without_trust_a_predicate_that_has_no_row_cannot_run():
    effects = Effects(hornbeam.loads("s --> [F], {delete_file(F)}."))
    assert ("s", 2) not in effects.with_effect and ("s", 2) in effects.reading_database


def test_no_predicate_has_two_rows():
    assert len(list(read_table(TABLE))) == len(ROWS)


@pytest.mark.prolog
@pytest.mark.parametrize(
    "goal",
    ["exists_file(F), delete_file(F)", "G = (exists_file(F), delete_file(F)), G"],
    ids=["named", "built"],
)
def test_a_goal_on_a_file_is_run_each_time(strategy, goal, tmp_path):
    (file := tmp_path / "once").touch()
    grammar = hornbeam.loads(f"s --> a, [y] ; a, [z]. a --> [x], {{F = '{file}', {goal}}}.")
    result = hornbeam.Parser(grammar, strategy, trust=True).parse("x z")
    if strategy in ("auto", "descent", "descent-memo", "prolog-topdown", "prolog-memo", "prolog-tabled"):
        assert result.status == "rejected" and not file.exists()
    else:
        assert result.status == "unsupported" and "_file/1" in result.message and file.exists()
