"""How a parse can end."""

from enum import StrEnum

from hornbeam.dsl.model.terms import Term

SYNTAX_ERROR, UNTRUSTED = "syntax_error", "untrusted_goal"


class Status(StrEnum):
    """How a parse has ended. Only PARSED and REJECTED say whether the sentence is in the language."""

    PARSED = "parsed"
    REJECTED = "rejected"
    LOOPS = "loops"
    UNSUPPORTED = "unsupported"
    TIMEOUT = "timeout"
    ERROR = "error"

    def __repr__(self) -> str:
        return repr(self.value)


class NoVerdict(Exception):
    """A strategy cannot tell whether the sentence is in the language. The message says why."""

    status = Status.ERROR


class Loops(NoVerdict):
    """The strategy has shown that it would never end on this sentence."""

    status = Status.LOOPS


class Unsupported(NoVerdict):
    """The strategy cannot run this grammar or this input, though another may."""

    status = Status.UNSUPPORTED

    @classmethod
    def uncertain_words(cls) -> "Unsupported":
        return cls("it reads only one list of plain words; try left-corner or auto")

    @classmethod
    def beyond_machine(cls, missing: str, obstacle: str) -> "Unsupported":
        return cls(f"{missing} is not defined here, or is beyond the built-in solver, and {obstacle}")


class OutOfTime(NoVerdict, TimeoutError):
    """The time limit has passed."""

    status = Status.TIMEOUT

    @classmethod
    def after(cls, seconds: float) -> "OutOfTime":
        return cls(f"no result within {seconds:g} s")


class LimitReached(NoVerdict):
    """Too much memory, too deep a search or too large a term."""

    @classmethod
    def memory(cls, max_bytes: int) -> "LimitReached":
        return cls(f"the parse needs more than {max_bytes / 1e9:g} GB of memory")

    @classmethod
    def endless(cls, effort: str) -> "LimitReached":
        return cls(f"a goal has not ended after {effort}; to allow more, give a time limit")


class Unbounded(LimitReached):
    """From the words up, there is no end of categories. From the top down there may be."""


class CyclicTerm(LimitReached):
    """A parse rests on a unification that only succeeds without the occurs check, or may do so."""

    def __init__(
        self, message: str = "a unification makes a cyclic term, which is outside the language"
    ) -> None:
        super().__init__(message)


class GoalThrew(NoVerdict):
    """A goal raised a Prolog exception that nothing caught. `ball` is that term, where it is known.

    For error(Formal, _), `kind` is the name of Formal, such as "type_error". The guard's refusal is UNTRUSTED.
    """

    def __init__(self, message: str | None, ball: Term | None = None, kind: str = "") -> None:
        super().__init__(message)
        self.ball, self.kind = ball, kind


class OverBudget(Exception):
    """A strategy has taken more steps than its caller allowed, who has another to try."""


class FunctionRaised(BaseException):
    """Carries what a Python predicate has raised past every handler of the engine. The runner raises that again."""


class WantsInput(NoVerdict):
    """The parse has looked beyond the part of a stream that it was given. It has had no effect."""


class Unrepeatable(Unsupported):
    """A second run, which was to give a tree or a place, has not gone as the first one went."""

    @classmethod
    def because(cls, cause: str) -> "Unrepeatable":
        return cls(f"the parse cannot be repeated: {cause}")


class Leaks(Unsupported):
    """An island has left something that the parser around it cannot take along."""

    @classmethod
    def of(cls, island: str) -> "Leaks":
        what = (
            "constraints, a term that it has changed in place, or words that are not the rest of the sentence"
        )
        return cls(
            f"{island} leaves {what}, which only a top-down parser can take along; try descent or auto"
        )


def cut_in_recursion(rule: str) -> Unsupported:
    return Unsupported(f"a cut, negation or if-then-else within left recursion has no meaning: {rule}")
