"""The ways in which a goal can fail to give a yes or a no."""

from hornbeam.dsl.model.terms import Struct, Term, Var


class Thrown(Exception):
    """A Prolog exception on its way to a catch/3."""

    def __init__(self, ball: Term) -> None:
        self.ball = ball


class NeedsProlog(Exception):
    """The solver has met something that only SWI-Prolog can do. Its argument names that."""


def error(formal: Term) -> Thrown:
    return Thrown(Struct("error", formal, Var()))


def instantiation_error() -> Thrown:
    return error("instantiation_error")


def type_error(expected: Term, culprit: Term) -> Thrown:
    """A variable is of no wrong type: it is not instantiated enough."""
    return instantiation_error() if type(culprit) is Var else error(Struct("type_error", expected, culprit))


def domain_error(expected: Term, culprit: Term) -> Thrown:
    return instantiation_error() if type(culprit) is Var else error(Struct("domain_error", expected, culprit))


def evaluation_error(kind: str) -> Thrown:
    return error(Struct("evaluation_error", kind))


def representation_error(kind: str) -> Thrown:
    return error(Struct("representation_error", kind))


def syntax_error(kind: Term) -> Thrown:
    return error(Struct("syntax_error", kind))
