"""A small Prolog: depth first, with cut, if-then-else and catch/3. It keeps its own stacks, so it does not recurse."""

import sys
from collections.abc import Callable, Iterator
from typing import Any

import cython
from cython.cimports.cpython.ref import Py_REFCNT

from hornbeam.dsl import limits
from hornbeam.dsl.errors import Place
from hornbeam.dsl.goals import unqualified
from hornbeam.dsl.terms import Key, Struct, Term, compound, deref, extended, is_a, is_callable, renamed
from hornbeam.engine.clock import Clock
from hornbeam.engine.code.errors import Thrown, type_error
from hornbeam.engine.code.program import Entry, Predicate
from hornbeam.engine.code.unify import Trail, built
from hornbeam.engine.verdicts import LimitReached

_CONTROL = frozenset(
    [",", ";", "|", "->", "*->", "\\+", "!", "call", "catch", ":", "$cut", "$soft_cut", "$caught"]
)


class Frame:
    """A goal, and those to run after it. A cut in it leaves `barrier` choices."""

    goal: Term
    barrier: int
    next: "Frame"
    place: Place | None

    def __dealloc__(self) -> None:
        """A deep recursion leaves a long chain, and to free that by recursion would overflow the stack."""
        frame = _detached(self)
        while frame is not None and Py_REFCNT(frame) == 1:
            frame = _detached(frame)


class Choice:
    """Where to go on after a failure: at `frame`, or with more clauses or solutions for its goal."""

    frame: Frame
    mark: int
    tried: int
    alternatives: Any


def _frame(goal: Term, barrier: int, following: Any, place: Place | None) -> Frame:
    frame = Frame.__new__(Frame)
    frame.goal, frame.barrier, frame.next, frame.place = goal, barrier, following, place
    return frame


def _detached(frame: Any) -> Frame:
    """The frames after one, which lets go of them."""
    rest: Frame = frame.next
    frame.next = None
    return rest


_DONE = cython.declare(Frame, _frame(None, 0, None, None))
_FAILED = cython.declare(Frame, _frame(None, 0, None, None))


class Machine:
    """`definitions` gives a Predicate, or a built-in: a function of the arguments.

    A built-in returns whether it succeeds, or a tuple to unify with its arguments (None skips one), or
    an iterator of such results.
    """

    inferences: int
    last_inference: int
    last_second: float

    def __init__(self, definitions: Callable[[Key], Any], clock: Clock) -> None:
        self.definitions, self.clock = definitions, clock
        self.trail = Trail()
        self.choices: list[Choice] = []
        self.place: Place | None = None
        self.most_blocks = 0

    def solutions(self, goal: Term, place: Place | None, words: int = 0) -> Iterator[None]:
        """Yields with the goal's variables bound. An uncaught exception leaves as Thrown."""
        self.last_inference = self.inferences + limits.SOLVER_INFERENCES + 200 * words
        self.last_second = self.clock.elapsed() + limits.SOLVER_SECONDS
        try:
            found = self.run(_frame(goal, 0, _DONE, place))
            while found:
                yield
                found = self.run(_FAILED)
        finally:
            self.choices.clear()
            self.trail.undo(0)

    def run(self, frame: Frame) -> bool:
        while frame is not _DONE:
            if frame is _FAILED:
                if not self.choices:
                    return False
                frame = self.backtrack()
                continue
            self.inferences += 1
            if not self.inferences & 255:
                self.check_limits()
            try:
                frame = self.step(frame)
            except Thrown as thrown:
                frame = self.recover(frame, thrown)
        return True

    def check_limits(self) -> None:
        self.clock.check()
        if self.clock.limit is None and self.inferences > self.last_inference:
            raise LimitReached.endless(f"{limits.SOLVER_INFERENCES:,} inferences")
        # One inference can take long, if its terms are large.
        if self.clock.limit is None and self.clock.elapsed() > self.last_second:
            raise LimitReached.endless(f"{limits.SOLVER_SECONDS} s")
        if not self.inferences & 0x3FFFF:
            self.most_blocks = self.most_blocks or sys.getallocatedblocks() + limits.SOLVER_OBJECTS
            if sys.getallocatedblocks() > self.most_blocks:
                raise LimitReached("a goal has recursed too deeply, or built too large a term")

    def step(self, frame: Frame) -> Frame:
        goal = deref(frame.goal)
        if type(goal) is Struct:
            name, args = cython.cast(Struct, goal).name, cython.cast(Struct, goal).args
        elif type(goal) is str:
            name, args = goal, ()
        else:
            raise type_error("callable", goal)
        if name in _CONTROL and (following := self.control(frame, name, args)) is not None:
            return following
        definition = self.definitions((name, len(args)))
        if type(definition) is Predicate:
            return self.try_clauses(frame, cython.cast(Predicate, definition).candidates(args), 0)
        return self.conclude(frame, definition(*[deref(arg) for arg in args]))

    def control(self, frame: Frame, name: str, args: tuple[Term, ...]) -> Frame | None:
        """The next frame; None if this is no control construct after all."""
        barrier, after, place, height = frame.barrier, frame.next, frame.place, len(self.choices)
        if name == "call" and args:
            goal = unqualified(args[0])
            if not is_callable(goal):
                raise type_error("callable", goal)
            return _frame(extended(goal, *args[1:]) if len(args) > 1 else goal, height, after, place)
        if name == "$cut" or (name == "!" and not args):
            del self.choices[barrier:]
            return after
        if name == "$soft_cut":
            cython.cast(Choice, self.choices[barrier]).frame = _FAILED
            return after
        if name == "$caught":
            return after
        if name == "catch" and len(args) == 3:
            marker = _frame(compound("$caught", (args[1], args[2], self.trail.mark())), height, after, place)
            return _frame(args[0], height, marker, place)
        if name == "\\+" and len(args) == 1:
            self.leave_choice(after, None)
            return _frame(args[0], height + 1, _frame("$cut", height, _FAILED, place), place)
        if len(args) != 2 or name in ("!", "catch", "\\+"):
            return None
        if name == ",":
            return _frame(args[0], barrier, _frame(args[1], barrier, after, place), place)
        if name == ":":
            return _frame(args[1], barrier, after, place)
        first, otherwise = (deref(args[0]), args[1]) if name in (";", "|") else (frame.goal, "fail")
        self.leave_choice(_frame(otherwise, barrier, after, place), None)
        first = deref(first)
        if not (is_a(first, "->", 2) or is_a(first, "*->", 2)):
            return _frame(first, barrier, after, place)
        commit = _frame("$cut" if first.name == "->" else "$soft_cut", height, None, place)
        commit.next = _frame(first.args[1], barrier, after, place)
        return _frame(first.args[0], height + 1, commit, place)

    def leave_choice(self, frame: Frame, alternatives: Any) -> Choice:
        choice = Choice.__new__(Choice)
        choice.frame, choice.mark, choice.alternatives = frame, self.trail.mark(), alternatives
        self.choices.append(choice)
        return choice

    def try_clauses(self, frame: Frame, entries: list[Entry], at: int) -> Frame:
        height, mark = len(self.choices), self.trail.mark()
        while at < len(entries):
            entry = entries[at]
            at += 1
            values = [None] * entry.size
            if self.trail.match(entry.head, frame.goal, values):
                if at < len(entries):
                    choice = self.leave_choice(frame, entries)
                    choice.mark, choice.tried = mark, at
                following, place = frame.next, entry.place or frame.place
                for goal in entry.goals:
                    following = _frame(built(goal, values), height, following, place)
                return following
            self.trail.undo(mark)
        return _FAILED

    def conclude(self, frame: Frame, outcome: Any) -> Frame:
        if type(outcome) is bool:
            return frame.next if outcome else _FAILED
        if type(outcome) is not tuple:
            self.leave_choice(frame, outcome)
            return _FAILED
        for arg, value in zip(deref(frame.goal).args, outcome, strict=True):
            if value is not None and not self.trail.unify(arg, value):
                return _FAILED
        return frame.next

    def backtrack(self) -> Frame:
        self.clock.tick()
        choice = self.choices.pop()
        self.trail.undo(choice.mark)
        if choice.alternatives is None:
            return choice.frame
        if type(choice.alternatives) is list:
            return self.try_clauses(choice.frame, choice.alternatives, choice.tried)
        outcome = next(choice.alternatives, None)
        if outcome is None:
            return _FAILED
        self.choices.append(choice)
        return self.conclude(choice.frame, outcome)

    def recover(self, frame: Frame, thrown: Thrown) -> Frame:
        """Go on at the nearest catch/3 that wants the ball. Each has left a marker among the goals to come."""
        self.place, thrown.ball = frame.place, renamed(thrown.ball)
        while frame is not None:
            if is_a(frame.goal, "$caught", 3):
                catcher, recovery, mark = frame.goal.args
                del self.choices[frame.barrier :]
                self.trail.undo(mark)
                if self.trail.unify(catcher, thrown.ball):
                    return _frame(recovery, frame.barrier, frame.next, frame.place)
            frame = frame.next
        raise thrown
