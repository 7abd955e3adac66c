"""How a parse can end."""

from enum import StrEnum


class Status(StrEnum):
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
    status = Status.LOOPS


class Unsupported(NoVerdict):
    status = Status.UNSUPPORTED


class OutOfTime(NoVerdict, TimeoutError):
    status = Status.TIMEOUT

    @classmethod
    def after(cls, seconds: float) -> "OutOfTime":
        return cls(f"no result within {seconds:g} s")


class LimitReached(NoVerdict):
    """Too much memory, too deep a search or too large a term."""


class Unbounded(LimitReached):
    """From the words up, there is no end of categories. From the top down there may be."""


class GoalThrew(NoVerdict):
    """A goal raised a Prolog exception that nothing caught."""


class OverBudget(Exception):
    """A strategy has taken more steps than its caller allowed, who has another to try."""
