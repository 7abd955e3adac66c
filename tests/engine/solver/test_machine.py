"""The top-down machine against SWI-Prolog, on random grammars with cuts and all other control."""

import os
import random
from itertools import islice, product

import pytest
from swipl import swipl

import hornbeam

pytestmark = pytest.mark.prolog
SEEDS = int(os.environ.get("HORNBEAM_SEEDS", 150))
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


def random_dcg(seed):
    """Without left recursion, so that phrase/2 ends."""
    rng = random.Random(seed)
    wildness = rng.choice([0, 0.3, 1])

    def term():
        return rng.choice(["X", "X", "Y", "Y", "Z", "_", "U", "V", "p", "q", "f(X)", "g(U,V)", "[Y|U]"])

    def goal():
        tests = [
            "{} \\= {}",
            "{} == {}",
            "{} = {}",
            "lex({}, {})",
            "pick({}, {})",
            "member({}, [p, {}])",
            "var({})",
        ]
        tests += [
            "nonvar({})",
            "\\+ lex({}, {})",
            "findall(W, lex(W, {}), {})",
            "once(lex({}, {}))",
            "atomic({})",
        ]
        tests += [
            "catch((lex({}, W), W == q, throw(w)), w, {} = p)",
            "G = (lex({}, {}), !), G",
            "({} = p -> {} = q ; true)",
        ]
        tests += ["(lex({}, {}) *-> true ; true)", "catch({} > 97, _, fail)", "arg(_, f(p, {}), {})"]
        return rng.choice(tests).format(term(), term())

    def word():
        simple = [
            '"a"',
            '"a"',
            '"b"',
            '"1"',
            '"ab"',
            "[X]",
            "[Y]",
            "[_]",
            "token(U)",
            "[C], {letter(C)}",
            "run(alpha, [V|_])",
        ]
        return rng.choice(simple + ["plain", "[D], {code_type(D, digit)}"] * (rng.random() < wildness))

    def control(level, depth):
        shapes = ["({} ; {})", "({} ; [])", "many(token, V)", "any(U)"]
        if rng.random() < wildness:
            shapes = [
                "!",
                "!",
                "!",
                "\\+ ({})",
                "({} -> {} ; [])",
                "({} -> [] ; {})",
                "({}, ! ; {})",
                "({} *-> {} ; [])",
            ]
            shapes += [
                "peek(X)",
                "run(alpha, U)",
                "{{phrase(({}), `a`, _)}}" if level < 3 else "!",
                "call(({}))",
                "(swap ; [])",
            ]
        shape = rng.choice(shapes)
        if "phrase" in shape:
            return (
                f"{{phrase({rng.choice(NAMES[level + 1 :])}({term()}, {term()}), `a`, _)}}"
                if seed % 2
                else "!"
            )
        return "[]" if "call" in shape else shape.format(body(level, depth + 1), body(level, depth + 1))

    def body(level, depth=0):
        parts, has_word = [], False
        for _ in range(rng.randint(1, 4 - depth)):
            roll, callable_names = rng.random(), NAMES if has_word and seed % 2 == 0 else NAMES[level + 1 :]
            if roll < 0.3 or (roll < 0.6 and not callable_names):
                parts.append(word())
                has_word = True
            elif roll < 0.6:
                parts.append(f"{rng.choice(callable_names)}({term()}, {term()})")
            elif roll < 0.7 or depth > 1:
                parts.append(f"{{{goal()}}}")
            else:
                parts.append(control(level, depth))
        return ", ".join(parts)

    # The number keeps rules from being duplicates, which count once.
    rules = [
        f"{name}({term()}, {term()}) --> {{{n} = {n}}}, {body(at)}."
        for at, name in enumerate(NAMES)
        for n in range(rng.randint(1, 4))
    ]
    rules += [f"{name}(none, {term()}) --> []." for name in NAMES if rng.random() < 0.5]
    return "\n".join(rules) + HELPERS, rng.choice(["s(_, _)", "s(_, _)", "s(p, _)", "s(V, V)"])


@pytest.fixture(scope="module")
def phrases(tmp_path_factory):
    folder, goals = tmp_path_factory.mktemp("phrases"), []
    texts = ", ".join(f"`{text}`" for text in TEXTS)
    for seed in range(SEEDS):
        source, start = random_dcg(seed)
        quiet = ":- style_check(-singleton), style_check(-no_effect), style_check(-discontiguous)."
        (folder / f"g{seed}.pl").write_text(f":- module(g{seed}, []).\n{quiet}\n{source}")
        goals.append(f"main :- use_module(g{seed}), member(W, [{texts}]), show(g{seed}:{start}, W), fail.")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LC_ALL", "C.UTF-8")
        flags = ":- set_prolog_flag(occurs_check, error), set_prolog_flag(optimise_unify, false).\n"
        lines = iter(swipl(folder, flags + ORACLE + "\n".join(goals) + "\nmain."))
    return [[(text, next(lines)) for text in TEXTS] for _ in range(SEEDS)]


def outcome(result):
    answers = list(map(str, result.answers()))
    return "\t".join([str(result.count), *(answers[:1] or ["none"]), *sorted(answers)])


@pytest.mark.parametrize("strategy", ["descent", "descent-memo", "auto"])
def test_count_answers_and_first_answer_are_those_of_phrase(strategy, phrases):
    parsed = 0
    for seed, cases in enumerate(phrases):
        source, start = random_dcg(seed)
        parser = hornbeam.Parser(hornbeam.loads(source), strategy, start, chars=True, timeout=20)
        for text, expected in cases:
            # An error is a cyclic term, or a comparison with a variable.
            if expected == "error" or int(expected.split("\t")[0]) > 2000:
                continue
            result, context = parser.parse(text), f"seed {seed}, {start} on {text!r}\n{source}"
            assert outcome(result) == expected, f"{result!r}: {context}"
            if result and parsed % 7 == 0:
                assert str(next(parser.parse(text, first=True).answers())) == expected.split("\t")[1], context
                trees = list(islice(result.trees(arguments=parsed % 2 == 0), 51))
                assert len(trees) == min(result.count, 51), context
            parsed += bool(result)
    assert parsed > 2 * SEEDS
