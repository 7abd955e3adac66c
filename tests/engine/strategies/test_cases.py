"""The plain-text cases in cases/, under every strategy."""

import math
import tomllib
from itertools import islice

import pytest
from conftest import ROOT
from declining import UNSHARED, declined

import hornbeam

FILES = sorted((ROOT / "tests/cases").glob("*.toml"))
CASES = [case for file in FILES for case in tomllib.loads(file.read_text("utf-8"))["case"]]


def cases(faulty):
    return [pytest.param(case, id=case["name"]) for case in CASES if ("error-line" in case) == faulty]


def squeezed(items):
    return sorted("".join(str(item).split()) for item in items)


@pytest.mark.parametrize("case", cases(faulty=False))
def test_case(case, strategy):
    grammar = hornbeam.loads(case["grammar"], format=case.get("format", "dcg"))
    parser = hornbeam.Parser(grammar, strategy, case.get("start"), case.get("chars", False), timeout=60)
    for want in case["inputs"]:
        if want.get("tabular-only") and strategy in UNSHARED:
            continue
        result = parser.parse(want["text"] * want.get("times", 1))
        if not declined(result, case.get("traits", [])):
            check(result, want)


def check(result, want):
    assert result.status == ("parsed" if want["count"] else "rejected"), (want["text"], result.message)
    if result.strategy == "best-first":
        assert set(squeezed(result.trees())) <= set(squeezed(want.get("trees", result.trees())))
        return
    assert result.count == (int(want["count"]) if isinstance(want["count"], str) else want["count"])
    for name in {"trees", "answers"} & want.keys():
        assert squeezed(islice(getattr(result, name)(), len(want[name]) + 1)) == squeezed(want[name])
    if "probability" in want:
        assert result.logprob == pytest.approx(math.log(want["probability"]), abs=1e-6)
    if "best" in want:
        assert [tree.logprob for tree in result.best(len(want["best"]))] == pytest.approx(
            want["best"], abs=1e-5
        )


@pytest.mark.parametrize("case", cases(faulty=True))
def test_faulty_case(case):
    with pytest.raises(hornbeam.GrammarError) as caught:
        hornbeam.loads(case["grammar"], format=case.get("format", "dcg"))
    assert caught.value.line == case["error-line"]
