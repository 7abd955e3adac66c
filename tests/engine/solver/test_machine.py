"""The top-down machine against SWI-Prolog, on random grammars with cuts and all other control."""

from itertools import islice, product

import pytest
from hypothesis import strategies as st
from properties import chance, check_all, example_count, examples, pick
from swipl import QUIET, Dcg, Phrases, swipl

import hornbeam
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.tabling import Tabling
from hornbeam.dsl.notations.start import start_term
from hornbeam.prolog.compiler.module import module_text
from hornbeam.prolog.compiler.routing import MEMO

pytestmark = pytest.mark.prolog
GRAMMARS = example_count(150)
SHORT_TEXTS = ["".join(letters) for size in range(5) for letters in product("ab1", repeat=size)]
TEXTS = [*SHORT_TEXTS[::3], "ab1ab1", "aaaaaa", "aλb"]
NAMES = ["s", "a", "b", "c"]
HELPERS = r"""
lex(0'a, p). lex(0'a, q). lex(0'b, q). lex(0'b, _).
letter(C) :- C >= 0'a, C =< 0'z.
pick(X, p) :- X == p, !.
pick(_, q).
many(G, [X|Xs]) --> call(G, X), many(G, Xs).
many(_, []) --> [].
token(C) --> [C], { letter(C) }.
run(T, [C|Cs]) --> [C], { code_type(C, T) }, !, run(T, Cs).
run(_, []) --> [].
any([]) --> [].
any([C|Cs]) --> [C], { C \== 0'1 }, any(Cs).
peek(C), [C] --> [C].
swap, [0'b] --> "a".
plain([0'a|S], S).
plain([C|S0], S) :- C > 0'a, !, S = S0.
"""
# For each text: the count, the first answer, and the distinct answers; or "error".
ORACLE = r"""
show(Module:Start, Codes) :-
    catch(call_with_inference_limit(findall(Start, phrase(Module:Start, Codes), All), 300000, How), _, How = error),
    (   How == (!) ; How == true ), !,
    length(All, Count),
    findall(Text, (member(A, All), numbervars(A, 0, _), format(string(Text), "~q", [A])), Texts),
    sort(Texts, Sorted),
    (   Texts = [First|_] -> true ; First = none ),
    atomic_list_concat([Count, First|Sorted], '\t', Line),
    writeln(Line).
show(_, _) :- writeln(error).
"""
IN_ORDER = r"""
:- set_prolog_flag(optimise_unify, false).
compare_on(Source, Module, Start) :-
    texts(Texts), member(Codes, Texts),
    catch(call_with_inference_limit(findall(Start, phrase(Source:Start, Codes), All), 20000, How), _, fail),
    How \== inference_limit_exceeded, acyclic_term(All), length(All, Count),
    (   findall(Start, Module:parse(Start, Codes), Found), Found =@= All, Module:parse_count(Start, Codes, Count),
        findall(Start, Module:parse_tree(Start, Codes, _), WithTrees), WithTrees =@= All
    ->  Count > 0, writeln(parsed)
    ;   format("~w differs on ~s~n", [Module, Codes])
    ).
"""

TERMS = ["_", "X", "X", "Y", "Y", "Z", "U", "V", "p", "q", "f(X)", "g(U,V)", "[Y|U]"]
GOALS = [
    "{} = {}", "{} \\= {}", "{} == {}", "lex({}, {})", "pick({}, {})", "member({}, [p, {}])", "var({})", "nonvar({})",
    "\\+ lex({}, {})", "findall(W, lex(W, {}), {})", "once(lex({}, {}))", "atomic({})",
    "catch((lex({}, W), W == q, throw(w)), w, {} = p)", "G = (lex({}, {}), !), G", "({} = p -> {} = q ; true)",
    "(lex({}, {}) *-> true ; true)", "catch({} > 97, _, fail)", "arg(_, f(p, {}), {})",
]  # fmt: skip
PURE_WORDS = ['"a"', '"a"', '"b"', '"1"', '"ab"', "[X]", "[Y]", "[_]", "token(U)", "[C], {letter(C)}", "run(alpha, [V|_])"]  # fmt: skip
IMPURE_WORDS = [*PURE_WORDS, "plain", "[D], {code_type(D, digit)}"]
PURE_CONTROL = ["any(U)", "many(token, V)", "({} ; [])", "({} ; {})"]
IMPURE_CONTROL = [
    "!", "!", "!", "[]", "\\+ ({})", "({} -> {} ; [])", "({} -> [] ; {})", "({}, ! ; {})", "({} *-> {} ; [])",
    "peek(X)", "run(alpha, U)", "(swap ; [])", "phrase",
]  # fmt: skip


def with_terms(draw, shape):
    return shape.format(*(pick(draw, TERMS) for _ in range(shape.count("{}"))))


@st.composite
def parts(draw, level, depth, impurity, recursive, after_word):
    """A part of a body of NAMES[level], and whether it is sure to take a character."""
    later = NAMES[level + 1 :]
    names, roll = NAMES if recursive and after_word else later, pick(draw, range(10))
    if roll < 3 or (roll < 6 and not names):
        return pick(draw, IMPURE_WORDS if chance(draw, impurity) else PURE_WORDS), True
    if roll < 6:
        return with_terms(draw, pick(draw, names) + "({}, {})"), False
    if roll < 7 or depth > 1:
        return f"{{{with_terms(draw, pick(draw, GOALS))}}}", False
    shape = pick(draw, IMPURE_CONTROL if chance(draw, impurity) else PURE_CONTROL)
    if shape == "phrase":
        if recursive or not later:
            return "!", False
        return with_terms(draw, "{{phrase(" + pick(draw, later) + "({}, {}), `a`, _)}}"), False
    inner = [draw(bodies(level, depth + 1, impurity, recursive)) for _ in range(shape.count("{}"))]
    return shape.format(*inner), False


@st.composite
def bodies(draw, level, depth, impurity, recursive):
    found = []
    while not found or (len(found) < 4 - depth and chance(draw, 7 - depth)):
        found.append(draw(parts(level, depth, impurity, recursive, any(word for _, word in found))))
    return ", ".join(part for part, _ in found)


@st.composite
def dcgs(draw):
    """Without left recursion, so that phrase/2 ends."""
    impurity, recursive, rules = pick(draw, [0, 3, 10]), draw(st.booleans()), []
    for level, name in enumerate(NAMES):
        heads = st.tuples(st.sampled_from(TERMS), st.sampled_from(TERMS))
        drawn = draw(
            st.lists(st.tuples(heads, bodies(level, 0, impurity, recursive)), min_size=1, max_size=4)
        )
        # The number keeps rules from being duplicates, which count once.
        rules += [f"{name}({a}, {b}) --> {{{n} = {n}}}, {body}." for n, ((a, b), body) in enumerate(drawn)]
        if chance(draw, 5):
            rules.append(f"{name}(none, {pick(draw, TERMS)}) --> [].")
    return Dcg("\n".join(rules), pick(draw, ["s(_, _)", "s(_, _)", "s(p, _)", "s(V, V)"]))


DCGS = dcgs()


@pytest.fixture(scope="module")
def phrases():
    flags = ":- set_prolog_flag(occurs_check, error), set_prolog_flag(optimise_unify, false).\n"
    oracle = Phrases(flags + ORACLE, HELPERS, [f"`{text}`" for text in TEXTS])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LC_ALL", "C.UTF-8")
        oracle.ask(examples(DCGS, GRAMMARS))
        yield oracle


def outcome(result):
    answers = list(map(str, result.answers()))
    return "\t".join([str(result.count), *(answers[:1] or ["none"]), *sorted(answers)])


@pytest.mark.parametrize("strategy", ["descent", "descent-memo", "auto"])
def test_count_answers_and_first_answer_are_those_of_phrase(strategy, phrases):
    def check(dcg):
        grammar, parsed = hornbeam.loads(dcg.rules + HELPERS), 0
        parser = hornbeam.Parser(grammar, strategy, dcg.start, chars=True, timeout=20)
        for text, expected in zip(TEXTS, phrases[dcg], strict=True):
            # An error is a cyclic term, or a comparison with a variable.
            if expected == "error" or int(expected.split("\t")[0]) > 2000:
                continue
            result, context = parser.parse(text), f"on {text!r}"
            assert outcome(result) == expected, f"{result!r}: {context}"
            if result and parsed % 7 == 0:
                assert str(next(parser.parse(text, first=True).answers())) == expected.split("\t")[1], context
                trees = list(islice(result.trees(arguments=len(text) % 2 == 0), 51))
                assert len(trees) == min(result.count, 51), context
            parsed += bool(result)
        return parsed

    assert check_all(DCGS, GRAMMARS, check) > 2 * GRAMMARS


def test_the_table_of_a_compiled_module_gives_the_solutions_of_phrase_in_their_order(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    # With every nonterminal tabled, as few of these grammars would need it.
    monkeypatch.setattr(
        Tabling, "always", property(lambda tabling: set(tabling._rules) - tabling.with_effect)
    )
    drawn, goals = examples(DCGS, GRAMMARS // 3), []
    for at, dcg in enumerate(drawn):
        grammar = hornbeam.loads(dcg.rules + HELPERS)
        module = module_text(
            Plan(grammar, start_term(grammar, dcg.start), any_start=True), MEMO, f"m{at}", True
        )
        (tmp_path / f"m{at}.pl").write_text(":- encoding(utf8).\n" + module, "utf-8")
        (tmp_path / f"g{at}.pl").write_text(f":- module(g{at}, []).\n{QUIET}\n{dcg.rules}{HELPERS}", "utf-8")
        goals.append(
            f"main :- use_module(g{at}), use_module(m{at}, []), compare_on(g{at}, m{at}, {dcg.start}), fail."
        )
    texts = ", ".join(f"`{text}`" for text in TEXTS)
    lines = swipl(tmp_path, "\n".join([IN_ORDER, f"texts([{texts}]).", *goals, "main."]))
    assert [(line, drawn[int(line.split()[0][1:])]) for line in lines if line[0] == "m"] == []
    assert lines.count("parsed") > 2 * len(drawn)
