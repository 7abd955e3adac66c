"""A new process that loads a large grammar and checks its sentences: `hornbeam test`, beside NLTK."""

import statistics
import sys
import tempfile
from pathlib import Path

from harness import arguments, report
from scale import HORNBEAM, run

TARGETS = {"hornbeam test, cold": (10, 1000), "hornbeam test, warm": (40, 1000)}
PEERS = {"NLTK": [], "NLTK, garbage collector off": ["--no-collector"]}
TURNS = 3


def whole_jobs(grammar_file, suite_file, turns=TURNS):
    """They take turns, so that all meet the same moods of the machine. Each fails on a wrong result."""
    timings = {name: [] for name in (*PEERS, *TARGETS)}
    ours = [*HORNBEAM, "test", grammar_file, suite_file]
    for _ in range(turns):
        for name, flags in PEERS.items():
            script = Path(__file__).with_name("nltk_suite.py")
            timings[name].append(run([sys.executable, script, grammar_file, suite_file, *flags]))
        with tempfile.TemporaryDirectory() as cache:
            for name, passes in zip(TARGETS, (1, 5), strict=True):
                timings[name].append(run(ours, passes, HORNBEAM_CACHE=cache))
    return {name: statistics.median_low(found) for name, found in timings.items()}


def main():
    folder, met = arguments(__doc__).data / "grammars/large", True
    for name in ("atis", "commandtalk"):
        met &= report(
            name, whole_jobs(folder / f"{name}.cfg", folder / f"{name}_sentences.txt"), "NLTK", TARGETS
        )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
