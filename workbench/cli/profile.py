"""hornbeam profile"""

import math
import os
import sys
import textwrap
from itertools import chain
from typing import Any

import click

from hornbeam.api.parser import Parser
from hornbeam.api.wording import large_count, outcome, plural, shortened
from hornbeam.cli import options
from hornbeam.cli.inputs import load_grammar, must_differ, read_documents, read_sentences
from hornbeam.cli.output import complain, exit_for, misuse, print_json, print_table, progress, write_page
from hornbeam.cli.results import terminal_width
from hornbeam.profiling.entry import profile
from hornbeam.profiling.profile import Profile, Row


@click.command("profile")
@options.grammar
@options.sentences
@options.files
@options.language
@options.tokenising
@options.first
@options.partial
@options.limit(20, help="The most nonterminals to show, except in JSON.")
@options.timeout()
@options.html
@options.output_format
@options.trust
def command(
    grammar: str,
    sentences: tuple[str, ...],
    input_file: str | None,
    files: tuple[str, ...],
    limit: int,
    html: str | None,
    output_format: str,
    **given: Any,
) -> None:
    """Show where backtracking repeats its work, and what to table or to cut.

    \b
    GRAMMAR: A DCG, or a grammar in another notation.
    [SENTENCE]...: Each in quotes.
    """
    must_differ(html, grammar, input_file, *files)
    loaded = load_grammar(grammar)
    reader = Parser(
        loaded, "descent", given["start"], given["chars"], trust=given["trust"], tokens=given["tokens"]
    )
    lines = read_sentences(sentences, input_file) if sentences or input_file or not files else ()
    if not (texts := list(chain(lines, read_documents(files, reader)))):
        misuse("there is no sentence to profile")
    with progress() as show:
        show("profiling")
        found = profile(loaded, texts, **given)
        show("choosing what to table")
        rows = list(found)
        show("trying the advice")
        paragraphs = found.paragraphs if html or output_format == "text" else []
    for text, result in zip(texts, found.results, strict=True):
        if not result:
            complain(str(result.message) if result.file else f"{shortened(text, 60)}: {outcome(result)}")
    if output_format == "json":
        for row in rows:
            print_json(
                {name: "infinite" if value == math.inf else value for name, value in row._asdict().items()}
            )
    else:
        _print_rows(found, rows, limit)
        for paragraph in paragraphs:
            print(f"\n{paragraph._replace(text=_wrapped(paragraph.text))}")
    if html:
        from hornbeam.pages.profile import section

        title = os.path.basename(getattr(texts[0], "name", "")) or texts[0]
        write_page(
            html, plural(len(texts), "input") if texts[1:] else title, loaded, {"Profile": section(found)}
        )
    sys.exit(max(map(exit_for, found.results)))


def _print_rows(found: Profile, rows: list[Row], limit: int) -> None:
    cells = (
        [row.nonterminal, *map(large_count, row[1:5]), "yes" if row.table else ""] for row in rows[:limit]
    )
    print_table([list(Row._fields), *cells])
    if len(rows) > limit:
        print(f"and {len(rows) - limit:,} more; --limit N shows them")
    print(f"\n{_wrapped(found.summary)}")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, min(terminal_width(), 110), break_long_words=False, break_on_hyphens=False)
