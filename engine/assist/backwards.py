"""The sentences that a grammar writes when it is run on an open list, as phrase/2 can run it."""

from collections.abc import Iterator
from contextlib import suppress
from heapq import merge
from itertools import chain, count, groupby

from hornbeam.dsl.model.terms import (
    NIL,
    Struct,
    Term,
    Var,
    args_of,
    list_parts,
    make_list,
    renamed,
    variables,
)
from hornbeam.engine.assist.assistant import Assistant
from hornbeam.engine.assist.generation import LONGEST_GAP, sentences
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime, OverBudget
from hornbeam.engine.solver.builtins.errors import NeedsProlog
from hornbeam.engine.solver.compiler.settings import Settings
from hornbeam.engine.solver.machine.machine import Collect
from hornbeam.engine.solver.search.solver import Budget, Solver

_STEPS_A_RUN = Budget(2_000_000)
_MAX_SOLUTIONS = 2_000
_MAX_BYTES = 100_000_000
# Where the grammar writes sentences itself, the search for others gets so long to find its first, and each later one.
_SECONDS_FOR_FIRST, _SECONDS_FOR_NEXT = 0.25, 2.0
Words = list[str]


def written_or_found(assistant: Assistant, max_length: int | None, timeout: float | None) -> Iterator[Words]:
    """Shortest first, and each once. A cut hides sentences from an open list, so the search by chart adds those."""
    written = iter(()) if assistant.is_exact else _Writer(assistant, timeout).sentences(max_length)
    first = next(written, None)
    if first is None:
        return _found(assistant, max_length, timeout)
    both = merge(chain([first], written), _found_soon(assistant, max_length, timeout), key=_order)
    return (words for words, _ in groupby(both))


def _order(words: Words) -> tuple[int, Words]:
    return len(words), words


def _found(assistant: Assistant, max_length: int | None, timeout: float | None) -> Iterator[Words]:
    with assistant.working(timeout):
        words = assistant.lexicon.words
    return sentences(assistant, words, max_length, timeout)


def _found_soon(assistant: Assistant, max_length: int | None, timeout: float | None) -> Iterator[Words]:
    """It is blind to what the start term's arguments ask for, and so may try sentences without end."""
    try:
        next(_found(assistant, max_length, _SECONDS_FOR_FIRST), None)
    except NoVerdict:
        return
    if all(type(arg) is Var for arg in args_of(assistant.setup.start)):
        yield from _found(assistant, max_length, timeout)
        return
    with suppress(NoVerdict):
        yield from _found(assistant, max_length, min(timeout or _SECONDS_FOR_NEXT, _SECONDS_FOR_NEXT))


class _Writer:
    """Runs the start term on the machine, with the list of words unbound."""

    def __init__(self, assistant: Assistant, timeout: float | None) -> None:
        self._assistant, self._timeout = assistant, timeout
        self._solver = Solver(assistant.original, Clock())
        self._solver.is_muted = True

    def sentences(self, max_length: int | None) -> Iterator[Words]:
        found, is_all = self._run(Var())
        if not is_all and not self._assistant.original.islands:
            # The search by chart then follows the arguments and goals as well, and also ends on left recursion.
            return
        last = max(map(len, found), default=0)
        for length in sorted(set(map(len, found))) if is_all else count():
            if length > (last + LONGEST_GAP if max_length is None else max_length) or not (found or is_all):
                return
            of_length = {words for words in found if len(words) == length}
            if not is_all:
                of_length |= self._run(make_list(Var() for _ in range(length)))[0]
            for words in sorted(of_length):
                if self._assistant.accepts(list(words)):
                    last = max(last, length)
                    yield list(words)

    def _run(self, words: Term) -> tuple[set[tuple[str, ...]], bool]:
        """The sentences that a list can be, and whether there are no others."""
        solver, is_all = self._solver, False
        solver.clock.restart(self._timeout)
        query = solver.goal_query(
            Settings(), Struct("phrase", renamed(self._assistant.setup.start), words), words
        )
        try:
            found = solver.run(query, Collect.COPY_ALL, _MAX_SOLUTIONS, _STEPS_A_RUN, max_bytes=_MAX_BYTES)
            is_all = found < _MAX_SOLUTIONS
        except OutOfTime:
            raise
        except (NoVerdict, OverBudget, NeedsProlog):
            pass
        lists = [list_parts(solver.term_of(kept)) for kept in solver.machine.take_copies()]
        spell = self._assistant.vocabulary.spell
        whole = {
            tuple(map(spell, tokens)) for tokens, tail in lists if tail is NIL and not variables(*tokens)
        }
        return whole, is_all
