"""Libraries, and the goals that run while a file loads. The results of such files are in cases/loading.toml."""

import json
import subprocess
import unicodedata

import pytest

import hornbeam
from hornbeam.dsl.model.writer import atom_text
from hornbeam.dsl.notations import running

MODULE = ":- module(words, [word//1]).\nword(W) --> [W].\n"
USER = ":- use_module(library(my/words)).\ns(W) --> word(W).\n"


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def answers(grammar, text, **options):
    return [str(answer) for answer in hornbeam.Parser(grammar, **options).parse(text).answers()]


def test_a_library_is_found_in_the_pack_above_even_after_the_grammar_was_cached(tmp_path):
    grammar = written(tmp_path / "test" / "deep" / "g.pl", USER)
    assert answers(hornbeam.load(grammar), "a") == []
    written(tmp_path / "prolog" / "my" / "words.pl", MODULE)
    assert answers(hornbeam.load(grammar), "a") == ["s(a)"]


def test_a_file_in_a_folder_called_prolog_is_no_library_unless_it_is_a_module(tmp_path):
    written(tmp_path / "prolog" / "lists.pl", "append(_, _, wrong).\n")
    text = ":- use_module(library(lists)).\ns(L) --> [W], { append([W], [], L) }."
    assert answers(hornbeam.load(written(tmp_path / "prolog" / "g.pl", text)), "a") == ["s([a])"]


def test_a_library_is_found_in_a_given_folder(tmp_path):
    written(tmp_path / "lib" / "my" / "words.pl", MODULE)
    grammar = written(tmp_path / "g.pl", USER)
    assert answers(hornbeam.load(grammar, library=[tmp_path / "lib"]), "a") == ["s(a)"]
    assert answers(hornbeam.load(grammar), "a") == []
    with pytest.raises(hornbeam.GrammarError, match="no such folder"):
        hornbeam.load(grammar, library=[tmp_path / "nowhere"])


def test_the_hooks_of_a_module_apply_to_its_user_only_if_they_are_for_user(tmp_path):
    hooks = "user:term_expansion(shared(X), w(X)).\nterm_expansion(own(X), w(X)).\n"
    written(tmp_path / "macros.pl", ":- module(macros, []).\n" + hooks)
    text = ":- use_module(macros).\ns(X) --> [X], { w(X) }.\nshared(a).\nown(b).\n"
    grammar = hornbeam.load(written(tmp_path / "g.pl", text))
    assert (answers(grammar, "a"), answers(grammar, "b")) == (["s(a)"], [])


def test_a_pack_that_rewrites_clauses_is_refused_if_it_is_missing():
    with pytest.raises(hornbeam.GrammarError, match=r"library\(func\) rewrites") as caught:
        hornbeam.loads("s --> [a].\n:- use_module(library(func)).")
    assert (caught.value.line, caught.value.hint) == (2, "name its folder with --library")


@pytest.mark.prolog
def test_an_expansion_is_guarded_like_any_goal(tmp_path):
    mark = tmp_path / "mark"
    text = f"term_expansion(w, (s --> [a])) :- catch(make_directory('{mark}'), _, true).\nw.\n"
    with pytest.raises(
        hornbeam.GrammarError, match="make_directory/1 is not allowed without --trust"
    ) as caught:
        hornbeam.loads(text)
    assert (caught.value.line, mark.exists()) == (2, False)
    assert (answers(hornbeam.loads(text, trust=True), "a"), mark.exists()) == (["s"], True)


def test_an_expansion_that_never_ends_is_refused_at_its_line():
    with pytest.raises(hornbeam.GrammarError, match="never comes to an end") as caught:
        hornbeam.loads("goal_expansion(p(X), p(f(X))).\ns --> { p(a) }.")
    assert caught.value.line == 2


def test_an_expansion_that_throws_skips_its_term_as_in_prolog():
    grammar = hornbeam.loads("term_expansion(w(X), v(Y)) :- Y is X + 1.\nw(a).\nw(1).\ns(Y) --> { v(Y) }.")
    assert [(note.place.line, "type_error" in note.text) for note in grammar.report.notes] == [(2, True)]
    assert answers(grammar, "") == ["s(2)"]


def test_a_directive_is_run_only_if_it_can_leave_something_and_stays_inside(capsys):
    text = """s --> [a].
        :- repeat, fail.
        :- open(words, read, In), read(In, W), assertz(w(W)).
        :- initialization((assertz(started), halt)).
        :- writeln(hello), X = 1, assertz(n(X)), X > 1.
    """
    notes = [
        (note.place.line, note.level, note.text.split()[-1]) for note in hornbeam.loads(text).report.notes
    ]
    assert [note for note in notes if note[1] == "warning"] == [
        (3, "warning", "open/3"),
        (5, "warning", "failed"),
    ]
    assert capsys.readouterr() == ("", "")


HANDLING_RULES = """
:- use_module(library(chr)).
:- chr_constraint total/1, result/1.
total(A), total(B) <=> C is A + B, total(C).
total(A) \\ result(R) <=> R = A.
s(R) --> numbers, { result(R) }.
numbers --> [N], { total(N) }, ( numbers ; [] ).
plain --> [a].
"""


def test_what_a_library_must_expand_is_refused_at_its_line_if_the_start_reaches_it():
    grammar = hornbeam.loads(HANDLING_RULES)
    with pytest.raises(hornbeam.GrammarError, match=r"library\(chr\) must expand") as caught:
        hornbeam.Parser(grammar)
    assert (caught.value.line, "--trust" in caught.value.hint) == (3, True)
    assert answers(grammar, "a", start="plain") == ["plain"]


@pytest.mark.prolog
@pytest.mark.parametrize("name", ["auto", "descent-memo", "prolog-topdown"])
def test_with_trust_prolog_expands_it(name):
    assert answers(hornbeam.loads(HANDLING_RULES), "1 2 3", strategy=name, trust=True) == ["s(6)"]


def test_a_single_sided_predicate_throws_if_no_clause_matches():
    result = hornbeam.Parser(hornbeam.loads("s --> [W], { p(W) }.\np(a) => true.")).parse("b")
    assert (result.status, "existence_error(matching_rule,p(b))" in result.message) == ("error", True)


@pytest.mark.prolog
def test_atoms_are_quoted_as_in_prolog_and_read_back(tmp_path):
    # Those of Unicode 3.2, on which all versions of Python and SWI-Prolog agree.
    characters = [chr(code) for code in range(0xA1, 0x10000, 7)]
    stable = [c for c in characters if unicodedata.ucd_3_2_0.category(c) == unicodedata.category(c)]
    stable = [c for c in stable if unicodedata.is_normalized("NFC", c)]
    atoms = [
        form.format(c)
        for c in stable
        if unicodedata.category(c)[0] not in "CZ"
        for form in ("{}", "a{}", "+{}")
    ]
    written(tmp_path / "atoms.pl", "".join(f"a({json.dumps(list(map(ord, atom)))}).\n" for atom in atoms))
    goal = "forall(a(Cs), (atom_codes(A, Cs), format(codes([C|_]), '~q', [A]), (C == 39 -> write(q) ; write(b))))"
    run = subprocess.run(
        ["swipl", "-g", goal, "-t", "halt", tmp_path / "atoms.pl"], capture_output=True, text=True
    )
    assert [a for a, how in zip(atoms, run.stdout, strict=True) if (atom_text(a) != a) != (how == "q")] == []
    bare = [atom for atom in atoms if atom_text(atom) == atom == unicodedata.normalize("NFC", atom)]
    # A curly quote is taken for a slip.
    bare = [atom for atom in bare if not "\u2018" <= atom[-1] <= "\u201f"]
    grammar = hornbeam.loads("".join(f"w( {atom} ).\n" for atom in bare) + "s --> [a].")
    assert [clause.head.args[0] for clause in grammar.clauses["w", 1]] == bare


def test_what_is_left_out_draws_a_warning_at_its_line():
    grammar = hornbeam.loads(":- [nowhere].\ns --> [a].\ngo :- a b.\n:- if(fail).\ns --> [b].")
    assert [(note.place.line, note.level, note.text) for note in grammar.report.notes] == [
        (1, "warning", "cannot find the file nowhere, and went on without it"),
        (3, "warning", "skipped this clause: expected ',' or '.' after a"),
        (4, "warning", "this block is still open at the end of the file"),
    ]


def test_a_consulted_file_reads_double_quotes_as_its_loader_does(tmp_path):
    written(tmp_path / "plain.pl", 'plain("a").')
    written(tmp_path / "own.pl", ':- module(own, [own/1]).\nown("a").')
    text = (
        ":- set_prolog_flag(double_quotes, codes).\n:- [plain, own].\ns(X, Y) --> [w], { plain(X), own(Y) }."
    )
    assert answers(hornbeam.load(written(tmp_path / "g.pl", text)), "w") == ['s([97],"a")']


@pytest.mark.parametrize(
    ("directives", "expected", "warnings"),
    [
        (":- consult(other).", ["s(new)"], 1),
        (":- include(other).", ["s(new)", "s(old)"], 0),
        (":- multifile w/1.\n:- consult(other).", ["s(new)", "s(old)"], 0),
    ],
)
def test_a_second_file_replaces_a_static_predicate(tmp_path, directives, expected, warnings):
    written(tmp_path / "other.pl", "w(old).")
    grammar = hornbeam.load(written(tmp_path / "g.pl", directives + "\ns(X) --> [a], { w(X) }.\nw(new)."))
    assert (sorted(answers(grammar, "a")), len(grammar.report.notes)) == (expected, warnings)


def test_a_module_exports_what_it_reexports(tmp_path):
    written(tmp_path / "inner.pl", ":- module(inner, [t//0]).\nt --> [a].")
    written(tmp_path / "outer.pl", ":- module(outer, []).\n:- reexport(inner, [t//0 as u]).")
    assert answers(hornbeam.load(written(tmp_path / "g.pl", ":- use_module(outer).\ns --> u.")), "a") == ["s"]


@pytest.mark.parametrize(
    "directives",
    [
        "user:file_search_path(top, '.').\nuser:file_search_path(words, top(lib)).\n:- use_module(words(nouns)).",
        ":- prolog_load_context(directory, D), asserta(user:file_search_path(library, D/lib)).\n"
        ":- use_module(library(nouns)).",
    ],
)
def test_a_file_is_found_by_the_grammars_own_search_path(tmp_path, directives):
    written(tmp_path / "lib" / "nouns.pl", ":- module(nouns, [noun//0]).\nnoun --> [cat].")
    assert answers(hornbeam.load(written(tmp_path / "g.pl", directives + "\ns --> noun.")), "cat") == ["s"]


@pytest.mark.parametrize(
    ("definition", "answer"),
    [("checklist(X, X).", "s(item)"), ("checklist(G, X) :- call(G, X).", "s(inner)")],
)
def test_an_own_predicate_with_a_librarys_name_takes_a_goal_only_if_it_calls_one(
    tmp_path, definition, answer
):
    inner = f":- module(m, [t//1]).\nt(X) --> [a], {{checklist(item, X)}}.\nitem(inner).\n{definition}"
    (tmp_path / "m.pl").write_text(inner)
    (tmp_path / "g.dcg").write_text(":- use_module(m).\ns(X) --> t(X).\nitem(outer).")
    result = hornbeam.Parser(hornbeam.load(tmp_path / "g.dcg")).parse("a")
    assert list(map(str, result.answers())) == [answer]


def test_nor_does_the_analysis_take_its_data_for_a_goal():
    grammar = hornbeam.loads("s --> [a], {checklist(write, [x])}. checklist(_, _).")
    assert hornbeam.Parser(grammar, "cky").parse("a").status == "parsed"


@pytest.mark.parametrize("paths", ["", "file_search_path(lexicon, words).\n"])
def test_a_condition_may_ask_the_loader_for_a_file(tmp_path, paths):
    (tmp_path / "words").mkdir()
    (tmp_path / "words/nouns.pl").write_text("")
    rules = ":- if((member(F, [verbs, nouns]), exists_source(lexicon(F)))).\ns --> [yes].\n:- else.\ns --> [no].\n:- endif."
    (tmp_path / "g.pl").write_text(paths + rules)
    assert hornbeam.load(tmp_path / "g.pl").terminals == {"yes" if paths else "no"}


@pytest.fixture
def linked(monkeypatch):
    """The number of rules and clauses in each program that is linked for a load-time goal."""
    sizes, link = [], running.link

    def counting(entries, builder):
        sizes.append(len(entries))
        return link(entries, builder)

    monkeypatch.setattr(running, "link", counting)
    return sizes


FACTS = "".join(f"fact{n}({n}).\n" for n in range(100))


def conditional(goal):
    return f":- if(({goal})).\ns(yes) --> [].\n:- else.\ns(no) --> [].\n:- endif.\n"


def test_a_load_time_goal_links_only_what_it_reaches(linked):
    grammar = hornbeam.loads(FACTS + "seven :- fact7(7).\n" + conditional("seven"))
    assert answers(grammar, "") == ["s(yes)"] and linked == [2]


def test_a_series_of_load_time_goals_links_at_most_twice(linked):
    tests = "".join(f":- if(fact{n}({n})).\n:- endif.\n" for n in range(20))
    assert answers(hornbeam.loads(FACTS + tests + conditional("fact99(99)")), "") == ["s(yes)"]
    assert len(linked) <= 2


@pytest.mark.parametrize(
    "goal",
    ["atom_concat(fact, 7, Name), call(Name, 7)", "current_predicate(fact7/1)", "clause(fact7(7), true)"],
)
def test_a_load_time_goal_finds_a_predicate_that_it_does_not_call_by_name(goal):
    assert answers(hornbeam.loads(FACTS + ":- if(fact1(1)).\n:- endif.\n" + conditional(goal)), "") == [
        "s(yes)"
    ]
