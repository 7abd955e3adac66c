"""The token layer in compiled modules and in blocks, in a plain swipl."""

import subprocess

import pytest
from conftest import ROOT

import hornbeam

pytestmark = pytest.mark.prolog
LUA = (ROOT / "examples/lua.dcg").read_text("utf-8")
PROGRAM = """-- \u00e9 comes before each span
local t = { a = 1, [2] = "x\\"y" ; nothing }  --[==[ long
]==] if not t.a then return 2 ^ 3 .. 'z' elseif a.b[c]:d "e" >= 0x1F then goto on end
"""
CALLS = """
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).
:- begin_grammar([]).
:- tokens([name//1, integer//1]).
:- layout([blank//0]).
call_of(call(F, Args, At)) --> name(F), "(", sequence(argument, ",", Args), ")", span(At).
argument(N) --> integer(N) ; call_of(N).
maybe(At) --> optional(("go", name(_), span(At)), []).
any --> [_].
name(N) --> [C], { code_type(C, csymf) }, letters(Cs), { atom_codes(N, [C|Cs]) }.
letters([C|Cs]) --> [C], { code_type(C, csym) }, !, letters(Cs).
letters([]) --> [].
:- end_grammar.
lines([C|Cs]) --> call_of(C), !, ( "\\n" -> [] ; ";" -> [] ; [] ), lines(Cs).
lines([]) --> [].
"""


@pytest.fixture
def swipl(cli, tmp_path):
    def run(goal, program=None):
        options = []
        if program is not None:
            header = ":- encoding(utf8).\n:- use_module(library(hornbeam)).\n"
            (tmp_path / "g.pl").write_text(header + program, "utf-8")
            options = ["-p", "library=" + cli("swipl", "--library-dir").stdout.strip()]
        command = ["swipl", "-q", *options, "-g", goal, "-t", "halt", "g.pl"]
        done = subprocess.run(
            command,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            timeout=100,
        )
        assert done.stderr == ""
        return done.stdout

    return run


@pytest.mark.parametrize("way", ["auto", "prolog-tabled", "block"])
def test_lua_gives_the_answer_that_python_gives(cli, swipl, tmp_path, way):
    (tmp_path / "p.lua").write_text(PROGRAM, "utf-8")
    (tmp_path / "answer").write_text(str(hornbeam.Parser(hornbeam.loads(LUA)).read(PROGRAM)) + " .", "utf-8")
    same = "read_file_to_terms(answer, [Expected], [encoding(utf8)]), chunk(B) == Expected, print(same)"
    if way == "block":
        goal = f"phrase_from_file(chunk(B), 'p.lua', [encoding(utf8)]), {same}"
        assert swipl(goal, f":- begin_grammar([]).\n{LUA}\n:- end_grammar.\n") == "same"
    else:
        cli("compile", "examples/lua.dcg", "-s", way, "-o", tmp_path / "g.pl")
        goal = f"read_file_to_string('p.lua', S, [encoding(utf8)]), parse(chunk(B), S), {same}"
        assert swipl(goal) == "same"


def test_a_module_takes_any_kind_of_text(cli, swipl, tmp_path):
    rules = ':- tokens([n//1]). :- layout([b//0]). s(N, At) --> "go", n(N), span(At). s(x, x) --> [_].\n'
    (tmp_path / "g.dcg").write_text(
        rules + "n(N) --> [C], { between(0'0, 0'9, C), N is C - 48 }. b --> \" \"."
    )
    cli("compile", tmp_path / "g.dcg", "-o", tmp_path / "g.pl")
    goal = (
        "forall(member(T, [\" go 1 \", ' go 1 ', ` go 1 `, [' ', g, o, ' ', '1']]), parse(s(1, span(1, 5)), T)), "
        'parse_count(s(_, _), "?", 0), parse_count(s(_, _), "go", 1), parse(n(7), "7"), '
        "catch(parse(s(_, _), [go, 1]), error(type_error(_, _), _), true), "
        'parse_tree(s(_, _), "go1", Tree), print(Tree)'
    )
    assert swipl(goal) == "s(go,n(1))"


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("phrase(call_of(X), ` f(1, g() ) `)", "call(f,[1,call(g,[],span(6,9))],span(1,11))"),
        ("phrase(call_of(_), `f() g ?`, R), atom_codes(X, R)", "' g ?'"),
        ("phrase(call_of(_), `f()  `, X)", "[]"),
        ("phrase(maybe(X), `  go on `)", "span(2,7)"),
        ("phrase(name(X), `go`)", "go"),
        ("findall(R, phrase(any, `?`, R), X)", "[]"),
        ("catch(phrase(any, [f(x)]), error(X, _), true)", "type_error(code,f(x))"),
        (
            "phrase(lines(Cs), `ab()\\n cd();ef() gh()`), findall(At, member(call(_, _, At), Cs), X)",
            "[span(0,4),span(6,10),span(11,15),span(16,20)]",
        ),
    ],
)
def test_a_block_reads_characters(swipl, goal, expected):
    assert swipl(f"{goal}, print(X)", CALLS) == expected


def test_the_work_is_linear_when_a_program_reads_piece_by_piece(swipl):
    goal = (
        "forall(member(N, [1000, 2000]), (findall(C, (between(1, N, _), member(C, `ab(1)\\n`)), Text), "
        "statistics(inferences, A), once(phrase(lines(_), Text)), statistics(inferences, B), "
        "D is B - A, writeln(D)))"
    )
    small, large = map(int, swipl(goal, CALLS).split())
    assert large < 2.2 * small


def test_the_library_takes_a_text_under_every_kind_of_strategy(swipl):
    goal = (
        f"load_grammar('{ROOT}/examples/lua.dcg', G), "
        "forall(member(S, [tabled, earley, auto]), (parse_tree(G, S, exp(E), `- 1`, T), print(E-T), nl))"
    )
    tabled, *others = swipl(goal, "").splitlines()
    assert tabled == 'unary(-,number("1"),span(0,3))-exp(-,exp(numeral("1")))' and others == [tabled] * 2


@pytest.mark.parametrize("strategy", ["auto", "bup", "bup-memo"])
def test_token_rules_may_recurse_on_the_left_push_back_and_have_spans(cli, swipl, tmp_path, strategy):
    (tmp_path / "g.dcg").write_text(
        """
        :- set_prolog_flag(double_quotes, chars).
        :- use_module(library(dcg/high_order)).
        :- tokens([unary//1, letter//1], [ignore_case(true)]).
        :- layout([space//0]).
        s(Xs, At) --> "let", optional(("rec", span(At)), []), sequence(item, ",", Xs).
        item(X) --> unary(X) ; letter(X).
        unary(N), [C] --> ones(N), [C], { C \\== '1' }.
        ones(s(N)) --> ones(N), "1".
        ones(z) --> "1".
        letter(At) --> "x", span(At).
        space --> " ".
        """
    )
    cli("compile", tmp_path / "g.dcg", "-s", strategy, "-o", tmp_path / "g.pl")
    goal = 'findall(Xs-At, parse(s(Xs, At), " Let REC 111, x"), All), print(All)'
    assert swipl(goal) == "[[s(s(z)),span(14,15)]-span(1,8)]"
