"""Under `auto`, a module or a block runs left recursion as loops. The table must agree, and take more work."""

import os
import random
import subprocess
from pathlib import Path

import pytest

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.notations.loading import read_grammar
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.code import Code
from hornbeam.prolog.compiler.module import Module
from hornbeam.prolog.compiler.routing import LOOPS, MEMO
from hornbeam.prolog.process.installing import PACK

SEEDS = int(os.environ.get("HORNBEAM_SEEDS", "16"))
LUA = (Path(__file__).parents[2] / "examples" / "lua.dcg").read_text()
SUMS = """
sum(V) --> sum(A), [+], product(B), { V is A + B }.
sum(V) --> product(V).
product(V) --> product(A), [*], [B], { V is A * B }.
product(V) --> [V].
"""
HELPERS = """
ones(N, [1|Words]) :- findall(W, ( between(1, N, _), member(W, [+, 1]) ), Words).
work(Goal, Work) :- statistics(inferences, A), once(Goal), statistics(inferences, B), Work is B - A.
is_det(Goal) :- call_cleanup(Goal, Det = true), ( Det == true -> true ; !, fail ).
answers(Module, Start, Words, Found) :-
    catch(findall(Start, limit(30, Module:parse(Start, Words)), Found), error(Error, _), Found = Error).
agree(Name, Start, Words) :-
    atom_concat(Name, '_loops', Loops), answers(Loops, Start, Words, These),
    atom_concat(Name, '_table', Table), answers(Table, Start, Words, Those),
    ( These =@= Those -> true ; print(Name-Start-Words-These-Those), nl ).
"""


def swipl(folder, program, goal):
    (folder / "main.pl").write_text(HELPERS + program)
    command = ["swipl", "-q", "-p", f"library={PACK / 'prolog'}", "-g", goal, "-t", "halt", "main.pl"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200, input="")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def both(folder, name, text):
    """Return the directives that load the two modules, and the nonterminals that are loops."""
    grammar = read_grammar(Source(text, "g.dcg"), "dcg")
    for kind, style in (("table", MEMO), ("loops", LOOPS)):
        module = Module(
            Plan(grammar, start_term(grammar, None), any_start=True), style, Code(grammar, False, False)
        )
        (folder / f"{name}_{kind}.pl").write_text(module.text(f"{name}_{kind}"))
    return f":- use_module({name}_table, []), use_module({name}_loops, []).\n", module.loops


def block(rules):
    return f":- use_module(library(hornbeam)).\n:- begin_grammar([]).\n{rules}\n:- end_grammar.\n"


def random_grammar(seed):
    """Each argument records the derivation. No nonterminal derives itself, and only `d` has cuts."""
    dice, names, rules = random.Random(seed), "abcd", []
    for at, name in enumerate(names):
        for number in range(dice.randint(2, 3)):
            items, parts = [], []
            if number and name != "d" and dice.random() < 0.6:
                items += [f"{dice.choice(names[: at + 1] + name)}(L)", f"[{dice.choice('xyz')}]"]
                parts.append("L")
            for place in range(dice.randint(0, 2)):
                word, part = f"[{dice.choice('xyz')}]", f"P{place}"
                called = names if items and items[-1].startswith("[") and name != "d" else names[at + 1 :]
                options = [word, word, f"[{part}]", f"( {word}, {{ {part} = 1 }} ; [] )"]
                options += [f"{dice.choice(called)}({part})"] * 4 if called else ["!", f"\\+ {word}"]
                options += [f"( d({part}) -> {word} ; [] )", f"\\+ d({part})"] if called else []
                items.append(dice.choice(options))
                parts.append(part)
            items += ["span(At)"] if seed % 2 else []
            rules.append(
                f"{name}(r({', '.join([name, str(number), *parts, 'At'])})) --> {', '.join(items) or '[]'}."
            )
    return "\n".join(rules)


def test_random_grammars_give_the_answers_of_the_table_in_its_order(tmp_path):
    made = [both(tmp_path, f"g{seed}", random_grammar(seed)) for seed in range(SEEDS)]
    assert sum(bool(loops) for _, loops in made) > SEEDS / 3
    goal = (
        f"forall(( between(0, {SEEDS - 1}, N), atom_concat(g, N, Name), member(Start, [a(_), b(_)]), between(0, 4, L), "
        "length(Words, L), maplist([W]>>member(W, [x, y, z]), Words) ), agree(Name, Start, Words))"
    )
    assert swipl(tmp_path, "".join(loads for loads, _ in made), goal) == ""


def test_lua_agrees_with_the_table_and_takes_less_work(tmp_path):
    loads, loops = both(tmp_path, "lua", LUA)
    assert loops == {("exp", 1), ("prefix", 1), ("variable", 1), ("invocation", 1)}
    texts = '["", " x = -a ^ 2 .. b.c[1] + f{k = 1, 2} or 3 ", "a = f (g) (h) ()", "x = = 1", "if a then return end"]'
    goal = (
        f"forall(member(Text, {texts}), agree(lua, chunk(_), Text)), "
        "findall('x = a.b + f(1, 2) * 3; ', between(1, 100, _), Lines), atomic_list_concat(Lines, Long), "
        "work(lua_loops:parse(chunk(A), Long), Less), work(lua_table:parse(chunk(B), Long), More), A == B, Less * 3 < More"
    )
    assert swipl(tmp_path, loads, goal) == ""


def test_a_loop_takes_few_inferences_and_leaves_no_choice_point(tmp_path):
    goal = "ones(5000, Words), work(is_det(phrase(sum(V), Words)), Work), Work < 10 * 5000, print(V)"
    assert swipl(tmp_path, block(SUMS), goal) == "5001"


def test_a_context_is_handed_through_a_loop(tmp_path):
    rules = (
        "all(K, V) --> sum(K, V).\nsum(K, V) --> sum(K, A), [+], [B], { V is A + K * B }.\nsum(_, V) --> [V]."
    )
    goal = "ones(5000, Words), work(phrase(all(2, V), Words), Work), Work < 10 * 5000, print(V)"
    assert swipl(tmp_path, block(rules), goal) == "10001"


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("findall(V-R, phrase(sum(V), [1,+,2], R), L), print(L)", "[1-[+,2],3-[]]"),
        ("phrase(sum(3), [1,+,2]), \\+ phrase(sum(4), [1,+,2]), print(yes)", "yes"),
        ("phrase(sum(V), [1,Op,2]), !, nonvar(Op), integer(V), print(yes)", "yes"),
        ("catch(phrase(sum(_), [1,+,a]), error(E, _), print(E))", "type_error(evaluable,a/0)"),
    ],
)
def test_the_table_serves_the_other_calls(tmp_path, goal, expected):
    assert swipl(tmp_path, block(SUMS), goal) == expected


def test_an_ambiguous_rejection_is_not_exponential(tmp_path):
    rules = "e(A+B) --> e(A), [+], e(B).\ne(1) --> [1]."
    goal = "ones(30, Ones), append(Ones, [+], Words), work(\\+ phrase(e(_), Words), Work), Work < 10 ** 7"
    assert swipl(tmp_path, block(rules), goal) == ""


def test_in_debug_mode_the_rules_run_as_written(tmp_path):
    goal = "ones(50, Ws), work(phrase(sum(V), Ws), Less), debug, work(phrase(sum(V2), Ws), More), V == V2, Less * 3 < More"
    assert swipl(tmp_path, block(SUMS), goal) == ""


def test_a_grammar_with_cuts_stays_deterministic(tmp_path):
    rules = (
        "t(l(Ts)) --> [o], !, ts(Ts), [c].\nt(x) --> [x].\nts([T|Ts]) --> t(T), !, ts(Ts).\nts([]) --> []."
    )
    assert swipl(tmp_path, block(rules), "is_det(phrase(t(T), [o,x,o,c,c])), print(T)") == "l([x,l([])])"
