"""The plain-text cases in cases/, under every strategy."""

import math
import tomllib
from itertools import islice

import pytest
from agreement import refused_cycle
from conftest import ROOT
from declining import UNSHARED, declined

import hornbeam

FILES = sorted((ROOT / "tests/cases").rglob("*.toml"))
CASES = [case for file in FILES for case in tomllib.loads(file.read_text("utf-8"))["case"]]
# Some cases have more trees than can be listed.
MAX_LISTED = 200


def cases(faulty):
    return [pytest.param(case, id=case["name"]) for case in CASES if ("error-line" in case) == faulty]


def squeezed(items):
    return sorted("".join(str(item).split()) for item in items)


def loaded(case, folder):
    """The `files` of a case lie beside its grammar."""
    if "files" not in case:
        return hornbeam.loads(case["grammar"], format=case.get("format", "dcg"), **case.get("load", {}))
    for name, text in {**case["files"], "main.pl": case["grammar"]}.items():
        (folder / name).write_text(text, "utf-8")
    return hornbeam.load(folder / "main.pl")


@pytest.mark.parametrize("case", cases(faulty=False))
def test_case(case, strategy, tmp_path_factory):
    grammar = loaded(case, tmp_path_factory.mktemp("case") if "files" in case else None)
    options = {key: case[key] for key in ("start", "chars", "tokens") if key in case}
    parser = hornbeam.Parser(grammar, strategy, timeout=60, **options)
    for want in case["inputs"]:
        if want.get("tabular-only") and strategy in UNSHARED:
            continue
        text = want["text"] * want.get("times", 1)
        result = parser.parse(text)
        if declined(result, case.get("traits", [])):
            continue
        if refused_cycle(result) and want.get("cyclic"):
            continue
        if "count" not in want:
            assert result.status == want["status"], (want["text"], result.message)
            continue
        assert result.status == ("parsed" if want["count"] else "rejected"), (want["text"], result.message)
        if strategy != "best-first":
            check(result, want)
        elif result and not want.get("cyclic"):
            every = hornbeam.Parser(grammar, "earley", timeout=60, **options)
            check_first_parse(result, want, every.parse(text))


def check_first_parse(result, want, every):
    """Its one tree and one answer are among those of the case; or of `every`, if the case lists none."""
    (tree,), (answer,) = result.trees(), result.answers()
    assert tree.leaves() == next(every.trees()).leaves()
    for name, found in (("trees", tree), ("answers", answer)):
        others = want.get(name) or list(islice(getattr(every, name)(), MAX_LISTED))
        if len(others) < MAX_LISTED:
            assert squeezed([found])[0] in squeezed(others)


def check(result, want):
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
