"""hornbeam bridge: the Python side of library(hornbeam). One request comes in, and terms go out, one a line."""

import math
import sys
from collections.abc import Iterator

import click

from hornbeam.api.parser import Parser
from hornbeam.cli import options
from hornbeam.cli.inputs import (
    load_grammar,
    read_grammar,
)
from hornbeam.cli.output import Exit, misuse
from hornbeam.cli.reports import SentenceReport
from hornbeam.compare.comparison import Contest, finished
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.operators import STANDARD
from hornbeam.dsl.model.terms import NIL, Struct, Term, compound, list_parts
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.syntax.reader import read_term
from hornbeam.engine.input.sentence import Atom
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.result import Result
from hornbeam.prolog.process import wire


@click.command("bridge", hidden=True)
@options.grammar
@options.trust
def command(grammar: str, trust: bool) -> None:
    """Answer one request of library(hornbeam).

    \b
    GRAMMAR: A DCG, or a grammar in NLTK's notation.
    """
    request = read_term(sys.stdin.buffer.read().decode(), STANDARD, "<request>")
    if request == "check":
        load_grammar(grammar)
        return
    loaded = read_grammar(grammar)
    *details, start, words = request.args
    text = write(start, loaded.operators) if loaded.notation == "dcg" else str(start)
    tokens = [Atom(word) if type(word) is str else word for word in list_parts(words)[0]]
    if request.name == "compare":
        contest = Contest(loaded, None, None, False, start=text, trust=trust)
        report = SentenceReport(contest, headed=False)
        report.add(contest.run(tokens))
        report.finish()
        return
    try:
        parser = Parser(loaded, details[0], text, trust=trust)
    except ValueError as error:
        misuse(str(error))
    result = parser.parse(tokens)
    if not finished(result):
        print(f"{result.status}: {result.message}", file=sys.stderr)
        sys.exit(Exit.NO_VERDICT)
    for term in _replies(request.name, result, loaded, start):
        print(wire.request(wire.flattened(term)), end="", flush=True)


def _replies(wanted: str, result: Result, grammar: Grammar, start: Term) -> Iterator[Term]:
    if wanted == "count":
        yield "infinite" if result.count == math.inf else result.count
    elif result.parses is not None:
        leaves = {str(token) if isinstance(token, str) else write(token): token for token in result.tokens}
        for tree, answer in result.parses.instances():
            answer = answer if grammar.notation == "dcg" else start
            yield Struct("-", answer, _tree_term(tree, leaves) if wanted == "trees" else NIL)


def _tree_term(tree: Tree, leaves: dict[str, Term]) -> Term:
    """As a compiled module's parse_tree/3 gives it."""
    labels: list[str] = []
    rows: list[list[Term]] = [[]]
    for part in tree.walk():
        if isinstance(part, Tree):
            labels.append(part.label)
            rows.append([])
        elif part is None:
            children = rows.pop() or [NIL]
            rows[-1].append(compound(labels.pop(), tuple(children)))
        else:
            word = leaves.get(part, part)
            rows[-1].append(str(word) if isinstance(word, str) else word)
    return rows[0][0]
