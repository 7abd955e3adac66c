"""The time limit, and the check that lets Ctrl-C interrupt a compiled loop."""

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.hornbeam.engine.native.declarations import now

from hornbeam.engine.native.verdicts import OutOfTime


class Clock:
    """The deadline of one block of work.

    Nothing interrupts a compiled loop, so each loop that can be long must call `tick` or `check`.
    """

    limit: float | None
    started: float
    deadline: float
    next_signal_check: float
    ticks: int

    def __init__(self, limit: float | None = None) -> None:
        self.restart(limit)

    def restart(self, limit: float | None) -> int:
        self.limit = limit
        self.started = now()
        self.deadline = self.started + (1e18 if limit is None else limit)
        self.next_signal_check = self.started + 0.05
        return 0

    def elapsed(self) -> float:
        return now() - self.started

    def remaining(self) -> float | None:
        return None if self.limit is None else max(self.deadline - now(), 0.001)

    def check(self) -> int:
        time = now()
        # Taking the GIL can mean a wait, so it is done only a few times a second.
        if time > self.deadline or time > self.next_signal_check:
            self.next_signal_check = time + 0.05
            with cython.gil:
                PyErr_CheckSignals()
                if time > self.deadline:
                    raise OutOfTime.after(self.limit or 0)
        return 0

    def tick(self) -> int:
        """For inner loops: looks at the time once in a thousand calls."""
        self.ticks += 1
        return 0 if self.ticks & 1023 else self.check()
