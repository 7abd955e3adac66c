"""Starting, reading, several cores, a cluster, and memory over a million sentences."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Timing, arguments, clocked, isolated, report

import hornbeam
from hornbeam.learn.treebanks import read_treebank, tagged

ENGLISH = Path(__file__).parent.parent / "examples/english.dcg"
HORNBEAM = [sys.executable, "-m", "hornbeam"]
# A person is waiting for this, so it has a limit in seconds.
MAX_START_SECONDS = 0.25


def run(command, passes=1, **environment):
    timings = []
    for _ in range(passes):
        child = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.DEVNULL, env=os.environ | environment
        )
        (_, status, usage), seconds = clocked(os.wait4, child.pid, 0)
        assert os.waitstatus_to_exitcode(status) in (0, 1), command
        timings.append(Timing(seconds, 0, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)))
    return statistics.median_low(timings)


def time_reading(path, reader):
    import nltk

    os.environ["HORNBEAM_CACHE"] = "off" if reader == "hornbeam" else os.environ["HORNBEAM_CACHE"]
    read = (
        (lambda: nltk.CFG.fromstring(path.read_text("latin-1")))
        if reader == "nltk"
        else (lambda: hornbeam.load(path))
    )
    return Timing(statistics.median(clocked(read)[1] for _ in range(3)), 0)


def time_long(grammar, words, threads):
    parser = hornbeam.Parser(hornbeam.load(grammar), threads=threads)
    return Timing(statistics.median(clocked(lambda: parser.parse(words).best(1))[1] for _ in range(9)), 0)


def starting(data):
    command = [*HORNBEAM, "parse", ENGLISH, "i saw a man in the park"]
    timings = {
        "python -c pass": run([sys.executable, "-c", "pass"], 11),
        "parse": run(command, 11),
        "parse, no cache": run(command, 11, HORNBEAM_CACHE="off"),
    }
    report("Start-up", timings, "python -c pass")
    path = data / "grammars/large/commandtalk.cfg"
    reading = {name: isolated(time_reading, path, name) for name in ("nltk", "hornbeam", "from the cache")}
    return (
        report("Reading CommandTalk", reading, "nltk", {"hornbeam": (1, 999)})
        and timings["parse"].seconds <= MAX_START_SECONDS
    )


def cores(data, folder):
    from distributed import LocalCluster

    grammar, text, train = folder / "treebank.dcg", folder / "tags.txt", data / "treebank/train"
    run([*HORNBEAM, "train", "--tags", "-o", grammar, train])
    sentences = [[tag for _, tag in tagged(tree)] for tree in read_treebank([str(train)])]
    text.write_text("".join(" ".join(tags) + "\n" for tags in sentences * 3))
    command = [*HORNBEAM, "parse", grammar, "-i", text, "--best", 1, "--format", "json"]
    pairs = [(run(command), run([*command, "--jobs", 2])) for _ in range(3)]
    timings = dict(
        zip(("one process", "--jobs 2"), map(statistics.median_low, zip(*pairs, strict=True)), strict=True)
    )
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        before = os.times()
        timings["Dask, 2 workers"] = run([*command, "--scheduler", cluster.scheduler_address])
        spent = [after - earlier for after, earlier in zip(os.times(), before, strict=True)]
    count = 3 * len(sentences)
    scheduler, client = (round(sum(part) / count * 1e6) for part in (spent[:2], spent[2:4]))
    print(f"Processor time for a sentence: {client} µs in the client, {scheduler} µs in the scheduler")
    met = report(f"{count:,} sentences of the treebank", timings, "one process", {"--jobs 2": (1.7, 999)})
    longest = max(sentences, key=len)
    threads = {f"threads={n}": isolated(time_long, grammar, longest, n) for n in (1, 2)}
    return (
        report(f"One sentence of {len(longest)} words", threads, "threads=1", {"threads=2": (1, 999)}) and met
    )


def memory(folder):
    """Each sentence has a number that no other has, which is the worst case for the tables."""
    timings = {}
    for count in (10_000, 100_000, 1_000_000):
        with open(folder / "sums.txt", "w") as stream:
            stream.writelines(f"{number} + 1\n" for number in range(count))
        grammar = ENGLISH.with_name("arithmetic.dcg")
        timings[f"{count:,} sums"] = run(
            [*HORNBEAM, "parse", grammar, "-i", folder / "sums.txt", "--limit", 0]
        )
    return report(
        "Memory", timings, "10,000 sums", {"1,000,000 sums": (0, 1.2 * timings["100,000 sums"].megabytes)}
    )


def main():
    data = arguments(__doc__).data
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HORNBEAM_CACHE"] = folder
        return 0 if all([starting(data), memory(Path(folder)), cores(data, Path(folder))]) else 1


if __name__ == "__main__":
    sys.exit(main())
