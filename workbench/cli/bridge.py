"""hornbeam bridge: the Python side of library(hornbeam). It answers requests until its Prolog ends."""

import io
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from functools import lru_cache, partial
from itertools import chain, count, islice
from typing import Any

import click

from hornbeam.api.explanations import Explainer
from hornbeam.api.grammars import environment
from hornbeam.api.parser import Parser
from hornbeam.cli.reports import SentenceReport
from hornbeam.compare.comparison import Contest
from hornbeam.compare.timing import finished
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.analysis.token_kinds import CHARS, CODES
from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.grammar import Grammar, trusted
from hornbeam.dsl.model.terms import (
    NIL,
    Nonterminal,
    Predicate,
    String,
    Struct,
    Term,
    args_of,
    compound,
    key_of,
    list_parts,
    make_list,
)
from hornbeam.dsl.model.writer import write
from hornbeam.dsl.notations.loading import read_file
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.assist.expectations import END
from hornbeam.engine.input.document import Document, Lexeme
from hornbeam.engine.input.sentence import Atom
from hornbeam.engine.native.verdicts import SYNTAX_ERROR, GoalThrew, NoVerdict
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.result import Result
from hornbeam.prolog.compiler.block import block_text
from hornbeam.prolog.compiler.block_strategy import Program
from hornbeam.prolog.compiler.module import module_text
from hornbeam.prolog.compiler.routing import STYLES
from hornbeam.prolog.process import host, wire

_MAX_GRAMMARS, _MAX_PARSERS, _MAX_BATCH = 16, 64, 1000


@click.command("bridge", hidden=True)
def command() -> None:
    """Serve library(hornbeam) on standard input and output."""
    threading.Thread(target=host.die_with, args=(os.getppid(),), daemon=True).start()
    server, requests, replies = _Server(), wire.reader(sys.stdin.fileno()), sys.stdout.buffer
    with redirect_stdout(sys.stderr):
        while (request := wire.receive(requests)) is not None:
            reply = server.answer(request)
            if isinstance(reply, bytes):
                replies.writelines([wire.message("canonical"), reply, b". ;"])
            else:
                replies.write(wire.message(reply))
            replies.flush()


class _Server:
    """A cursor stands for the results of a parse that Prolog has not asked for yet."""

    def __init__(self) -> None:
        self._cursors: dict[str, tuple[Iterator[Term], int]] = {}
        self._names = (f"{os.getpid()}-{number}" for number in count())

    def answer(self, request: Term) -> Term | bytes:
        try:
            handler: Callable[..., Term | bytes] = getattr(self, key_of(request)[0])
            return handler(*args_of(request))
        except GrammarError as error:
            return Struct("failure", "grammar", String(str(error)))
        except NoVerdict as stop:
            return Struct("failure", "no_verdict", String(str(stop)))
        except ValueError as error:
            return Struct("failure", "query", String(str(error)))

    def check(self, handle: Struct) -> Term:
        return Struct(
            "warnings",
            make_list(String(str(note)) for note in _grammar(handle).report.notes),
        )

    def module(self, handle: Struct, strategy: str, name: str) -> Term:
        grammar = _grammar(handle)
        if strategy not in STYLES:
            raise ValueError(f"unknown strategy {strategy!r}")
        trust = handle.args[1] == "true"
        plan = Plan(trusted(grammar) if trust else grammar, start_term(grammar, None), any_start=True)
        return Struct("text", String(module_text(plan, STYLES[strategy], name, trust)))

    def compile(self, block: Struct, name: str) -> Term:
        module, file = map(wire.as_text, block.args[:2])
        asked, relations, clauses = args_of(block.args[2])
        strategy, declared = wire.as_text(asked), map(args_of, list_parts(relations)[0])
        pure = tuple(Predicate((wire.as_text(head), wire.as_integer(arity))) for head, arity in declared)
        program = Program(tuple(list_parts(clauses)[0]), pure)
        indicators, pairs = (map(args_of, list_parts(items)[0]) for items in block.args[3:])
        tabled = [Nonterminal((wire.as_text(head), wire.as_integer(arity))) for head, arity in indicators]
        rules = [(wire.as_integer(line), wire.as_text(text)) for line, text in pairs]
        try:
            return Struct("text", String(block_text(name, module, file, strategy, tabled, rules, program)))
        except GrammarError as error:
            problem = f"{error.problem}; {error.hint}" if error.hint else error.problem
            return Struct("fault", error.line or rules[0][0], String(problem))

    def compare(self, handle: Struct, start: Term, words: Term) -> Term:
        grammar = _grammar(handle)
        contest = Contest(
            grammar, None, None, False, start=_text(start, grammar), trust=handle.args[1] == "true"
        )
        with redirect_stdout(io.StringIO()) as table:
            report = SentenceReport(contest, headed=False)
            report.add(contest.run(_sentence(words, grammar)))
            report.finish()
        return Struct("text", String(table.getvalue()))

    def parse(self, handle: Struct, strategy: str, wanted: str, start: Term, words: Term) -> Term | bytes:
        grammar = _grammar(handle)
        parser = partial(_parser, grammar, strategy, _text(start, grammar), handle.args[1] == "true")
        kind = words.name if type(words) is Struct else ""
        text = wire.as_text(args_of(words)[0]) if kind in (CODES, CHARS) else None
        if text is None:
            result = parser().parse(_sentence(words, grammar))
        elif grammar.token_layer is not None:
            result = parser().parse(text)
        elif _reads_characters(grammar) and parser(kind).setup.chars:
            result = parser(kind).parse(Document(text))
        else:
            result = parser().parse([*map(ord, text)] if kind == CODES else [*map(Atom, text)])
        if not finished(result):
            raise NoVerdict(f"{result.status}: {result.message}")
        if wanted == "answers" and result and not result.is_count_deferred and result.count == 1:
            return _first_answer(result, grammar, start)
        return self._batch(_results(wanted, result, grammar, start), 1)

    def parse_file(self, handle: Struct, start: Term, path: str) -> Term | bytes:
        grammar = _grammar(handle)
        parser = _parser(
            grammar, "auto", _text(start, grammar), handle.args[1] == "true", chars=_reads_characters(grammar)
        )
        result = parser.parse_file(path, first=True)
        return _first_answer(result, grammar, start) if result else _rejection(parser, result)

    def more(self, cursor: str) -> Term:
        if cursor not in self._cursors:
            raise NoVerdict("the other results were lost when an interruption ended the Python process")
        return self._batch(*self._cursors.pop(cursor))

    def drop(self, cursor: str) -> Term:
        self._cursors.pop(cursor, None)
        return NIL

    def _batch(self, results: Iterator[Term], size: int) -> Term:
        found = list(islice(results, size + 1))
        if len(found) <= size:
            return Struct("last", make_list(found))
        self._cursors[cursor := next(self._names)] = chain(found[size:], results), min(4 * size, _MAX_BATCH)
        return Struct("some", make_list(found[:size]), cursor)


def _grammar(handle: Struct) -> Grammar:
    path, trust, load = handle.args
    serial, *lists = args_of(load)
    token_rules, layout = (tuple(map(wire.as_text, list_parts(names)[0])) for names in lists)
    return _read(wire.as_text(path), trust == "true", token_rules, layout, wire.as_text(serial))


@lru_cache(_MAX_GRAMMARS)
def _read(
    path: str, trust: bool, token_rules: tuple[str, ...], layout: tuple[str, ...], serial: str
) -> Grammar:
    """`serial` is new for each call of load_grammar/3."""
    return read_file(path, environment=environment((), trust, token_rules, layout))


@lru_cache(_MAX_PARSERS)
def _parser(
    grammar: Grammar, strategy: str, start: str, trust: bool, tokens: Any = None, chars: bool = False
) -> Parser:
    return Parser(grammar, strategy, start, chars, trust=trust, tokens=tokens)


def _reads_characters(grammar: Grammar) -> bool:
    """Whether a text is a row of characters to this grammar, as it is to phrase_from_file/2, and not of words."""
    if grammar.notation != "dcg" or grammar.token_layer is not None:
        return False
    words = grammar.terminals
    return any(type(word) is int for word in words) or all(
        type(word) is str and len(word) == 1 for word in words
    )


def _first_answer(result: Result, grammar: Grammar, start: Term) -> Term | bytes:
    assert result.parses is not None
    answer = start
    if grammar.notation == "dcg" and result.bracketed_start is None:
        if text := result.parses.first_as_text():
            return text
        answer = next(result.answers()).term
    return Struct("last", make_list([Struct("-", answer, NIL)]))


def _rejection(parser: Parser, result: Result) -> Term:
    """The parts of the error that phrase_or_error/2 throws, or of a syntax error that the grammar has thrown."""
    input, stop = result.source, result.stop
    ball = stop.ball if isinstance(stop, GoalThrew) and stop.kind == SYNTAX_ERROR else None
    if input is None or not (finished(result) or ball):
        raise NoVerdict(f"{result.status}: {result.message}")
    rejection = Explainer(parser.runners, None, lambda: parser.assistant).rejection(input, result)
    position = rejection.position or 0
    if ball:
        problem = args_of(args_of(ball)[0])[0]
    else:
        found = "end_of_input"
        if position < len(input.tokens):
            first, last = input.span(position, position + 1)
            found = input.text[first:last]
        items = {(not each.is_literal and each.text != END, each.text) for each in rejection.expected}
        # In Prolog's standard order, strings come after atoms.
        named = sorted(
            (is_description, "end_of_input" if text == END else text) for is_description, text in items
        )
        expected = (String(text) if is_description else text for is_description, text in named)
        problem = Struct("unexpected", found, make_list(item for item in expected if item != found))
    place = input.place(position)
    return Struct("rejected", problem, place.line, place.column - 1, input.offset(position))


def _text(start: Term, grammar: Grammar) -> str:
    return write(start, grammar.operators) if grammar.notation == "dcg" else str(start)


def _sentence(words: Term, grammar: Grammar) -> list[Term] | str:
    """A grammar with a token layer takes a text, as its compiled module does."""
    members = list_parts(words)[0]
    if grammar.token_layer is None:
        return [Atom(word) if type(word) is str else word for word in members]
    return "".join(map(_character, members))


def _character(word: Term) -> str:
    if type(word) is int and 0 <= word <= sys.maxunicode:
        return chr(word)
    if type(word) is str and len(word) == 1:
        return word
    raise ValueError(
        f"a grammar with a token layer takes a list of codes or chars, and {write(word)} is neither"
    )


def _results(wanted: str, result: Result, grammar: Grammar, start: Term) -> Iterator[Term]:
    if wanted == "count":
        assert result.count is not None
        yield "infinite" if result.count == math.inf else result.count
    elif result.parses is not None and wanted == "answers":
        for answer in result.parses.solutions():
            yield Struct("-", answer if grammar.notation == "dcg" else start, NIL)
    elif result.parses is not None:
        tokens = (word.token if isinstance(word, Lexeme) else word for word in result.tokens)
        leaves = {str(token) if isinstance(token, str) else write(token): token for token in tokens}
        for tree, answer in result.parses.instances():
            answer = answer if grammar.notation == "dcg" else start
            yield Struct("-", answer, _tree_term(tree, leaves))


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
