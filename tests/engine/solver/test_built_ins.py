"""The solver's built-ins and libraries against SWI-Prolog's, on the goals that built_ins.grid generates."""

from itertools import combinations
from pathlib import Path

import pytest
from swipl import swipl

import hornbeam
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import NIL, String, Struct, Var, is_a, list_parts, make_list, variant_key
from hornbeam.dsl.model.writer import Writer, letter_names
from hornbeam.dsl.syntax.reader import read_term
from hornbeam.engine.solver.builtins.arguments import text_if_any
from hornbeam.engine.solver.builtins.numbers import number_if_any

pytestmark = pytest.mark.prolog

PROGRAM = """
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

g(Outcome) --> [Number], { case(Number, Goal), outcome(Goal, Outcome) }.

outcome(Goal, Outcome) :-
    term_variables(Goal, Variables),
    catch(findall(Variables, first(Goal), Outcome), error(Formal, _), thrown(Formal, Outcome)).

% The culprit of a missing rule is a private predicate of SWI-Prolog's.
thrown(existence_error(matching_rule, _), no_matching_rule) :- !.
thrown(Formal, threw(Formal)).

first(Goal) :-
    nb_setval(solutions, 0),
    call(Goal),
    nb_getval(solutions, Before),
    Count is Before + 1,
    nb_setval(solutions, Count),
    ( Count =:= 5 -> ! ; true ).
"""
ORACLE = """
:- use_module(library(readutil)).

main :- forall(case(_, Goal), show(Goal)).

show(Goal) :-
    call_with_inference_limit(outcome(Goal, Outcome), 100000, How),
    (   How == inference_limit_exceeded
    ->  writeln(endless)
    ;   term_variables(Outcome, Variables),
        foldl(named, Variables, Names, 0, _),
        write_term(g(Outcome), [quoted(true), variable_names(Names)]),
        nl
    ).

named(Variable, Name = Variable, Number, Next) :-
    format(atom(Name), '~p', ['$VAR'(Number)]),
    Next is Number + 1.
"""
TEXTS = [
    "",
    "12",
    "-12.5e3x",
    "1.5",
    "1.",
    "1e",
    "+7",
    "1,2",
    "1,2,",
    "[1,2]",
    "Ab_1 c",
    " \t\nx",
    "\r\n",
    "11",
]


def wrong(term):
    """Another term of the same kind."""
    if type(term) is Struct and is_a(term, "[|]", 2):
        items, tail = list_parts(term)
        return make_list([*items[:-1], wrong(items[-1])], tail)
    if type(term) is Struct:
        return Struct(term.name, *term.args[:-1], wrong(term.args[-1]))
    if type(term) is String:
        return String(wrong(term.text))
    if type(term) is str:
        return term[:-1] + "z"
    return make_list(["z"]) if term is NIL else term if type(term) is Var else term + 1


def kinds_of_text(term):
    if (text := text_if_any(term)) is None:
        return []
    number = number_if_any(text)
    return [
        text,
        String(text),
        make_list(map(ord, text)),
        make_list(text),
        *([] if number is None else [number]),
    ]


def changed(goal, changes):
    return Struct(goal.name, *(changes.get(at, arg) for at, arg in enumerate(goal.args)))


def with_each_argument(goal, values):
    """Each other value of an argument: in the goal as it stands, and with one more argument unbound."""
    places = range(len(goal.args))
    for size in range(len(places) + 1):
        yield from (changed(goal, {at: Var() for at in chosen}) for chosen in combinations(places, size))
    for at in places:
        for value in values(goal.args[at]):
            yield from (changed(goal, {other: Var(), at: value}) for other in places)


def phrases(nonterminal):
    for text in TEXTS:
        yield Struct("phrase", nonterminal, make_list(map(ord, text)), Var())
    for text in ("12,b", " a"):
        yield Struct("phrase", nonterminal, make_list(text), Var())
    yield Struct("phrase", nonterminal, Var())
    yield Struct("phrase", nonterminal, make_list([ord("1"), Var()]))


VARIATIONS = {
    "texts": lambda goal: with_each_argument(
        goal, lambda arg: [wrong(arg), Struct("f", "x"), *kinds_of_text(arg)]
    ),
    "terms": lambda goal: with_each_argument(goal, lambda arg: [wrong(arg), Struct("f", "x")]),
    "modes": lambda goal: with_each_argument(goal, lambda arg: [] if type(arg) is str else [wrong(arg)]),
    "outputs": lambda goal: (
        changed(goal, {len(goal.args) - 1: last}) for last in (goal.args[-1], Var(), wrong(goal.args[-1]))
    ),
    "fixed": lambda goal: [goal],
    "values": lambda expression: [Struct("is", Var(), expression)],
    "phrases": phrases,
}


def entries(heading):
    section = Path(__file__).with_name("built_ins.grid").read_text("utf-8").split(f"\n# {heading}\n")[1]
    lines = section.split("\n# ")[0].splitlines()
    return [read_term(entry, STANDARD, "grid") for line in lines if line for entry in line.split(" | ")]


def texts_of(goals):
    return dict.fromkeys(Writer(STANDARD, letter_names(), spaced=True).write(goal, 999) for goal in goals)


def grid(heading, version):
    unspecified = texts_of(
        entries("unspecified") + (entries("changed after 9.0") if version >= 90100 else [])
    )
    goals = texts_of(goal for entry in entries(heading) for goal in VARIATIONS[heading](entry))
    return [goal for goal in goals if goal not in unspecified]


def is_same(result, expected):
    if result.status != "parsed":
        return False
    texts = {str(next(result.answers())), expected}
    return len(texts) == 1 or len({variant_key(read_term(text, STANDARD, "outcome")) for text in texts}) == 1


class HandedToProlog(Exception):
    pass


def refuse_fallback(*_):
    raise HandedToProlog


@pytest.mark.parametrize("heading", VARIATIONS)
def test_goals_have_prologs_solutions_and_errors(tmp_path, monkeypatch, heading):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setattr("hornbeam.prolog.process.fallback.Fallback", refuse_fallback)
    (version,) = swipl(tmp_path, "main :- current_prolog_flag(version, Version), writeln(Version).")
    goals = grid(heading, int(version))
    source = PROGRAM + "".join(f"case({at}, {goal}).\n" for at, goal in enumerate(goals))
    outcomes = swipl(tmp_path, f":- style_check(-singleton).\n{source}{ORACLE}")
    parser = hornbeam.Parser(hornbeam.loads(source), "descent", timeout=5)
    differences = []
    for at, (goal, expected) in enumerate(zip(goals, outcomes, strict=True)):
        if expected == "endless":
            continue
        try:
            if not is_same(result := parser.parse([at]), expected):
                found = next(result.answers(), result.message)
                differences.append(f"{goal}\n    Hornbeam: {found}\n    SWI-Prolog: {expected}")
        except HandedToProlog as fault:
            differences.append(f"{goal}\n    {fault!r}")
    assert outcomes.count("endless") < len(goals) / 20
    if differences:
        pytest.fail(
            "\n".join([f"{len(differences)} of {len(goals)} goals differ", *differences]), pytrace=False
        )
