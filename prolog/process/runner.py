"""The Prolog strategies, as Python sees them. Prolog counts; trees and answers are fetched when they are read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from typing import Any

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import NIL, Struct, Term, list_parts, make_list, variant_key
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.verdicts import (
    CyclicTerm,
    GoalThrew,
    Leaks,
    LimitReached,
    Loops,
    NoVerdict,
    OutOfTime,
    Unbounded,
    Unsupported,
    cut_in_recursion,
)
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.reading.trees import trees
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.result import Parses, Work
from hornbeam.engine.run.runner import Runner
from hornbeam.prolog.compiler.module import STYLES, module_text
from hornbeam.prolog.process.forests import from_derivations, from_packed
from hornbeam.prolog.process.worker import WORKER, Module


def value_of(outcome: Term, timeout: float | None) -> Term:
    """What the worker found; or raise what stopped it."""
    if outcome == "timeout":
        raise OutOfTime.after(timeout or 0)
    if outcome == "endless":
        raise LimitReached.endless(f"{limits.PROLOG_INFERENCES:,} inferences")
    if outcome == "cyclic":
        raise CyclicTerm
    if outcome == "exhausted":
        raise LimitReached("SWI-Prolog ran out of stack or table space")
    match outcome.name, outcome.args:
        case "loops", [cycle]:
            raise Loops(cycle)
        case "unbounded", [cycle]:
            raise Unbounded(f"there is no end of calls or categories at one word: {cycle}")
        case "leaks", [name, arity]:
            raise Leaks.of(f"{name}//{arity}")
        case "cut_in_recursion", [rule]:
            raise cut_in_recursion(rule)
        case "error", [text, place]:
            raise GoalThrew(text if place is NIL else f"{text} ({place})")
    return outcome.args[0]


class PrologRunner(Runner):
    """Runs a Prolog strategy in the worker. A parse usually only counts; trees are fetched when read."""

    def __init__(self, setup: Setup, takes_island_start: bool) -> None:
        style = STYLES[setup.strategy]
        super().__init__(setup, Plan(setup.grammar, setup.start))
        self.is_packed = style.is_packed and self.plan.start_key not in self.plan.islands
        self.module: Module = WORKER.module(
            lambda name: module_text(self.plan, style, name, setup.trust, located=True)
        )
        self._work = Work()
        self._refusal = "" if takes_island_start else self.plan.refusal_of_start()
        rules = (rule for key in self.plan.callees for rule in setup.grammar.rules_for.get(key, ()))
        self._has_effects = bool(self.plan.islands) and any(map(self.plan.effects.effect, rules))
        # If this fails, so will each parse, with a status.
        with suppress(NoVerdict):
            self.module.load()

    def search(self, sentence: Sentence, timeout: float | None, first: bool) -> tuple[Any, Parses | None]:
        self._work = Work(0, 0, 0.0)
        if self._refusal:
            raise Unsupported(self._refusal)
        query = (self.plan.start, make_list(sentence.terms()))
        parses = (_Packed if self.is_packed else _Enumerated)(self, sentence, timeout, 1 if first else None)
        if self._has_effects and isinstance(parses, _Enumerated):
            # The sentence cannot be parsed again for its trees, so they are all fetched now.
            parses.solutions = list_parts(
                self._ask(Struct("derivations", *query, 1 if first else "infinite"), timeout)
            )[0]
            return len(parses.solutions), parses if parses.solutions else None
        try:
            found, stored = self._ask(Struct("first" if first else "count", *query), timeout).args
        except GoalThrew:
            # The fastest clauses do not say where a goal stands. Those that make trees do.
            if not self.is_packed:
                parses.fetch("derivations", 1 if first else "infinite")
            raise
        self._work = self._work._replace(stored=stored)
        parses.is_infinite = found == "infinite"
        return math.inf if found == "infinite" else found, parses if found else None

    def _ask(self, question: Term, timeout: float | None) -> Term:
        self._work = Work(0, 0, timeout or 0.0)
        outcome, steps, seconds = self.module.ask(question, timeout).args
        self._work = Work(steps, 0, seconds)
        return value_of(outcome, timeout)

    def work(self) -> Work:
        return self._work


class _Fetched(Parses):
    """Parses that are asked of the worker when they are read. `max_parses` is None for all of them."""

    def __init__(
        self, runner: PrologRunner, sentence: Sentence, timeout: float | None, max_parses: int | None
    ) -> None:
        super().__init__(None, timeout)
        self._module, self._rules = runner.module, runner.rules
        self._sentence, self._max_parses = sentence, max_parses
        self.is_infinite = False

    def fetch(self, what: str, *more: Term) -> Term:
        question = Struct(what, self._rules.plan.start, make_list(self._sentence.terms()), *more)
        return value_of(self._module.ask(question, self.timeout).args[0], self.timeout)


class _Packed(_Fetched):
    """The parses of a tabling strategy, whose whole forest is fetched once."""

    def forest(self) -> Forest:
        if self._forest is None:
            self._forest = from_packed(self._rules, self._sentence, *self.fetch("forest").args)
        return self._forest


class _Enumerated(_Fetched):
    """Backtracking keeps nothing, so it is run again for ever larger batches."""

    solutions: list[Term] | None = None

    def forest(self) -> Forest:
        if self._forest is None:
            self._forest = from_derivations(
                self._rules, self._sentence, self._batch("derivations", self._max_parses)
            )
        return self._forest

    def _batch(self, what: str, max_parses: int | None) -> list[Term]:
        if self.is_infinite and (what == "answers" or max_parses is None):
            raise Unsupported("it would have to go through infinitely many parses; try descent-memo")
        if self.solutions is not None:
            instances = {variant_key(pair.args[0]): pair.args[0] for pair in self.solutions}
            return (list(instances.values()) if what == "answers" else self.solutions)[:max_parses]
        return list_parts(self.fetch(what, "infinite" if max_parses is None else max_parses))[0]

    def _stream(self, what: str) -> Iterator[Term]:
        given = 0
        for power in count():
            batch_size = self._max_parses or 16 * 8**power
            batch = self._batch(what, batch_size)
            yield from islice(batch, given, None)
            if len(batch) < batch_size or self._max_parses:
                return
            given = batch_size

    def trees(self, arguments: bool) -> Iterator[Tree]:
        for solution in self._stream("derivations"):
            for tree in trees(from_derivations(self._rules, self._sentence, [solution]), self.timeout):
                # Prolog's derivation does not record its goals, so only the root's arguments are known.
                tree.label = self._rules.plan.grammar.show(solution.args[0]) if arguments else tree.label
                yield tree

    def answers(self) -> Iterator[Answer]:
        plan, end = self._rules.plan, self._sentence.length
        return (Answer(term, plan.grammar, plan.start, end) for term in self._stream("answers"))
