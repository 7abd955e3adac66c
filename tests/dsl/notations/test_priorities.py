import random
import subprocess

import pytest

import hornbeam
from hornbeam.cli.compile import compiled
from hornbeam.tools.checking import Checker

OPERATORS = [(200, "xfy", "p"), (200, "fy", "m"), (300, "xf", "f"), (400, "yfx", "t"), (450, "fx", "n")]
OPERATORS += [(500, "yfx", "a"), (500, "yfx", "s"), (600, "yf", "g"), (700, "xfx", "l"), (800, "xfy", "c")]
SUMS = """
e(A+B) --> e(A), "+", e(B).
e(A**B) --> e(A), "**", {true}, e(B).
e(-A) --> "-", e(A).
e(x) --> "x".
"""
DECLARATION = ":- priorities(e//1, [op(200, xfy, **), op(300, fy, -), op(500, yfx, +)]).\n"


def grammar_for(operators):
    shapes = {
        "xfx": "e({0}(A,B)) --> e(A), [{0}], e(B).",
        "fx": "e({0}(A)) --> [{0}], e(A).",
        "xf": "e({0}(A)) --> e(A), [{0}].",
    }
    rules = [shapes[kind.replace("y", "x")].format(name) for _, kind, name in operators]
    listed = ", ".join("op({}, {}, {})".format(*operator) for operator in operators)
    return hornbeam.loads(
        "\n".join(
            [f":- priorities(e//1, [{listed}]).", *rules, "e(A) --> ['('], e(A), [')'].", "e(x) --> [x]."]
        )
    )


def random_text(rng, depth):
    if not depth or rng.random() < 0.15:
        return "x"
    _, kind, name = rng.choice(OPERATORS)
    text = " ".join(name if letter == "f" else random_text(rng, depth - 1) for letter in kind)
    return f"( {text} )" if rng.random() < 0.4 else text


@pytest.mark.prolog
def test_random_expressions_are_read_as_prolog_reads_them():
    texts = [random_text(random.Random(seed), 3) for seed in range(400)]
    goal = "".join("op({}, {}, {}), ".format(*operator) for operator in OPERATORS) + (
        "repeat, read_line_to_string(user_input, Line), ( Line == end_of_file -> ! ; "
        "catch(term_string(T, Line), _, T = clash), write_canonical(e(T)), nl, fail )"
    )
    done = subprocess.run(
        ["swipl", "-g", goal, "-t", "halt"],
        input="\n".join(texts),
        capture_output=True,
        text=True,
        timeout=60,
    )
    parser = hornbeam.Parser(grammar_for(OPERATORS))
    results = [parser.parse(text) for text in texts]
    assert {result.count for result in results} == {0, 1}
    found = [str(next(result.answers(), "e(clash)")) for result in results]
    assert dict(zip(texts, found, strict=True)) == dict(zip(texts, done.stdout.split(), strict=True))


def test_of_two_legal_readings_the_earlier_operator_binds_first():
    parser = hornbeam.Parser(
        grammar_for([(500, "fy", "m"), (500, "xfy", "p"), (500, "yfx", "a"), (500, "yf", "g")])
    )
    for text, term in {
        "m x a x": "a(m(x),x)",
        "x p x p x a x": "a(p(x,p(x,x)),x)",
        "m m x g": "g(m(m(x)))",
    }.items():
        result = parser.parse(text)
        assert (result.count, str(next(result.answers()))) == (1, f"e({term})")


@pytest.mark.parametrize("unit", ["+x", "**x"])
def test_the_work_is_linear(unit):
    parser = hornbeam.Parser(hornbeam.loads(DECLARATION + SUMS), chars=True)
    short, long = (parser.parse("x" + unit * times) for times in (2_000, 8_000))
    assert long.count == 1 and long.work.steps < 4.5 * short.work.steps


def test_check_prints_the_declaration_that_removes_the_ambiguity(cli, tmp_path):
    (file := tmp_path / "sums.dcg").write_text(SUMS)
    printed = cli("check", file, "--chars").stdout
    file.write_text(printed[printed.index(":- priorities") :].splitlines()[0] + SUMS)
    assert hornbeam.Parser(hornbeam.load(file), chars=True).parse("-x+x**x+x").count == 1
    assert "priorities" not in cli("check", file, "--chars", "--max-length", 3).stdout


@pytest.mark.prolog
def test_in_a_compiled_module(tmp_path):
    (module := tmp_path / "sums.pl").write_text(
        compiled(hornbeam.loads(DECLARATION + SUMS), "auto", "sums", None, False)
    )
    goal = "findall(T, parse(e(T), `-x+x+x`), [-x+x+x])"
    assert subprocess.run(["swipl", "-g", goal, "-t", "halt", module], timeout=60).returncode == 0


TABLE = ":- priorities(e//1, [op(200, xfy, ^), op(300, fy, -), op(400, yfx, *), op(500, yfx, [+, -]), op(700, xfx, <)]).\n"
VARIABLE = "e(T) --> e(A), [Op], e(B), { T = b(Op,A,B) }, span(_).\ne(u(Op,A)) --> [Op], e(A).\n"
NAMED = """
e(b(Op,A,B)) --> e(A), infix(Op), e(B).
e(u(Op,A)) --> prefix(Op), e(A).
infix(^) --> [^].  infix(*) --> [*].  infix(+) --> [+].  infix(-) --> [-].  infix(<) --> [<].
prefix(Op) --> [Op].
"""
OPERANDS = "e(x) --> [x].\ne(A) --> ['('], e(A), [')'].\n"


@pytest.mark.parametrize("rules", [VARIABLE, NAMED])
def test_one_rule_serves_many_operators(rules):
    grammar = hornbeam.loads(TABLE + rules + OPERANDS)
    assert not grammar.report.notes
    parser = hornbeam.Parser(grammar)
    answers = parser.parse("x - - x ^ x * x < x").answers()
    assert [str(answer) for answer in answers] == ["e(b(<,b(-,x,b(*,u(-,b(^,x,x)),x)),x))"]
    assert [parser.parse(text).count for text in ("x x x", "* x", "x < x < x")] == [0, 0, 0]


def test_a_tree_shows_the_operator_nonterminal_by_its_name():
    parser = hornbeam.Parser(hornbeam.loads(TABLE + NAMED + OPERANDS))
    assert [child.label for child in parser.read("x + x").tree().children] == ["e", "infix", "e"]
    assert not [note for note in Checker(parser, 1, 0.1).findings() if note.level == "warning"]


def test_a_variable_terminal_is_a_code_in_a_grammar_of_codes():
    parser = hornbeam.Parser(hornbeam.loads(TABLE + VARIABLE + 'e(x) --> "x".'), tokens="codes")
    assert str(parser.read("x+x*x")) == "e(b(43,x,b(42,x,x)))"


def test_a_nonterminal_that_tests_its_word_keeps_the_words_that_are_not_listed():
    rules = "e(f(F,A)) --> name(F), e(A).\nname(F) --> [F], { memberchk(F, [sin, -]) }.\ne(x) --> [x].\n"
    parser = hornbeam.Parser(hornbeam.loads(":- priorities(e//1, [op(200, fy, -)]).\n" + rules))
    assert [str(answer) for answer in parser.parse("- sin x").answers()] == ["e(f(-,f(sin,x)))"]


@pytest.mark.parametrize("rules", [VARIABLE, NAMED])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x < x + x < x", "'<' (700 xfx) cannot follow '<' (700 xfx)"),
        ("x + ( x ^ - x )", "'-' (300 fy) cannot follow '^' (200 xfy)"),
        ("x < * x", None),
    ],
)
def test_a_rejection_names_the_two_operators(rules, text, message):
    with pytest.raises(hornbeam.ParseError) as error:
        hornbeam.Parser(hornbeam.loads(TABLE + rules + OPERANDS)).read(text)
    assert message in str(error.value) if message else "priorities" not in str(error.value)


def test_every_clash_in_random_expressions_is_named():
    parser = hornbeam.Parser(grammar_for(OPERATORS))
    texts = (random_text(random.Random(seed), 3) for seed in range(200))
    rejected = [text for text in texts if not parser.parse(text).count]
    assert len(rejected) > 10
    for text in rejected:
        with pytest.raises(hornbeam.ParseError, match="by the priorities"):
            parser.read(text)
