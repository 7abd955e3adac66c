import json
import math
import random
import re
from collections import Counter
from pathlib import Path

import pytest

import hornbeam

ROOT = Path(__file__).parents[3]
TEXT = ROOT / "benchmarks/text"
NAMES = "sabc"


def nested(depth):
    return "(" * depth + "1" + ")" * depth + ";"


def random_rules(rng, controls):
    """No left recursion: before its first word, a rule calls only later nonterminals."""
    for at, name in enumerate(NAMES):
        for _ in range(rng.randint(1, 3)):
            body, callable_names = [], NAMES[at + 1 :]
            for _ in range(rng.randint(0, 3)):
                item = rng.choice(["[x]", "[x]", "[y]", *callable_names, *controls])
                callable_names = NAMES if item[0] == "[" else callable_names
                body.append(item)
            yield name, ", ".join(body) or "[]"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("controls", [(), ("!",)])
def test_calls_and_solutions_are_those_that_backtracking_prints(controls, capfd):
    for seed in range(25):
        rng = random.Random(seed)
        rules = list(random_rules(rng, controls))
        printing = hornbeam.loads(
            "".join(f"{n} --> {{write('call-{n} ')}}, {n}1, {{write('exit-{n} ')}}.\n" for n in NAMES)
            + "".join(f"{name}1 --> {body}.\n" for name, body in rules)
            # The rest of the input is unbound in every call, as it is not for phrase/2.
            + "top --> s, {true}, [z]."
        )
        words = rng.choices("xxy", k=rng.randint(1, 5))
        hornbeam.Parser(printing, "descent", "top").parse([*words, "z"])
        printed = Counter("".join(capfd.readouterr()).split())
        plain = hornbeam.loads("".join(f"{n} --> {body}.\n" for n, body in rules) + "top --> s, {true}, [z].")
        found = Counter()
        for row in hornbeam.profile(plain, [[*words, "z"]], start="top"):
            if row.nonterminal != "top//0":
                found.update(
                    {f"call-{row.nonterminal[0]}": row.calls, f"exit-{row.nonterminal[0]}": row.solutions}
                )
        assert +found == printed, seed


def test_exponential_waste_is_derived_and_not_run():
    found = hornbeam.profile(hornbeam.load(TEXT / "nested.dcg"), nested(40), chars=True)
    factor = next(row for row in found if row.nonterminal == "factor//1")
    assert (factor.calls, factor.distinct) == (9 + sum(9**level for level in range(1, 42)), 42)
    assert sum(row.table for row in found) == 1
    assert "not run" in found.advice


def test_the_advised_table_makes_the_steps_linear():
    grammar = hornbeam.load(TEXT / "nested.dcg")
    advice = [hornbeam.profile(grammar, nested(depth), chars=True).advice for depth in (20, 30, 40)]
    first, second, third = (
        int(re.search(r"takes ([\d,]+) steps", text)[1].replace(",", "")) for text in advice
    )
    assert third - second == second - first > 0


def test_each_level_of_brackets_is_read_nine_times_as_often():
    found = hornbeam.profile(hornbeam.load(TEXT / "nested.dcg"), nested(2), chars=True)
    assert found.by_input[0].reads == [9, 81, 729, 81, 9, 1]


def test_no_table_helps_a_deterministic_grammar():
    found = hornbeam.profile(hornbeam.load(TEXT / "json_cuts.dcg"), '{"a": [1, 2, {"b": null}]}', chars=True)
    assert not any(row.table or row.wasted for row in found)
    assert found.advice.startswith("No table would help")


def test_left_recursion_is_endless_and_a_long_input_gets_a_block():
    grammar = hornbeam.load(TEXT / "sums.dcg")
    short, long = (hornbeam.profile(grammar, "1+2*3;" * times, chars=True) for times in (1, 100))
    assert {row.nonterminal for row in short if row.calls == math.inf and row.table} == {
        "sum//1",
        "product//1",
    }
    assert "would lose the order" in short.advice
    assert "quadratic space" in long.advice
    assert ":- table s//0." in hornbeam.profile(hornbeam.loads("s --> s, [a].\ns --> [a]."), "a a").advice
    assert ":- begin_grammar([table([sum//1, product//1])])." in long.advice


def test_a_cut_is_advised_only_where_it_changes_no_result():
    grammar = hornbeam.loads("s --> xs, [y].\nxs --> [x], xs.\nxs --> [].")
    assert "xs --> [x], !, xs." in hornbeam.profile(grammar, "x x y").advice
    needing = hornbeam.loads("s --> xs, [x].\nxs --> [x], xs.\nxs --> [].")
    assert "[x], !" not in hornbeam.profile(needing, "x x x").advice


def test_what_has_effects_is_not_advised_and_runs_once(capfd):
    grammar = hornbeam.loads("s --> a, [x].\ns --> a, [y].\na --> [w], {write(seen)}.")
    found = hornbeam.profile(grammar, "w y")
    assert "No table" in found.advice
    assert "".join(capfd.readouterr()) == "seenseen"


def test_the_command_prints_json_and_writes_a_page(cli, tmp_path):
    page = tmp_path / "profile.html"
    done = cli("profile", TEXT / "nested.dcg", "--chars", nested(2), "--format", "json", "--html", page)
    row = json.loads(done.stdout.splitlines()[0])
    assert list(row) == ["nonterminal", "calls", "distinct", "solutions", "wasted", "table"]
    assert (row["nonterminal"], row["calls"], row["distinct"]) == ("factor//1", 828, 4)
    assert 'title="times read:' in page.read_text()


def test_waste_that_effects_protect_is_blamed_on_them():
    grammar = hornbeam.loads('s --> a, "x".\ns --> a, "y".\na --> "(", s, ")", {write(hi)}.\na --> "a".')
    assert "side effects of s//0, a//0" in hornbeam.profile(grammar, "((((ay)y)y)y)y", chars=True).advice


def test_priorities_need_a_block():
    grammar = hornbeam.loads(":- priorities(e//0, [op(500, yfx, +)]).\ne --> e, [+], e.\ne --> [x].")
    assert ":- begin_grammar([])." in hornbeam.profile(grammar, "x + x").advice
