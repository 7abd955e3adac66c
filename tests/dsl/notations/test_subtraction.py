import random
from functools import cache
from itertools import product

import pytest

import hornbeam

TEXTS = ["".join(letters) for length in range(6) for letters in product("ab", repeat=length)]


def counts(text, inputs, strategy="auto"):
    parser = hornbeam.Parser(hornbeam.loads(text, "ebnf"), strategy)
    return [parser.parse(each).count for each in inputs]


def random_expression(rng, depth, recursion=None):
    """Its EBNF, and a function from a text to its number of derivations. Nothing that is repeated is empty."""
    kind = rng.choice(["leaf", "sequence", "choice", "star", "option", "minus"] if depth else ["leaf"])
    if kind == "leaf":
        if recursion and rng.random() < 0.3:
            return "('a' r)", lambda s: recursion(s[1:]) if s[:1] == "a" else 0
        text, members = rng.choice([("'a'", ["a"]), ("'b'", ["b"]), ("[ab]", ["a", "b"]), ("'ab'", ["ab"])])
        return text, lambda s: int(s in members)
    one, first = random_expression(rng, depth - 1, recursion)
    other, second = random_expression(rng, depth - 1, None if kind == "minus" else recursion)
    if kind == "minus":
        # With 'c'? the left side is never a set, which would count each of its characters once.
        return f"(({one} 'c'?) - {other})", cache(lambda s: 0 if second(s) else first(s))
    if kind == "choice":
        return f"({one} | {other})", cache(lambda s: first(s) + second(s))
    if kind == "option":
        return f"({one})?", cache(lambda s: first(s) + (not s))
    if kind == "sequence" or first(""):
        return f"({one} {other})", cache(
            lambda s: sum(first(s[:i]) * second(s[i:]) for i in range(len(s) + 1))
        )
    star = cache(lambda s: sum(first(s[:i]) * star(s[i:]) for i in range(1, len(s) + 1)) if s else 1)
    return f"({one})*", star


def random_grammar(rng):
    body, count = random_expression(rng, 3, lambda s: count(s))
    excepted, is_excepted = random_expression(rng, 3)
    return f"s ::= r - {excepted}\nr ::= ({body}) 'c'?", lambda s: 0 if is_excepted(s) else count(s)


@pytest.mark.parametrize("strategy", ["auto", "earley"])
def test_a_text_keeps_its_derivations_unless_it_is_subtracted(strategy):
    for seed in range(60):
        grammar, count = random_grammar(random.Random(seed))
        assert counts(grammar, TEXTS, strategy) == list(map(count, TEXTS)), grammar


@pytest.mark.parametrize(
    "rules", ["b ::= 'a' c?\nc ::= 'b' b", "b ::= c? 'a'\nc ::= b 'b'", "b ::= ('ab'* 'a'?) - ('ab'*)"]
)
def test_the_right_side_may_recurse_at_one_end(rules):
    found = counts(f"s ::= [ab]* - b\n{rules}", TEXTS)
    assert [text for text, count in zip(TEXTS, found, strict=True) if not count] == ["a", "aba", "ababa"]


@pytest.mark.parametrize(
    "text", ["s ::= [ab]* - ([ab]* 'a'" + " [ab]" * 20 + ")", 's = {"a"} - 999999999 * "a";']
)
def test_a_vast_automaton_is_refused(text):
    with pytest.raises(hornbeam.GrammarError, match="this subtraction is too large"):
        hornbeam.loads(text, "ebnf")


def test_a_large_count_on_the_left_stays_small():
    assert counts('s = (900 * x) - {"a"}; x = "a" | "b";', ["a" * 900, "a" * 899 + "b"]) == [0, 1]


def test_a_long_text_takes_linear_work():
    parser = hornbeam.Parser(hornbeam.loads("s ::= (c* - (c* ']]>' c*)) ']]>'\nc ::= [^&]", "ebnf"))
    short, long = (parser.parse("a]]b]>" * times + "]]>") for times in (2_000, 8_000))
    assert long.count == 1 and long.work.steps < 4.2 * short.work.steps


def test_check_does_not_call_a_subtracted_rule_unreachable(cli, tmp_path):
    (file := tmp_path / "word.ebnf").write_text("s ::= c+ - word\nc ::= [a-z]\nword ::= 'if'\nspare ::= 'x'")
    for _ in range(2):
        warnings = [line for line in cli("check", file).stdout.splitlines() if "cannot be reached" in line]
        assert len(warnings) == 1 and "spare" in warnings[0]


def test_choices_that_double_at_each_level_are_refused():
    rules = "".join(f"\n{name}{n} ::= a{n + 1} | b{n + 1}" for n in range(40) for name in "ab")
    with pytest.raises(hornbeam.GrammarError, match="too large"):
        hornbeam.loads(f"s ::= 'x'* - a0{rules}\na40 ::= 'xx'\nb40 ::= 'x'", "ebnf")
