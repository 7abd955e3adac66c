import random
import subprocess

import pytest

import hornbeam
from hornbeam.cli.compile import compiled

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
