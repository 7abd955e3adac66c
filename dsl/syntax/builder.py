"""From the tokens of a clause, whose brackets match, to its term."""

from typing import Any

import cython
from cython.cimports.hornbeam.dsl.syntax.scanner import (
    CLOSE,
    FUNCTOR,
    NAME,
    NUMBER,
    OPEN_CURLY,
    OPEN_FUNCTOR,
    OPEN_LIST,
    OPERAND,
    PUNCTUATION,
    QUASI_QUOTATION,
    VARIABLE,
)

from hornbeam.dsl.model.dicts import DOT, keyed, make_dict
from hornbeam.dsl.model.literals import read_number, unquote
from hornbeam.dsl.model.operators import Operator, Operators
from hornbeam.dsl.model.terms import (
    CONS,
    NIL,
    String,
    Struct,
    Term,
    Var,
    compound,
    is_a,
    key_of,
    make_list,
    operands,
)
from hornbeam.dsl.syntax.faults import CAPITAL
from hornbeam.dsl.syntax.scanner import Piece

# {|Syntax||Text|} is read as a term of this name, with all of it as a string.
QUASI_QUOTATION_NAME = "$quasi_quotation"
_DOT_OPERATOR = Operator(100, 100, 99)


class SyntaxFault(Exception):
    """A syntax error at an offset. The reader, which knows the source, makes it a GrammarError."""

    def __init__(self, offset: int, problem: str, hint: str = "") -> None:
        super().__init__(offset, problem, hint)


class OperatorExpected(Exception):
    """Two operands stand side by side, within the bracket or the clause that `closer` ends."""

    def __init__(self, before: Piece, after: Piece) -> None:
        self.before, self.after, self.closer = before, after, "."


class Precedence:
    """Dijkstra's shunting yard, with SWI-Prolog's reading of an operator that lacks operands."""

    pieces: list[Piece]
    at: int
    # Terms with their priorities.
    operands: list[tuple[Term, int]]
    # The operators whose right operands have not ended yet, each with its name, arity and offset.
    pending: list[tuple[Operator, str, int, int]]

    def __init__(self, operators: Operators) -> None:
        self.operators = operators

    def resolve(self, pieces: list[Piece]) -> Term:
        self.pieces, self.at, self.operands, self.pending = pieces, 0, [], []
        wants_operand = True
        while self.at < len(pieces):
            wants_operand = self.take_operand() if wants_operand else self.take_operator()
        if wants_operand:
            raise SyntaxFault(pieces[-1].end, f"expected a term after '{self.pending[-1][1]}'")
        self.reduce(1200)
        return self.operands[0][0]

    def take_operand(self) -> bool:
        """Take an operand or a prefix operator, and say whether an operand is due."""
        piece = self.pieces[self.at]
        self.at += 1
        if piece.kind == PUNCTUATION:
            raise SyntaxFault(piece.start, f"expected a term before '{piece.term}'")
        if piece.kind == NAME and self.at < len(self.pieces):
            following = self.pieces[self.at]
            if piece.term == "-" and following.kind == NUMBER and following.start == piece.end:
                self.operands.append((-following.term, 0))
                self.at += 1
                return False
            prefix = self.operators.prefix.get(piece.term)
            if prefix and self.starts_term(self.at):
                self.pending.append((prefix, piece.term, 1, piece.start))
                return True
        self.operands.append((piece.term, 0))
        return False

    def starts_term(self, at: int) -> bool:
        piece = self.pieces[at]
        if piece.kind != NAME:
            return piece.kind != PUNCTUATION
        if piece.term in self.operators.prefix or piece.term not in self.operators.infix:
            return True
        # An infix operator is an operand only if it has nothing to its right.
        return at + 1 == len(self.pieces) or self.pieces[at + 1].kind == PUNCTUATION

    def take_operator(self) -> bool:
        """Take an infix or postfix operator, and say whether an operand is due."""
        piece = self.pieces[self.at]
        self.at += 1
        if piece.kind in (NAME, FUNCTOR, PUNCTUATION):
            name = piece.term.name if piece.kind == FUNCTOR else piece.term
            infix = self.operators.infix.get(name)
            postfix = self.operators.postfix.get(name) if piece.kind == NAME else None
            if postfix and not (infix and self.at < len(self.pieces) and self.starts_term(self.at)):
                self.reduce(postfix.left)
                operand = self.pop(postfix.left, piece.start)
                self.operands.append((compound(name, (operand,)), postfix.priority))
                return False
            if name == ".":
                name, infix = DOT, _DOT_OPERATOR
            if infix:
                self.reduce(infix.left)
                self.pending.append((infix, name, 2, piece.start))
                if piece.kind != FUNCTOR:
                    return True
                # In X=(a,b) the bracket touches the operator, but is its right operand.
                if piece.operand is None:
                    raise SyntaxFault(piece.start, f"the bracket after '{name}' does not hold one term")
                self.operands.append((piece.operand, 0))
                return False
        raise OperatorExpected(self.pieces[self.at - 2], piece)

    def reduce(self, priority: int) -> None:
        while self.pending and self.pending[-1][0].priority <= priority:
            operator, name, arity, offset = self.pending.pop()
            right = self.pop(operator.right, offset)
            args = (self.pop(operator.left, offset), right) if arity == 2 else (right,)
            self.operands.append((compound(name, args), operator.priority))

    def pop(self, highest: int, offset: int) -> Term:
        term, priority = self.operands.pop()
        if priority <= highest:
            return term
        name, hint = key_of(term)[0], "put brackets around the inner term"
        if name in ("-->", ":-") and not self.pending:
            hint = "is a full stop missing at the end of the clause before?"
        raise SyntaxFault(offset, f"the priority of '{name}' clashes with that of the operator here", hint)


class TermBuilder:
    """Keeps a stack of pieces, on which each closing bracket leaves one piece for all that it holds.

    A method that takes `first` and `last` reads that range of the stack. `end` is the token after it.
    """

    pieces: list[Piece]
    variables: dict[str, Var]

    def __init__(self, operators: Operators) -> None:
        self.operators, self.precedence = operators, Precedence(operators)

    def build(self, tokens: list[Piece], double_quotes: str, back_quotes: str) -> Any:
        """The last token is the full stop. The tokens are changed, so they cannot be used again."""
        self.pieces, self.variables = [], {}
        self.double_quotes, self.back_quotes = double_quotes, back_quotes
        opened = []
        try:
            for token in tokens:
                if token.kind < PUNCTUATION:
                    self.evaluate(token)
                if token.kind != CLOSE:
                    self.pieces.append(token)
                    if OPEN_FUNCTOR <= token.kind <= OPEN_CURLY:
                        opened.append(len(self.pieces))
                elif opened:
                    first = opened.pop()
                    opener = self.pieces[first - 1]
                    self.close(opener, first, token)
            return self.term(0, len(self.pieces), token)
        except OperatorExpected as fault:
            fault.closer = token.term
            raise

    def piece(self, at: int) -> Piece:
        return self.pieces[at]

    def evaluate(self, token: Piece) -> None:
        """Replace the text of a token with its term."""
        text = token.term
        if token.kind == VARIABLE or (token.kind == NAME and _is_capital(text[0])):
            token.kind, token.term = OPERAND, self.variables.get(text) or Var(text)
            if text != "_":
                self.variables[text] = token.term
        elif token.kind == QUASI_QUOTATION:
            token.kind, token.term = OPERAND, Struct(QUASI_QUOTATION_NAME, String(text))
        elif token.kind == NUMBER and len(text) < 19 and text.isdigit():
            token.term = int(text)
        elif token.kind != NAME:
            try:
                if token.kind == NUMBER:
                    token.term = read_number(text)
                else:
                    token.kind, token.term = OPERAND, self.quoted(text)
            except ValueError as error:
                hint = "write \\\\ for a backslash" if "escape" in str(error) else ""
                raise SyntaxFault(token.start, str(error), hint) from None

    def quoted(self, quoted: str) -> Term:
        text = unquote(quoted)
        meaning = "atom" if quoted[0] == "'" else self.back_quotes if quoted[0] == "`" else self.double_quotes
        if meaning == "atom":
            return text
        if meaning == "string":
            return String(text)
        return make_list(text if meaning == "chars" else map(ord, text))

    def term(self, first: int, last: int, end: Piece) -> Any:
        if last - first == 1 and self.piece(first).kind != PUNCTUATION:
            return self.piece(first).term
        if first == last:
            raise SyntaxFault(end.start, f"expected a term before '{end.term}'")
        return self.precedence.resolve(self.pieces[first:last])

    def arguments(self, first: int, last: int, end: Piece) -> list[Term]:
        terms = []
        for at in range(first, last):
            piece = self.pieces[at]
            if piece.kind == PUNCTUATION and piece.term == ",":
                terms.append(self.term(first, at, piece))
                first = at + 1
        terms.append(self.term(first, last, end))
        return terms

    def close(self, opener: Piece, first: int, end: Piece) -> None:
        """Make the opener the piece for its whole bracket."""
        last, kind = len(self.pieces), opener.kind
        opener.kind, opener.end = OPERAND, end.end
        if kind == OPEN_FUNCTOR:
            name = opener.term
            if _is_capital(name[0]):
                raise SyntaxFault(opener.start, f"{name} is a variable, so it cannot have arguments", CAPITAL)
            if name[0] == "'":
                name = _unquoted_name(name, opener.start)
            elif first < last:
                opener.kind = FUNCTOR
            opener.term = compound(name, tuple(self.arguments(first, last, end)) if first < last else ())
            if opener.kind == FUNCTOR and name in self.operators.infix:
                try:
                    opener.operand = self.term(first, last, end)
                except (SyntaxFault, OperatorExpected):
                    opener.operand = None
        elif kind == OPEN_LIST:
            opener.term = self.list_term(first, last, end) if first < last else NIL
        elif kind == OPEN_CURLY:
            opener.term = compound("{}", (self.term(first, last, end),)) if first < last else "{}"
        else:
            opener.term = self.term(first, last, end)
        del self.pieces[first:]
        if kind == OPEN_CURLY and first > 1:
            self.join_dict()

    def list_term(self, first: int, last: int, end: Piece) -> Term:
        bar = mark = last
        for at in range(first, last):
            if self.piece(at).kind == PUNCTUATION:
                mark = at
                if bar == last and self.piece(at).term == "|":
                    bar = at
        if bar not in (last, mark):
            raise SyntaxFault(self.piece(mark).start, "expected ']' after the tail of a list")
        items = self.arguments(first, bar, end if bar == last else self.piece(bar))
        term: Term = NIL if bar == last else self.term(bar + 1, last, end)
        while items:
            term = compound(CONS, (items.pop(), term))
        return term

    def join_dict(self) -> None:
        """Curly brackets that touch an atom or a variable make a dict, unless that atom is an operator there."""
        tag, bracket = self.pieces[-2], self.pieces[-1]
        if tag.end != bracket.start or type(tag.term) not in (str, Var) or tag.kind not in (NAME, OPERAND):
            return
        if tag.kind == NAME and tag.term != "#" and (tag.term in self.operators or tag.term in ("!", ";")):
            return
        pairs = keyed(operands(bracket.term.args[0], ","), ":") if is_a(bracket.term, "{}", 1) else []
        if pairs is None:
            return
        keys = [pair[0] for pair in pairs]
        if len(set(keys)) < len(keys):
            raise SyntaxFault(bracket.start, f"this dict has the key {max(keys, key=keys.count)} twice")
        tag.kind, tag.term, tag.end = OPERAND, make_dict(tag.term, pairs), bracket.end
        self.pieces.pop()


def _unquoted_name(name: str, offset: int) -> str:
    try:
        return unquote(name)
    except ValueError as error:
        raise SyntaxFault(offset, str(error)) from None


def _is_capital(char: str) -> bool:
    """A circled capital is a symbol."""
    return char.isupper() and char.isalnum()


def nesting(term: Term) -> int:
    """A last argument does not count, as lists and bodies grow there and nothing recurses on it."""
    deepest, todo = 0, [(term, 0)]
    while todo:
        term, depth = todo.pop()
        while type(term) is Struct and cython.cast(Struct, term).args:
            args = cython.cast(Struct, term).args
            deepest = max(deepest, depth + (len(args) > 1))
            for at in range(len(args) - 1):
                if type(args[at]) is Struct:
                    todo.append((args[at], depth + 1))
            term = args[-1]
    return deepest
