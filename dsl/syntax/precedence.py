"""Operator precedence: from a flat run of operands and operators to one term."""

from typing import NamedTuple

from hornbeam.dsl.model.dicts import DOT
from hornbeam.dsl.model.operators import Operator, Operators
from hornbeam.dsl.model.terms import NUMBERS, Term, compound, key_of

# What a piece is. Only a name, a functor or punctuation can be an operator.
OPERAND, NAME, NUMBER, FUNCTOR, PUNCTUATION = range(5)
_DOT_OPERATOR = Operator(100, 100, 99)


class Piece(NamedTuple):
    """A token or a finished bracket, with its extent in the source."""

    kind: int
    term: Term
    start: int
    end: int
    # Of a functor that may be an infix operator: all that its bracket holds, read as one term.
    operand: Term | None = None


class SyntaxFault(Exception):
    """A syntax error at an offset. The reader, which knows the source, makes it a GrammarError."""

    def __init__(self, offset: int, problem: str, hint: str = "") -> None:
        super().__init__(offset, problem, hint)


class OperatorExpected(Exception):
    """Two operands stand side by side."""

    def __init__(self, before: Piece, after: Piece) -> None:
        self.before, self.after = before, after


class _Pending(NamedTuple):
    """An operator on the stack, whose right operand has not ended yet."""

    name: str
    operator: Operator
    arity: int
    offset: int


class Precedence:
    """Dijkstra's shunting yard, with SWI-Prolog's reading of an operator that lacks operands."""

    def __init__(self, operators: Operators) -> None:
        self._operators = operators
        self._operands: list[tuple[Term, int]] = []
        self._pending: list[_Pending] = []

    def resolve(self, pieces: list[Piece]) -> Term:
        self._operands, self._pending = [], []
        want_operand = True
        at = 0
        while at < len(pieces):
            if want_operand:
                at, want_operand = self._operand(pieces, at)
            else:
                at, want_operand = at + 1, self._operator(pieces, at)
        if want_operand:
            last = self._pending[-1]
            raise SyntaxFault(pieces[-1].end, f"expected a term after '{last.name}'")
        self._reduce(1200)
        return self._operands[0][0]

    def _operand(self, pieces: list[Piece], at: int) -> tuple[int, bool]:
        """Take an operand or a prefix operator; say where to go on, and if an operand is due."""
        piece = pieces[at]
        if piece.kind == PUNCTUATION:
            raise SyntaxFault(piece.start, f"expected a term before '{piece.term}'")
        if piece.kind == NAME and at + 1 < len(pieces):
            name, following = key_of(piece.term)[0], pieces[at + 1]
            if name == "-" and following.kind == NUMBER and following.start == piece.end:
                assert isinstance(following.term, NUMBERS)
                self._operands.append((-following.term, 0))
                return at + 2, False
            prefix = self._operators.prefix.get(name)
            if prefix and self._starts_term(pieces, at + 1):
                self._pending.append(_Pending(name, prefix, 1, piece.start))
                return at + 1, True
        self._operands.append((piece.term, 0))
        return at + 1, False

    def _starts_term(self, pieces: list[Piece], at: int) -> bool:
        piece, operators = pieces[at], self._operators
        if piece.kind != NAME:
            return piece.kind != PUNCTUATION
        if piece.term in operators.prefix or piece.term not in operators.infix:
            return True
        # An infix operator is an operand only if it has nothing to its right.
        return at + 1 == len(pieces) or pieces[at + 1].kind == PUNCTUATION

    def _operator(self, pieces: list[Piece], at: int) -> bool:
        """Take an infix or postfix operator; say if an operand is due."""
        piece = pieces[at]
        if piece.kind in (NAME, FUNCTOR, PUNCTUATION):
            name = key_of(piece.term)[0]
            infix = self._operators.infix.get(name)
            postfix = self._operators.postfix.get(name) if piece.kind == NAME else None
            if postfix and not (infix and at + 1 < len(pieces) and self._starts_term(pieces, at + 1)):
                self._reduce(postfix.left)
                operand = self._take(postfix.left, piece.start)
                self._operands.append((compound(name, (operand,)), postfix.priority))
                return False
            if name == ".":
                name, infix = DOT, _DOT_OPERATOR
            if infix:
                self._reduce(infix.left)
                self._pending.append(_Pending(name, infix, 2, piece.start))
                if piece.kind != FUNCTOR:
                    return True
                # In X=(a,b) the bracket touches the operator, but is its right operand.
                if piece.operand is None:
                    raise SyntaxFault(piece.start, f"the bracket after '{name}' does not hold one term")
                self._operands.append((piece.operand, 0))
                return False
        raise OperatorExpected(pieces[at - 1], piece)

    def _reduce(self, priority: int) -> None:
        while self._pending and self._pending[-1].operator.priority <= priority:
            name, operator, arity, offset = self._pending.pop()
            args: tuple[Term, ...] = (self._take(operator.right, offset),)
            if arity == 2:
                args = (self._take(operator.left, offset), *args)
            self._operands.append((compound(name, args), operator.priority))

    def _take(self, highest: int, offset: int) -> Term:
        term, priority = self._operands.pop()
        if priority > highest:
            raise _clash(key_of(term)[0], offset, self._pending)
        return term


def _clash(name: str, offset: int, pending: list[_Pending]) -> SyntaxFault:
    hint = "put brackets around the inner term"
    if name in ("-->", ":-") and not pending:
        hint = "is a full stop missing at the end of the clause before?"
    return SyntaxFault(offset, f"the priority of '{name}' clashes with that of the operator here", hint)
