"""The ways in which a goal can fail to give a yes or a no."""

from hornbeam.dsl.terms import Struct, Term, Var


class Thrown(Exception):
    """A Prolog exception on its way to a catch/3."""

    def __init__(self, ball: Term) -> None:
        self.ball = ball


class NeedsProlog(Exception):
    """The solver is small, and has met something that it lacks. Its argument names that."""


def error(formal: Term) -> Thrown:
    return Thrown(Struct("error", formal, Var()))


def type_error(expected: str, culprit: Term) -> Thrown:
    return error("instantiation_error" if type(culprit) is Var else Struct("type_error", expected, culprit))
