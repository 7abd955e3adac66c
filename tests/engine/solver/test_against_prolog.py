"""The reader, the solver and whole grammars with code, against SWI-Prolog itself."""

import random
import subprocess
from pathlib import Path

import pytest
from agreement import refused_cycle
from hypothesis import strategies as st
from properties import chance, check_all, example_count, examples, pick
from random_grammars import all_sentences
from swipl import PHRASES, Dcg, Phrases, outcome, swipl

import hornbeam
from hornbeam.dsl.model.literals import quote
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import NIL, String, Struct, Var, make_list, variant_key
from hornbeam.dsl.model.writer import Writer, letter_names, write
from hornbeam.dsl.syntax.reader import read_term

pytestmark = pytest.mark.prolog
EXAMPLES = example_count(60)

ATOMS = [
    "a",
    "B",
    "a b",
    "it's",
    "\\",
    "\n",
    "",
    "[]",
    "{}",
    "é",
    "見る",
    "+",
    "-",
    "*",
    "=",
    ":-",
    ",",
    "|",
    ";",
    "!",
    "mod",
    "\\+",
    ".",
    "dynamic",
]
CONSTANTS = [*ATOMS, 0, 1, -1, 10**30, 1.5, -2.0, 1e22, 1e-7, NIL, String("s\"'")]


def random_term(rng, variables, depth):
    roll = rng.random()
    if depth == 0 or roll < 0.2:
        return rng.choice(variables if roll < 0.04 else CONSTANTS)
    args = [random_term(rng, variables, depth - 1) for _ in range(rng.choice([1, 2, 2, 2, 3]))]
    if roll < 0.3:
        return make_list(args, rng.choice([NIL, NIL, variables[0]]))
    return Struct(rng.choice([*(a for a in ATOMS if a not in (".", "[]")), "^", "->", "-", "-", "is"]), *args)


def test_random_terms_are_read_and_written_as_prolog_does(tmp_path):
    rng = random.Random(0)
    terms = [random_term(rng, [Var(), Var()], 3) for _ in range(20 * EXAMPLES)]
    facts = "".join(
        f"t({Writer(STANDARD, letter_names(), spaced=True).write(term, 999)}).\n" for term in terms
    )
    show = "numbervars(T, 0, _), print(T), nl, write_term(T, [quoted(true), ignore_ops(true), numbervars(true)]), nl"
    lines = swipl(tmp_path, f":- style_check(-singleton).\n{facts}main :- forall(t(T), ({show})).")
    assert len(lines) == 2 * len(terms)
    for term, *texts in zip(terms, lines[::2], lines[1::2], strict=True):
        for text in (*texts, write(term)):
            assert variant_key(
                read_term(f"t({text})" if text is texts[1] else f"t(({text}))", STANDARD, "t").args[0]
            ) == variant_key(term), text
        # Whether "." is an operator depends on SWI-Prolog's dicts.
        assert write(term).replace(" ", "") == texts[0].replace(" ", "") or "'.'" in texts[0]


@pytest.mark.parametrize(
    "text",
    [
        "0'a",
        "0'''",
        "0'\\n",
        "0x1F",
        "16'ff",
        "1_000",
        "1.0e10",
        "1r3",
        "'a\\x41\\\\101\\'",
        "`ab`",
        '"a""b"',
        "- 1",
        "a- -1",
        "{a,b}",
        "[.]",
        "[;]",
        "f(a:-b)",
        "a=(b,c)",
        "a=(b,c;d)",
        "(a-->(b,c->d,e|f))",
    ],
)
def test_spellings(tmp_path, text):
    assert [write(read_term(f"t({text})", STANDARD, "t"))] == swipl(
        tmp_path, f"main :- print(t({text})), nl."
    )


GOALS = r"""
    X is 7 / 2 + 6 / 3 - 2 ** 3 * 2 ^ 70 | X is -7 // 2 + -7 mod 2 + -7 rem 2 + -7 div 2 | X is round(-2.5) + truncate(1.9)
    X is max(1, 2.0) * abs(-3) - sign(-2.5) | X is 1 / 0 | X is foo + 1 | X is _ + 1 | X is 2 ** -1 | X is cot(0.5) | X is 5 >> 1
    1 =:= 1.0, 1 \== 1.0, 1.0 @< 1, X = ok | msort([b, 2, a, f(x), "s", 1.0, 2], X) | sort([c, a, c, f(b), f(a, a)], X)
    keysort([b-1, a-2, b-0], X) | functor(X, f, 2) | functor(f(a), A, B), X = A/B | arg(N, f(a, b), A), X = N-A | X =.. [f, 1]
    f(a, b) =.. X | copy_term(f(A, A, _), X) | length(X, 2) | length([a, b], X) | between(1, 3, X) | succ(X, 4) | succ(X, 0)
    atom_codes(ab, X) | atom_chars(X, [a, b]) | atom_chars(12, X) | atom_codes(X, "12") | number_codes(X, "12.5") | number_chars(X, [a])
    atom_number('0x1A', X) | atom_number(abc, X) | atom_number('-3', X) | name(X, "12") | name(X, "a1") | char_code(X, 97) | atom_length(héllo, X)
    atom_string(X, "a") | string_chars(X, [a]) | string_codes(ab, X) | string_to_atom("ab", X) | number_string(X, " 42") | term_to_atom(X, 'f(A,A)')
    atom_concat(a, 1, X) | atom_concat(A, B, ab), X = A-B | atom_concat(X, s, dogs) | string_concat("a", b, X) | upcase_atom(straße, X)
    sub_atom(hello, 1, 3, _, X) | sub_atom(hello, B, _, _, l), X = B | sub_atom(dogs, _, 1, 0, X) | sub_atom(ab, _, _, 0, X) | sub_string("ab", 0, _, _, X)
    atomic_list_concat([a, 1, "s"], X) | atomic_list_concat(X, -, 'a-b') | atomic_list_concat([a, b], ', ', X) | split_string("a, b", ",", " ", X)
    member(C, [a, 'Z', '1', '_', ' ', -, é]), member(T, [alpha, alnum, digit, upper, lower, punct, space, graph, csymf, upper(_), lower(_), digit(_)]), char_type(C, T), X = C-T
    code_type(0'a, xdigit(X)) | code_type(0'A, upper(X)) | char_type(a, to_lower(X))
    append(A, B, [1, 2]), X = A-B | append([[a], [b, c]], X) | member(X, [a, a]) | memberchk(X, [a, b]) | reverse(X, [1, 2]) | last([1, 2], X)
    nth0(I, [a, b], E), X = I-E | nth1(2, [a, b], X) | nth1(3, [a, b], X) | select(a, [a, b, a], X) | sum_list([1, 2.5], X) | max_list([1, 3], X) | numlist(1, 3, X)
    delete([a, b, a], a, X) | subtract([a, b], [a], X) | union([a, b], [b, c], X) | intersection([a, b], [b], X) | list_to_set([a, b, a], X) | flatten([a, [b, [c]], []], X)
    exclude(atom, [a, 1], X) | maplist(succ, [1, 2], X) | foldl(plus, [1, 2], 0, X) | maplist([A, B]>>(B is A * 2), [1, 2], X) | permutation([1, 2], X)
    findall(Y, member(Y, [1, 2]), X) | bagof(Y, member(Y-_, [1-a, 2-b]), X) | setof(Y, Z^member(Y-Z, [2-a, 1-b]), X) | aggregate_all(count, member(_, [a]), X)
    forall(member(Y, [1, 2]), Y > 0), X = ok | ( member(X, [1, 2]) *-> true ; X = 0 ) | ( fail -> X = 1 ; X = 2 ) | once(member(X, [1, 2])) | \+ \+ X = 1
    call((member(X, [1, 2]), !)) | catch(throw(a), X, true) | catch(atom_length(_, _), error(X, _), true) | catch(member(X, [1, 2]), _, true), X > 1
    undefined_helper(X) | format(atom(X), "~w-~a", [f(1), b]) | G = member(X, [1]), G | phrase(([a], [X]), [a, b]) | dif(X, a), member(X, [a, b])
"""
GOAL_LIST = [goal.strip() for line in GOALS.strip().splitlines() for goal in line.split(" | ")]


@pytest.mark.parametrize("strategy", ["descent", "prolog-topdown"])
def test_built_in_predicates(tmp_path, strategy):
    source = "".join(f"g{at}(X) --> {{ {goal} }}.\n" for at, goal in enumerate(GOAL_LIST))
    queries = ", ".join(f"show(user:g{at}(_), [])" for at in range(len(GOAL_LIST)))
    expected = swipl(tmp_path, f":- style_check(-singleton).\n{source}{PHRASES}main :- {queries}.")
    grammar = hornbeam.loads(source)
    got = [
        outcome(hornbeam.Parser(grammar, strategy, f"g{at}", timeout=10).parse([]))
        for at in range(len(GOAL_LIST))
    ]
    assert [(goal, a, b) for goal, a, b in zip(GOAL_LIST, got, expected, strict=True) if a != b] == []


HELPERS = """
lex(x, p). lex(x, q). lex(y, q). lex(y, _).
first(X, p) :- X == p, !.
first(_, q).
mem(X, [X|_]).
mem(X, [_|T]) :- mem(X, T).
"""


NAMES = ["s", "a", "b", "c"]
TERMS = ["X", "X", "Y", "Y", "Z", "p", "q", "f(X)"]
CONDITIONS = [
    "{} = {}", "{} \\= {}", "{} == {}", "lex({}, {})", "first({}, {})", "mem({}, [p, {}])", "memberchk({}, [q, {}])",
    "var({})", "nonvar({})", "\\+ lex({}, {})",
]  # fmt: skip
PURE_CONTROL = ["({} ; [])", "({} ; {})"]
ALL_CONTROL = ["!", *PURE_CONTROL, "\\+ ({})", "({} -> {} ; [])"]
SENTENCES = all_sentences(3)


@st.composite
def parts(draw, level, is_nested, has_cuts, after_word):
    names, roll = NAMES if after_word else NAMES[level + 1 :], pick(draw, range(20))
    if roll < 7 or not names:
        return pick(draw, ["[x]", "[y]", "[X]", "[Y]"])
    if roll < 14:
        return f"{pick(draw, names)}({pick(draw, TERMS)}, {pick(draw, TERMS)})"
    if roll < 17 or is_nested:
        return "{" + pick(draw, CONDITIONS).format(pick(draw, TERMS), pick(draw, TERMS)) + "}"
    shape = pick(draw, ALL_CONTROL if has_cuts else PURE_CONTROL)
    return shape.format(*(draw(bodies(level, True, has_cuts)) for _ in range(shape.count("{}")))) + ", []"


@st.composite
def bodies(draw, level, is_nested, has_cuts):
    found = []
    while not found or (len(found) < 3 and chance(draw, 6)):
        found.append(draw(parts(level, is_nested, has_cuts, any(part[0] == "[" for part in found))))
    return ", ".join(found)


@st.composite
def dcgs(draw):
    """Without left recursion, so that phrase/2 ends."""
    has_cuts, terms, rules = draw(st.booleans()), st.sampled_from(TERMS), []
    for level, name in enumerate(NAMES):
        drawn = draw(
            st.lists(st.tuples(terms, terms, bodies(level, False, has_cuts)), min_size=1, max_size=3)
        )
        # The number keeps rules from being duplicates, which count once.
        rules += [f"{name}({a}, {b}) --> {body}, {{{n} = {n}}}." for n, (a, b, body) in enumerate(drawn)]
    return Dcg("\n".join(rules), pick(draw, ["s(_, _)", "s(_, _)", "s(p, _)", "s(V, V)"]))


DCGS = dcgs()


@pytest.fixture(scope="module")
def phrases():
    inputs = [write(make_list(words)) for words in SENTENCES]
    oracle = Phrases(":- set_prolog_flag(occurs_check, error).\n" + PHRASES, HELPERS, inputs)
    oracle.ask(examples(DCGS, EXAMPLES))
    return oracle


@pytest.fixture(scope="module")
def cyclic_phrases(phrases):
    """As Prolog runs by default, for the grammars on which the occurs check has stopped it."""
    oracle = Phrases(
        "\n".join([":- set_prolog_flag(optimise_unify, false).", PHRASES]), HELPERS, phrases.inputs
    )
    oracle.ask([dcg for dcg in examples(DCGS, EXAMPLES) if "error" in phrases[dcg]])
    return oracle


def test_random_dcgs_agree_with_phrase(strategy, phrases, cyclic_phrases):
    def check(dcg):
        parser, parsed = (
            hornbeam.Parser(hornbeam.loads(dcg.rules + HELPERS), strategy, dcg.start, timeout=5),
            0,
        )
        for at, (words, expected) in enumerate(zip(SENTENCES, phrases[dcg], strict=True)):
            result = parser.parse(words)
            if result.status == "unsupported" and strategy not in ("auto", "descent", "prolog-topdown"):
                break
            # `phrase` has made a cyclic term on its way, which a parse may or may not rest on.
            if expected == "error":
                count = cyclic_phrases[dcg][at].split("\t")[0]
                if count != "error" and not refused_cycle(result):
                    assert result.status == ("rejected" if count == "0" else "parsed"), (
                        words,
                        result.message,
                    )
                    assert strategy == "best-first" or result.count == int(count), words
                continue
            if strategy == "best-first":
                count, *answers = expected.split("\t")
                assert result.status == ("rejected" if count == "0" else "parsed"), (words, result.message)
                assert set(map(str, result.answers())) <= set(answers), words
            else:
                assert outcome(result) == expected, (words, result.message)
            parsed += bool(result)
        return parsed

    assert check_all(DCGS, EXAMPLES, check) > EXAMPLES / 10


def test_next_words_and_generation_miss_nothing_that_phrase_accepts(phrases):
    def check(dcg):
        parser = hornbeam.Parser(
            hornbeam.loads(f"{dcg.rules}{HELPERS}words(x, y)."), start=dcg.start, timeout=20
        )
        accepted = [
            words for words, line in zip(SENTENCES, phrases[dcg], strict=True) if line not in ("0", "error")
        ]
        for words in accepted:
            assert all(word in parser.next_words(words[:at]) for at, word in enumerate(words)), words
            assert words in parser.generate(len(words)), words
        return len(accepted)

    assert check_all(DCGS, EXAMPLES, check) > EXAMPLES / 4


LIBRARY_CALLS = "integer(_) number(_) float(_) digits(_) xinteger(_) blanks whites nonblanks(_) string(_) string_without(`,`,_) alpha_to_lower(_) blanks_to_nl eol eos prolog_var_name(_) integer(12) sequence(digit,_) sequence(digit,`,`,_) sequence(`[`,digit,`,`,`]`,_) optional(digit(_),[]) foreach(member(X,`12`),[X])"


def test_the_dcg_libraries(tmp_path):
    texts = [
        "",
        "12",
        "-12.5e3x",
        "1.",
        "1e",
        "+7",
        "1,2",
        "1,2,",
        "[1,2]",
        "Ab_1 c",
        " \t\nx",
        "\r\n",
        "=..a",
    ]
    calls = LIBRARY_CALLS.split()
    source = ":- use_module(library(dcg/basics)).\n:- use_module(library(dcg/high_order)).\n"
    source += "".join(f"g{at}(C, R) --> {{C = {call}}}, C, remainder(R).\n" for at, call in enumerate(calls))
    queries = ", ".join(
        f"show(user:g{at}(_, _), {quote(text, '`')})" for at in range(len(calls)) for text in texts
    )
    expected = iter(swipl(tmp_path, f"{source}{PHRASES}main :- {queries}."))
    grammar = hornbeam.loads(source)
    parsers = {call: hornbeam.Parser(grammar, start=f"g{at}", chars=True) for at, call in enumerate(calls)}
    found = [
        (call, text, outcome(parser.parse(text)), next(expected))
        for call, parser in parsers.items()
        for text in texts
    ]
    assert not (wrong := [row for row in found if row[2] != row[3]]), wrong


def test_the_dcgs_of_prologs_own_library_load_or_say_why_not():
    home = subprocess.run(
        ["swipl", "-g", "current_prolog_flag(home, H), write(H)", "-t", "halt"],
        capture_output=True,
        text=True,
    ).stdout
    paths = [path for path in sorted(Path(home).glob("library/*.pl")) if b"-->\n" in path.read_bytes()][::3]
    loaded = 0
    for path in [*paths, *Path(home).glob("library/dcg/[!I]*.pl")]:
        try:
            hornbeam.Parser(hornbeam.load(path))
            loaded += 1
        except hornbeam.GrammarError as error:
            assert error.line or "no grammar rule" in str(error)
    assert loaded > 0.8 * len(paths) > 5
