"""Calls of the user's Python predicates. The journal answers each call that an earlier run has made."""

from collections.abc import Hashable, Iterable
from reprlib import repr as brief
from threading import get_ident
from typing import Any

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import PythonFunctions
from hornbeam.dsl.model.terms import CONS, NIL, Term, Var, compound, make_list
from hornbeam.dsl.model.values import Term as Value
from hornbeam.dsl.model.values import TooLarge, ValueBuilder, in_postfix, term_of
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import FunctionRaised, LimitReached, Unrepeatable
from hornbeam.engine.solver.machine.machine import Machine, Outcome
from hornbeam.engine.solver.search.journal import Journal

_WANTS_SOLUTIONS, _PAUSED = int(Outcome.WANTS_SOLUTIONS), int(Outcome.PAUSED)
_SECONDS_BETWEEN_PAUSES = 0.05
_MAX_UNCHECKED_PARTS = 1 << 14
_EXPECTED = "a truth value, or an iterable with a tuple for each solution"
# The function, the name and the arity of its goal, and its name in a message.
Entry = tuple[Any, str, int, str]

# An instance of a goal; or only its arguments, if those are atoms and integers, which the collector can then ignore.
Instance = Term | tuple[Term, ...]


class Calls:
    """`seconds` is the time that the functions have taken. It does not count towards taking a goal for endless."""

    def __init__(self, functions: PythonFunctions, machine: Machine, clock: Clock) -> None:
        self._machine, self._clock, self._callers = machine, clock, functions.callers
        self._functions = {
            machine.functor(key): (function, *key, functions.indicator(key))
            for key, function in functions.items()
        }
        # The values of a goal's first variable, its second, and so on.
        builder = ValueBuilder(None, limits.VALUE_SIZE)
        self._variables = builder.of_term(make_list([Var() for _ in range(max([k[1] for k in functions]))]))
        self.seconds = 0.0

    def serve(self, journal: Journal) -> int:
        """Run the machine, and answer its calls of functions, until it has other news."""
        machine, clock, thread = self._machine, self._clock, get_ident()
        run, wanted_functor, wanted_values = machine.run, machine.wanted_functor, machine.wanted_flat_values
        reply = machine.reply_with_instances
        pause = clock.elapsed() + _SECONDS_BETWEEN_PAUSES
        self._callers.add(thread)
        try:
            while True:
                outcome = run()
                if outcome != _WANTS_SOLUTIONS:
                    return outcome
                functor = wanted_functor()
                entry = self._functions.get(functor)
                if entry is None:
                    return outcome
                args = wanted_values(self._variables)
                if args is None:
                    args = self._wanted_values()
                    question = (functor, None, *_typed_parts(args))
                else:
                    question = _question(args, functor)
                found = journal.recall(question)
                started = clock.elapsed()
                if found is None and journal.calls_functions:
                    found = self._solutions(entry, args)
                    journal.record(question, found)
                    self.seconds += clock.elapsed() - started
                elif found is None:
                    # A search that explains a chart's result may ask more often than the chart did.
                    found = journal.latest(question)
                    if found is None:
                        raise Unrepeatable.because(f"it would make a new call of {entry[3]}")
                if found is not True:
                    reply(_as_term(entry[1], found))
                clock.check()
                if started > pause:
                    return _PAUSED
        except TooLarge:
            raise LimitReached(f"a value may have at most {limits.VALUE_SIZE:,} parts") from None
        finally:
            self._callers.discard(thread)

    def _wanted_values(self) -> Any:
        try:
            return self._machine.wanted_value(ValueBuilder(None, _MAX_UNCHECKED_PARTS)).args
        except TooLarge:
            # This way is slower, but finds a cycle.
            return ValueBuilder(None, limits.VALUE_SIZE).of_term(self._machine.wanted_goal()).args

    def _solutions(self, entry: Entry, args: tuple[Any, ...]) -> Any:
        """Call a function. Return True if the goal holds as it is, and else a tuple of its instances."""
        instances: list[Instance] = []
        try:
            result = entry[0](*args)
            if result is True:
                return True
            if result is False or result is None:
                return ()
            if type(result) is not list:
                if isinstance(result, str | bytes | Value):
                    raise TypeError(f"{entry[3]} must return {_EXPECTED}, not {brief(result)}")
                if not isinstance(result, Iterable):
                    return True if result else ()
            for solution in result:
                instances.append(self._instance(entry, solution))
                is_late = self._clock.limit is not None and self._clock.elapsed() > self._clock.limit
                if is_late or len(instances) > limits.FOREIGN_SOLUTIONS:
                    break
        except Exception as error:
            raise FunctionRaised(error) from None
        self._clock.check()
        if len(instances) > limits.FOREIGN_SOLUTIONS:
            raise LimitReached(f"{entry[3]} has more than {limits.FOREIGN_SOLUTIONS:,} solutions here")
        return tuple(instances)

    def _instance(self, entry: Entry, solution: Any) -> Instance:
        if not isinstance(solution, tuple):
            raise TypeError(f"{entry[3]} must return {_EXPECTED}, but one solution is {brief(solution)}")
        if len(solution) != entry[2]:
            raise TypeError(
                f"a solution of {entry[3]} must have a value for each argument, unlike {brief(solution)}"
            )
        for value in solution:
            if type(value) is not str and type(value) is not int:
                break
        else:
            return tuple(solution)
        try:
            return term_of(Value(entry[1], solution))
        except TypeError as error:
            raise TypeError(f"in a solution of {entry[3]}: {error}") from None


def _as_term(name: str, instances: tuple[Instance, ...]) -> Term:
    term: Term = NIL
    for instance in reversed(instances):
        term = compound(CONS, (compound(name, instance) if isinstance(instance, tuple) else instance, term))
    return term


def _question(args: tuple[Any, ...], functor: int) -> tuple[Hashable, ...]:
    """Make a key of flat values. It is a copy, as the function may change a list."""
    parts: list[Hashable] = [functor]
    for arg in args:
        if type(arg) is list:
            parts.append(tuple(arg))
        else:
            # A variable is quicker to hash by its name.
            parts.append(arg if type(arg) is str or type(arg) is int else arg.name.encode())
    return tuple(parts)


def _typed_parts(args: tuple[Any, ...]) -> list[Hashable]:
    """Python takes 1 for 1.0, and an atom for a string, so each part goes with its type."""
    return [(type(part), part) for part in in_postfix(list(args))]
