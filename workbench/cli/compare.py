"""hornbeam compare"""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, nullcontext
from itertools import chain, islice
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.wording import plural
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    input_encoding,
    load_grammar,
    must_differ,
    read_documents,
    read_sentences,
)
from hornbeam.cli.output import misuse, progress, write_page
from hornbeam.cli.reports import GrowthReport, JsonReport, Report, SentenceReport, SummedReport
from hornbeam.compare import growth
from hornbeam.compare.comparison import Comparison, Contest, Round
from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.disk.saving import write_safely
from hornbeam.parallel.workers import Workers
from hornbeam.tools.suites import read_suite

# With more sentences than this, one table sums them up.
_MAX_TABLES = 3


@click.command("compare")
@options.grammar
@options.sentences
@options.files
@click.option("--suite", metavar="FILE", help="Take the sentences of a test suite.")
@click.option("--grow", metavar="SENTENCE", help="Repeat its {braced parts}, and measure the growth.")
@click.option(
    "--upto",
    type=click.IntRange(min=1),
    default=12,
    show_default=True,
    metavar="N",
    help="The most repeats for --grow.",
)
@options.strategies
@options.language
@options.table
@options.first
@options.partial
@options.limit()
@options.timeout()
@options.jobs
@options.html
@click.option("--csv", metavar="FILE", help="Also write the results there.")
@options.output_format
@options.trust
def command(
    grammar: str,
    sentences: tuple[str, ...],
    input_file: str | None,
    files: tuple[str, ...],
    suite: str | None,
    grow: str | None,
    upto: int,
    strategies: tuple[str, ...],
    chars: bool,
    first: bool,
    limit: int,
    timeout: float | None,
    jobs: int,
    html: str | None,
    csv: str | None,
    output_format: str,
    **parser_options: Any,
) -> None:
    """Run strategies side by side: do they agree, and what does each cost?

    Without --timeout each parse gets two seconds, and a strategy that has run out of time three times
    is not tried on longer sentences.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    [SENTENCE]...: Each in quotes.
    """
    must_differ(html, grammar, input_file, suite, *files)
    must_differ(csv, grammar, input_file, suite, *files)
    loaded, kept = load_grammar(grammar), list[Round]()
    chars |= loaded.is_specification and not loaded.token_layer
    if grow is not None and (sentences or input_file or suite or files):
        misuse("--grow makes its own sentences, so give no others")
    try:
        grown = [] if grow is None else [growth.grown(grow, 1, chars)]
    except ValueError as error:
        misuse(f"--grow: {error}")
    texts = iter(grown) if grown else _texts(sentences, input_file, suite, has_files=bool(files))
    if files:
        reader = Parser(loaded, start=parser_options["start"], chars=chars, tokens=parser_options["tokens"])
        texts = chain(texts, read_documents(files, reader))
    opening = list(islice(texts, _MAX_TABLES + 1))
    if not opening:
        misuse("there is no sentence to compare on")
    done = 0
    # A process must not fork while a thread draws the progress.
    with progress() if jobs == 1 else nullcontext() as show, ExitStack() as stack:
        tell = show and (lambda now: show(f"{plural(done, 'sentence')} done; {now}"))
        contest = Contest(loaded, strategies, timeout, first, tell, chars=chars, **parser_options)
        report = _report_for(contest, output_format, limit, grow is not None, len(opening))
        if grow is not None:
            rounds = growth.grow(contest, grow, upto, chars)
        elif jobs > 1:
            # The first sentences keep their parses, for the page.
            later = stack.enter_context(Workers(jobs).map(report.run_apart, texts, batch=1))
            rounds = chain(map(contest.run, opening), later)
        else:
            rounds = map(contest.run, chain(opening, texts))
        for round in rounds:
            report.add(round)
            done += 1
            if html or csv:
                kept.append(round if done <= _MAX_TABLES else round.without_parses())
    status, comparison = report.finish(), Comparison(kept, contest.preparation)
    if csv:
        write_safely(csv, comparison.to_csv())
    if html:
        from hornbeam.pages.report import sections

        title = grow or (kept[0].text if done == 1 else plural(done, "sentence"))
        write_page(html, title, loaded, sections(contest, comparison, is_growing=grow is not None))
    sys.exit(status)


def _report_for(contest: Contest, output_format: str, limit: int, is_growing: bool, sentences: int) -> Report:
    if output_format == "json":
        return JsonReport(contest, limit, is_growing)
    if is_growing:
        return GrowthReport(contest)
    return SummedReport(contest) if sentences > _MAX_TABLES else SentenceReport(contest, sentences > 1)


def _texts(
    sentences: tuple[str, ...], input_file: str | None, suite: str | None, has_files: bool
) -> Iterator[str]:
    given = (
        read_sentences(sentences, input_file) if sentences or input_file or not (suite or has_files) else ()
    )
    cases = read_suite(read_source(suite, input_encoding())) if suite else ()
    return chain(given, (case.sentence for case in cases))
