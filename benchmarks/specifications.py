"""ABNF grammars as they are printed: `auto` beside the abnf package with its Rust back end."""

import json
import random
import re
import sys
from pathlib import Path

from harness import Timing, arguments, clocked, isolated, report, require

import hornbeam

TARGETS = {"auto": (3, 1000), "auto, with the tree": (3, 1000)}
ADDRESS = Path(__file__).parent.parent / "examples/address.abnf"
# The peer refuses a grammar that defines these again.
CORE_RULES = re.compile(r"\b(ALPHA|DIGIT|HEXDIG)\b")
PASSES = 5
MAX_GROWTH = 15


def best(parse, texts):
    """The best time for all texts, and the verdicts."""
    passes = [clocked(lambda: [bool(parse(text)) for text in texts]) for _ in range(PASSES)]
    return min(seconds for _, seconds in passes), passes[0][0]


def time_hornbeam(grammar, start, texts, with_tree):
    parser, preparation = clocked(lambda: hornbeam.Parser(hornbeam.loads(grammar, "abnf"), start=start))
    seconds, verdicts = best(
        (lambda text: next(parser.parse(text).trees(), None)) if with_tree else parser.parse, texts
    )
    return Timing(seconds, preparation, result=verdicts)


def time_peer(grammar, start, texts):
    """It always builds its tree."""
    import abnf
    import abnf_rust  # noqa: F401 - without it, the peer would fall back on Python in silence

    class Rule(abnf.Rule):
        pass

    def parse(text):
        try:
            return rule.parse_all(text)
        except abnf.ParseError:
            return None

    _, preparation = clocked(Rule.load_grammar, grammar)
    rule = Rule(start)
    seconds, verdicts = best(parse, texts)
    return Timing(seconds, preparation, result=verdicts)


def contest(title, grammar, start, cases, peer_grammar=None):
    texts, verdicts = map(list, zip(*cases, strict=True))
    timings = {"abnf": isolated(time_peer, peer_grammar or grammar, start, texts)}
    for name, with_tree in zip(TARGETS, (False, True), strict=True):
        timings[name] = isolated(time_hornbeam, grammar, start, texts, with_tree)
        require(timings[name].result == verdicts, f"wrong verdicts on {title}")
    wrong = sum(ours != theirs for ours, theirs in zip(verdicts, timings["abnf"].result, strict=True))
    return report(f"{title}: {len(cases)} inputs, {wrong} wrong from abnf", timings, "abnf", TARGETS)


def uri_grammar():
    """RFC 3986's, as the peer ships it."""
    from abnf.grammars import rfc3986

    return "\n".join(rfc3986.Rule.grammar) + "\n"


def uris():
    rng = random.Random(0)
    parts = [
        ["http://", "https://", "ftp://kim:secret@"],
        ["www.example.com", "a.b-c.example.org:8080", "192.0.2.16", "[2001:db8::7]"],
        ["", "/", "/index.html", "/docs/2020/a%20b/report.pdf"],
        ["", "?q=parsing&page=2"],
        ["", "#section-3"],
    ]
    texts = ["".join(map(rng.choice, parts)) for _ in range(1000)]
    return [(text, True) if at % 10 else (text + " x", False) for at, text in enumerate(texts)]


def time_long(size):
    parser, text = hornbeam.Parser(hornbeam.load(ADDRESS)), "http://host" + "/segment" * (size // 8)
    seconds, verdicts = best(parser.parse, [text])
    require(verdicts == [True], "a long address is rejected")
    return Timing(seconds, 0)


def main():
    folder = arguments(__doc__).data / "abnf"
    grammar = (folder / "dhall.abnf").read_text("utf-8")
    rows = map(json.loads, (folder / "dhall.jsonl").read_text("utf-8").splitlines())
    cases = [(row["text"], row["accept"]) for row in rows]
    met = contest("Dhall", grammar, "complete-dhall-file", cases, CORE_RULES.sub(r"own-\1", grammar))
    met &= contest("RFC 3986", uri_grammar(), "URI", uris())
    sizes = {f"{size:,} characters": isolated(time_long, size) for size in (100_000, 1_000_000)}
    met &= report("One address", sizes, "100,000 characters", {"1,000,000 characters": (1 / MAX_GROWTH, 200)})
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
