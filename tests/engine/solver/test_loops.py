"""Loops that the machine takes a run of characters at a time have the answers that SWI-Prolog finds."""

from itertools import product

import pytest

import hornbeam
from hornbeam.engine.solver.compiler.assembly import Assembler

REST = "rest(R, R, []).\n"
COLLECT = "p([C|Cs]) --> q(C), !, p(Cs). p([]) --> []. "
FIELD = "f([], S), [S] --> [S], !. f([C|Cs], S) --> [C], !, f(Cs, S). f([], _) --> []. "
LOOPS = [
    COLLECT + r"""q(_) --> ",", !, {fail}. q(0'a) --> "1", !. q(C) --> [C], !.""",
    COLLECT + r"""q(C) --> r(C), {C \== 0'b}. r(0'b) --> "1,", !. r(C) --> [C], {C > 0'0}, !.""",
    r"""p(L) --> [C], ({C == 0',} -> ("," -> {L = [C|T]}, p(T) ; {L = []}) ; {L = [C|T]}, p(T)).""",
    FIELD + "p(L) --> [S], f(L, S).",
    FIELD + "p(L-S) --> f(L, S).",
    FIELD + "p(L) --> {L = [_, 0'b|_]}, f(L, 0',).",
    'p(x) --> q, !, p(x). p(y) --> []. q --> [C], {C @> 0\'a}, !. q --> [_], "1", !. p(z) --> ",", p(z).',
]
OTHERS = [
    # Each leaves a choice, looks at a second token, or changes the character.
    "p([C|Cs]) --> q(C), p(Cs). p([]) --> []. q(C) --> [C], {C > 0'0}, !. q(x) --> [_].",
    COLLECT + 'q(x) --> [_], "1", !. q(C) --> [C], !.',
    COLLECT + "q(D) --> [C], !, {D is C + 1}.",
    COLLECT + 'q(C), "1" --> [C], {C > 0\'9}, !.',
]
STARTS = ["s(X, R) --> p(X), rest(R).", "s(X, R) --> rest(L), {append(L, [], M), phrase(p(X), M, R)}."]
TEXTS = ["".join(letters) for size in range(4) for letters in product("ab1,", repeat=size)]
TEXTS += ["aλb,a", "ab,,ab,1"]


def parser_for(rules, start, strategy="auto"):
    grammar = hornbeam.loads(f"{start}\n{rules}\n{REST}")
    return hornbeam.Parser(grammar, strategy, "s(X, R)", chars=True, timeout=20)


@pytest.mark.prolog
@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("rules", LOOPS + OTHERS)
def test_the_answers_are_those_of_prolog(rules, start):
    ours, theirs = parser_for(rules, start), parser_for(rules, start, "prolog-topdown")
    for text in TEXTS:
        found, expected = ours.parse(text), theirs.parse(text)
        assert found.count == expected.count, text
        assert sorted(map(str, found.answers())) == sorted(map(str, expected.answers())), text


@pytest.mark.parametrize("rules", LOOPS[:4])
def test_a_loop_through_other_rules_is_a_scan(rules, monkeypatch, tmp_path):
    monkeypatch.setenv("HORNBEAM_CACHE", str(tmp_path))
    names, load = set(), Assembler.load

    def noting(assembler, procedure, instructions):
        names.update(instruction[0] for instruction in instructions)
        load(assembler, procedure, instructions)

    monkeypatch.setattr(Assembler, "load", noting)
    result = parser_for(rules, STARTS[1]).parse("," * (rules is LOOPS[3]) + "a" * 1500 + ",", first=True)
    answer = next(result.answers())
    assert (answer["X"], answer["R"]) == ([97] * 1500, [] if rules is LOOPS[2] else [44])
    assert "scan_into" in names


def test_a_scan_of_a_cyclic_list_ends_at_the_time_limit():
    grammar = hornbeam.loads('s --> {L = [97|L], phrase(p, L, _)}. p --> "a", !, p. p --> [].')
    assert not hornbeam.Parser(grammar, "auto", chars=True, timeout=0.2).parse("")
