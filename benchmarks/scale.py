"""Starting, reading, several cores, a cluster, and memory over a million sentences."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Timing, arguments, clocked, isolated, report, require, require_same_results

import hornbeam
from hornbeam.learn.treebanks import read_treebank, tagged

ENGLISH = Path(__file__).parent.parent / "examples/english.dcg"
HORNBEAM = [sys.executable, "-m", "hornbeam"]
# A person is waiting for this, so it has a limit in seconds.
MAX_START_SECONDS = 0.25


def run(command, passes=1, read=lambda lines: None, **environment):
    """`read` makes the result from the lines of the output."""
    timings = []
    for _ in range(passes):
        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            child = subprocess.Popen(list(map(str, command)), stdout=output, env=os.environ | environment)
            (_, status, usage), seconds = clocked(os.wait4, child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            # Every sentence here has a parse, and a traceback has the status of a rejection.
            require(child.returncode == 0, f"status {child.returncode} from {command}")
            output.seek(0)
            megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
            timings.append(Timing(seconds, 0, megabytes, read(output)))
    return statistics.median_low(timings)


def time_counts(command, count, sentences, passes=1, **environment):
    """For a `parse` command whose sentences all have the same count."""

    def matching(lines):
        return sum(line.startswith(f"{count} parse") for line in lines)

    timing = run(command, passes, matching, **environment)
    require(timing.result == sentences, f"wrong counts from {command}")
    return timing


def best_logprobs(lines):
    return [round(json.loads(line)["logprobs"][0], 6) for line in lines]


def time_reading(path, reader):
    """Its result is the number of distinct rules."""
    import nltk

    os.environ["HORNBEAM_CACHE"] = "off" if reader == "hornbeam" else os.environ["HORNBEAM_CACHE"]
    read = (
        (lambda: nltk.CFG.fromstring(path.read_text("latin-1")))
        if reader == "nltk"
        else (lambda: hornbeam.load(path))
    )
    seconds = statistics.median(clocked(read)[1] for _ in range(3))
    return Timing(seconds, 0, result=len(set(read().productions()) if reader == "nltk" else read().rules))


def time_long(grammar, words, threads):
    parser = hornbeam.Parser(hornbeam.load(grammar), threads=threads)
    passes = [clocked(lambda: parser.parse(words).best(1)[0].logprob) for _ in range(9)]
    logprobs = {round(logprob, 6) for logprob, _ in passes}
    return Timing(statistics.median(seconds for _, seconds in passes), 0, result=logprobs)


def starting(data):
    command = [*HORNBEAM, "parse", ENGLISH, "i saw a man in the park"]
    timings = {
        "python -c pass": run([sys.executable, "-c", "pass"], 11),
        "parse": time_counts(command, 2, 1, 11),
        "parse, no cache": time_counts(command, 2, 1, 11, HORNBEAM_CACHE="off"),
    }
    report("Start-up", timings, "python -c pass")
    path = data / "grammars/large/commandtalk.cfg"
    reading = {name: isolated(time_reading, path, name) for name in ("nltk", "hornbeam", "from the cache")}
    require_same_results(reading)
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
    pairs = [
        (run(command, read=best_logprobs), run([*command, "--jobs", 2], read=best_logprobs)) for _ in range(3)
    ]
    timings = dict(
        zip(("one process", "--jobs 2"), map(statistics.median_low, zip(*pairs, strict=True)), strict=True)
    )
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        before = os.times()
        timings["Dask, 2 workers"] = run(
            [*command, "--scheduler", cluster.scheduler_address], read=best_logprobs
        )
        spent = [after - earlier for after, earlier in zip(os.times(), before, strict=True)]
    count = 3 * len(sentences)
    require(len(timings["one process"].result) == count, "a sentence has no result")
    require_same_results(timings)
    scheduler, client = (round(sum(part) / count * 1e6) for part in (spent[:2], spent[2:4]))
    print(f"Processor time for a sentence: {client} µs in the client, {scheduler} µs in the scheduler")
    met = report(f"{count:,} sentences of the treebank", timings, "one process", {"--jobs 2": (1.7, 999)})
    longest = max(sentences, key=len)
    threads = {f"threads={n}": isolated(time_long, grammar, longest, n) for n in (1, 2)}
    require_same_results(threads)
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
        timings[f"{count:,} sums"] = time_counts(
            [*HORNBEAM, "parse", grammar, "-i", folder / "sums.txt", "--limit", 0], 1, count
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
