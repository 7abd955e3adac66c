"""Read Prolog clauses. lark defines the tokens and brackets, and reads what the scanner leaves to it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.operators import Operators
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import NIL, Term, list_parts
from hornbeam.dsl.syntax import builder, faults
from hornbeam.dsl.syntax.builder import OperatorExpected, SyntaxFault, TermBuilder, nesting
from hornbeam.dsl.syntax.scanner import Piece, Scanner, piece_for

if TYPE_CHECKING:
    from lark import Lark, Token

QUOTE_FLAGS = ("codes", "chars", "atom", "string")
QUASI_QUOTATION = builder.QUASI_QUOTATION_NAME


class Read(NamedTuple):
    """A clause, and where it begins."""

    term: Term
    place: Place


class Unread(NamedTuple):
    """A clause with a syntax error. It has several heads if a full stop is missing."""

    error: GrammarError
    head_names: list[str]
    is_rule: bool


@cache
def lark_parser(package: str, name: str, lexer: Literal["basic", "contextual"] = "basic") -> "Lark":
    """A parser whose result is nested lists of tokens."""
    from lark import Lark, Transformer

    class Lists(Transformer[Any, Any]):
        """Makes each node of the parse tree the list of its children."""

        def group(self, children: list[Any]) -> list[Any]:
            return children

        start = rule = category = sequence = group

    text = read_source(os.path.join(import_module(package).__path__[0], name)).text
    return Lark(text, parser="lalr", lexer=lexer, transformer=Lists())


class Reader:
    """Yields one clause at a time, so that a directive can change how the next is read."""

    def __init__(self, source: Source, operators: Operators, double_quotes: str = "string") -> None:
        self.source = source
        self.double_quotes = double_quotes
        self.back_quotes = "codes"
        self._builder = TermBuilder(operators)

    def __iter__(self) -> Iterator[Read]:
        for read in self._clauses(self.source.text):
            if isinstance(read, Unread):
                raise read.error
            yield read

    def program(self) -> Iterator[Read | Unread]:
        """A first line that begins with # is a comment. After a syntax error, reading resumes at the full stop."""
        text = self.source.text
        comment = len(text.partition("\n")[0]) if text.startswith("#") else 0
        return self._clauses(" " * comment + text[comment:])

    def _clauses(self, text: str) -> Iterator[Read | Unread]:
        scanner, at = Scanner(text), 0
        while (at := scanner.after_layout(at)) < len(text):
            read: Read | Unread | None = None
            if tokens := scanner.clause(at):
                with suppress(GrammarError):
                    read, at = self._read(tokens), tokens[-1].end
            if read is None:
                read, at = self._read_with_lark(text, at)
            yield read

    def _read_with_lark(self, text: str, start: int) -> tuple[Read | Unread, int]:
        """Return the clause at an offset, and the offset at which it ends."""
        from lark import UnexpectedToken

        stream: Any = lark_parser("hornbeam.dsl.syntax", "prolog.lark").parse_interactive(text)
        stream.lexer_thread.state.line_ctr.char_pos = start
        fault: GrammarError | None = None
        tokens: list[Token] = []
        for token in _tokens(stream):
            if isinstance(token, int):
                fault = fault or faults.stray_character(self.source, token, tokens)
                # No full stop can be trusted after a quote or a comment that is never closed.
                if text.startswith(("'", '"', "`", "/*"), token):
                    raise fault
                continue
            tokens.append(token)
            try:
                if fault is None:
                    stream.parser_state.feed_token(token)
            except UnexpectedToken:
                fault = faults.unbalanced(self.source, tokens)
            if token.type == "END":
                pieces = [piece_for(each.type, each.value, each.start_pos or 0) for each in tokens]
                try:
                    return _unread(fault, tokens) if fault else self._read(pieces), pieces[-1].end
                except GrammarError as error:
                    return _unread(error, tokens), pieces[-1].end
        # A file that ends within a rule may have been cut short, so any nonterminal may have lost rules.
        is_rule = "-->" in tokens
        fault = fault or faults.unfinished(self.source, tokens)
        return Unread(fault, [] if is_rule else faults.head_names(tokens), is_rule), len(text)

    def _read(self, tokens: list[Piece]) -> Read:
        place = self.source.place(tokens[0].start)
        try:
            term = self._builder.build(tokens, self.double_quotes, self.back_quotes)
        except SyntaxFault as fault:
            raise self.source.error(*fault.args) from None
        except OperatorExpected as fault:
            raise faults.missing_operator(self.source, fault.before, fault.after, fault.closer) from None
        if len(tokens) > limits.NESTING and nesting(term) > limits.NESTING:
            raise self.source.error(place, f"this clause is nested more than {limits.NESTING:,} deep")
        return Read(term, place)


def _tokens(stream: Any) -> "Iterator[Token | int]":
    """In place of a character that begins no token, its offset."""
    from lark import UnexpectedCharacters

    while True:
        try:
            yield from stream.lexer_thread.lex(stream.parser_state)
            return
        except UnexpectedCharacters as error:
            yield error.pos_in_stream or 0
            stream.lexer_thread.state.line_ctr.feed(error.char)


def _unread(error: GrammarError, tokens: "list[Token]") -> Unread:
    return Unread(error, faults.head_names(tokens), "-->" in tokens)


def read_term(text: str, operators: Operators, name: str, double_quotes: str = "string") -> Term:
    """The one term in a text, whose full stop is optional."""
    text = text.strip()
    has_stop = text.endswith(".") and not text.endswith(("..", "0'."))
    source = Source(text if has_stop else text + " .", name)
    if not text:
        raise GrammarError("expected a term", Place(name, 0, 0))
    clauses = list(Reader(source, operators, double_quotes))
    if len(clauses) != 1:
        raise source.error(clauses[1].place if clauses else 0, "expected one term")
    return clauses[0].term


def read_list(text: str, operators: Operators, name: str, double_quotes: str) -> list[Term]:
    """The items of the one list in a text, with its characters as they stand. An empty text has none."""
    source = Source("", name)
    stop = "\n." if "%" in text.rpartition("\n")[2] else " ."
    source.text = text if text.rstrip().endswith(".") else text + stop
    clauses = list(Reader(source, operators, double_quotes)) if text.strip() else [Read(NIL, source.place(0))]
    items, tail = list_parts(clauses[0].term) if clauses else ([], None)
    if tail is not NIL or len(clauses) > 1:
        place = clauses[min(1, len(clauses) - 1)].place if clauses else 0
        raise source.error(
            place, "expected one Prolog list", "write the tokens as in [num(9), op(-), num(4)]"
        )
    return items


def item_offsets(text: str) -> list[int]:
    """Where each item begins in a text that `read_list` has taken, and then where the list ends."""
    offsets, depth, is_next = [], 0, False
    for token in lark_parser("hornbeam.dsl.syntax", "prolog.lark").lex(text):
        depth -= token.type.startswith("CLOSE")
        if is_next or (not depth and token.type == "CLOSE_LIST"):
            offsets.append(token.start_pos or 0)
        is_next = (depth, token.type) in ((0, "OPEN_LIST"), (1, "COMMA"))
        depth += token.type.startswith(("OPEN", "FUNCTOR"))
    return offsets
