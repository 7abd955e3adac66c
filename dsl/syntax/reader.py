"""Read Prolog clauses. lark finds the tokens and the brackets; `Precedence` does the rest."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hornbeam.dsl.disk.decoding import read_source
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.dicts import keyed, make_dict
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.literals import read_number, unquote
from hornbeam.dsl.model.operators import Operators
from hornbeam.dsl.model.source import Source
from hornbeam.dsl.model.terms import (
    NIL,
    String,
    Struct,
    Term,
    Var,
    args_of,
    compound,
    is_a,
    list_parts,
    make_list,
    operands,
)
from hornbeam.dsl.syntax import faults
from hornbeam.dsl.syntax.precedence import (
    FUNCTOR,
    NAME,
    NUMBER,
    OPERAND,
    PUNCTUATION,
    OperatorExpected,
    Piece,
    Precedence,
    SyntaxFault,
)

if TYPE_CHECKING:
    from lark import Lark, Token

QUOTE_FLAGS = ("codes", "chars", "atom", "string")
# {|Syntax||Text|} is read as a term of this name, with all of it as a string.
QUASI_QUOTATION = "$quasi_quotation"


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
        self._operators = operators
        self._precedence = Precedence(operators)
        self._variables: dict[str, Var] = {}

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
        from lark import UnexpectedToken

        stream: Any = lark_parser("hornbeam.dsl.syntax", "prolog.lark").parse_interactive(text)
        state = stream.parser_state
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
                    state.feed_token(token)
            except UnexpectedToken:
                fault = faults.unbalanced(self.source, tokens)
            if token.type == "END":
                try:
                    read = _unread(fault, tokens) if fault else self._read(stream.feed_eof(token), tokens)
                except GrammarError as error:
                    read = _unread(error, tokens)
                del state.state_stack[1:], state.value_stack[:]
                yield read
                tokens, fault = [], None
        if tokens or fault:
            # A file that ends within a rule may have been cut short, so any nonterminal may have lost rules.
            is_rule = "-->" in tokens
            yield Unread(
                fault or faults.unfinished(self.source, tokens),
                [] if is_rule else faults.head_names(tokens),
                is_rule,
            )

    def _read(self, items: list[Any], tokens: "list[Token]") -> Read:
        term, place = self._clause(items), self.source.place(tokens[0].start_pos or 0)
        if len(tokens) > limits.NESTING and _nesting(term) > limits.NESTING:
            raise self.source.error(place, f"this clause is nested more than {limits.NESTING:,} deep")
        return Read(term, place)

    def _clause(self, items: list[Any]) -> Term:
        self._variables = {}
        # Brackets are finished innermost first, without recursion.
        opened: list[tuple[list[Any], Iterator[Any], list[Piece]]] = [(items, iter(items[:-1]), [])]
        try:
            while True:
                group, rest, pieces = opened[-1]
                for item in rest:
                    if type(item) is list:
                        opened.append((item, iter(item[1:-1]), []))
                        break
                    pieces.append(self._token(item))
                else:
                    if group is items:
                        return self._term(pieces, items[-1].start_pos)
                    piece = self._bracket(group[0], pieces, group[-1])
                    opened.pop()
                    _append_bracket(opened[-1][2], piece, group[0], self._operators)
        except SyntaxFault as fault:
            raise self.source.error(*fault.args) from None
        except OperatorExpected as fault:
            closer = str(opened[-1][0][-1])
            raise faults.missing_operator(self.source, fault.before, fault.after, closer) from None

    def _token(self, token: "Token") -> Piece:
        kind, text, start = token.type, token.value, token.start_pos or 0
        end = start + len(text)
        if kind == "VARIABLE" or (kind == "NAME" and _is_capital(text[0])):
            variable = self._variables.get(text) or Var(text)
            if text != "_":
                self._variables[text] = variable
            return Piece(OPERAND, variable, start, end)
        if kind == "NAME":
            return Piece(NAME, text, start, end)
        if kind == "QUASI_QUOTATION":
            return Piece(OPERAND, Struct(QUASI_QUOTATION, String(text)), start, end)
        try:
            if kind == "NUMBER":
                return Piece(NUMBER, read_number(text), start, end)
            if kind == "QUOTED":
                return Piece(OPERAND, self._quoted(text), start, end)
        except ValueError as error:
            hint = "write \\\\ for a backslash" if "escape" in str(error) else ""
            raise SyntaxFault(start, str(error), hint) from None
        return Piece(PUNCTUATION, text, start, end)

    def _quoted(self, quoted: str) -> Term:
        text = unquote(quoted)
        meaning = {"'": "atom", "`": self.back_quotes, '"': self.double_quotes}[quoted[0]]
        if meaning == "atom":
            return text
        if meaning == "string":
            return String(text)
        return make_list(text if meaning == "chars" else map(ord, text))

    def _term(self, pieces: list[Piece], end: int) -> Term:
        if len(pieces) == 1 and pieces[0].kind != PUNCTUATION:
            return pieces[0].term
        if not pieces:
            raise SyntaxFault(end, f"expected a term before '{self.source.text[end]}'")
        return self._precedence.resolve(pieces)

    def _arguments(self, pieces: list[Piece], end: int) -> list[Term]:
        terms, first = [], 0
        for at, piece in enumerate(pieces):
            if piece.kind == PUNCTUATION and piece.term == ",":
                terms.append(self._term(pieces[first:at], piece.start))
                first = at + 1
        return [*terms, self._term(pieces[first:], end)]

    def _bracket(self, opener: "Token", pieces: list[Piece], closer: "Token") -> Piece:
        start, end = opener.start_pos or 0, closer.start_pos or 0
        kind, operand = OPERAND, None
        term: Term
        if opener.type == "FUNCTOR":
            name = self._functor(opener.value[:-1], start)
            term = compound(name, tuple(self._arguments(pieces, end)) if pieces else ())
            kind = FUNCTOR if pieces and opener.value[0] != "'" else OPERAND
            if kind == FUNCTOR and name in self._operators.infix:
                with suppress(SyntaxFault, OperatorExpected):
                    operand = self._term(pieces, end)
        elif opener.type == "OPEN_LIST":
            term = self._list(pieces, end)
        elif opener.type == "OPEN_CURLY":
            term = Struct("{}", self._term(pieces, end)) if pieces else "{}"
        else:
            term = self._term(pieces, end)
        return Piece(kind, term, start, end + 1, operand)

    def _functor(self, name: str, start: int) -> str:
        if _is_capital(name[0]):
            raise SyntaxFault(start, f"{name} is a variable, so it cannot have arguments", faults.CAPITAL)
        try:
            return unquote(name) if name[0] == "'" else name
        except ValueError as error:
            raise SyntaxFault(start, str(error)) from None

    def _list(self, pieces: list[Piece], end: int) -> Term:
        if not pieces:
            return NIL
        marks = [at for at, piece in enumerate(pieces) if piece.kind == PUNCTUATION]
        bar = next((at for at in marks if pieces[at].term == "|"), None)
        if bar is None:
            return make_list(self._arguments(pieces, end))
        if bar != marks[-1]:
            raise SyntaxFault(pieces[marks[-1]].start, "expected ']' after the tail of a list")
        return make_list(self._arguments(pieces[:bar], pieces[bar].start), self._term(pieces[bar + 1 :], end))


def _is_capital(char: str) -> bool:
    """A circled capital is a symbol."""
    return char.isupper() and char.isalnum()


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


def _nesting(term: Term) -> int:
    """A last argument does not count, as lists and bodies grow there and nothing recurses on it."""
    deepest, todo = 0, [(term, 0)]
    while todo:
        part, depth = todo.pop()
        deepest = max(deepest, depth)
        todo += ((arg, depth + (at > 0)) for at, arg in enumerate(reversed(args_of(part))))
    return deepest


def _append_bracket(pieces: list[Piece], bracket: Piece, opener: "Token", operators: Operators) -> None:
    """Curly brackets that touch an atom or a variable make a dict, unless that atom is an operator there."""
    tag = pieces[-1] if pieces and opener.type == "OPEN_CURLY" and pieces[-1].end == bracket.start else None
    if tag is None or type(tag.term) not in (str, Var) or tag.kind == PUNCTUATION:
        pieces.append(bracket)
        return
    pairs = keyed(operands(bracket.term.args[0], ","), ":") if is_a(bracket.term, "{}", 1) else []
    if pairs is None or (
        tag.kind == NAME and tag.term != "#" and (tag.term in operators or tag.term in ("!", ";"))
    ):
        pieces.append(bracket)
        return
    keys = [key for key, _ in pairs]
    if len(set(keys)) < len(keys):
        raise SyntaxFault(bracket.start, f"this dict has the key {max(keys, key=keys.count)} twice")
    pieces[-1] = Piece(OPERAND, make_dict(tag.term, pairs), tag.start, bracket.end)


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
