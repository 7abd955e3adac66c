"""The Prolog strategies, as Python sees them. Prolog counts; trees and answers are fetched when they are read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.spans import has_spans
from hornbeam.dsl.model.terms import NIL, Struct, Term, args_of, key_of, list_parts
from hornbeam.engine.encoding.options import Setup
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.document import UNNAMED, Input
from hornbeam.engine.input.sentence import Sentence
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import (
    SYNTAX_ERROR,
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
from hornbeam.engine.run.pairing import matching_instances
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.result import Work
from hornbeam.engine.run.routing import Attempt
from hornbeam.engine.run.runner import Found, Request, Runner
from hornbeam.prolog.compiler.code import given_text, span_mapping
from hornbeam.prolog.compiler.module import module_text
from hornbeam.prolog.compiler.routing import STYLES
from hornbeam.prolog.process.forests import from_derivations, from_packed, from_table
from hornbeam.prolog.process.solutions import Solutions, is_repeatable, words_of
from hornbeam.prolog.process.worker import WORKER, Module

# Of infinitely many derivations, so many are searched for the answer of a tree.
_MAX_ENDLESS_LISTED = 128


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
    match key_of(outcome)[0], args_of(outcome):
        case "loops", [cycle]:
            raise Loops(cycle)
        case "unbounded", [cycle]:
            raise Unbounded(f"there is no end of calls or categories at one word: {cycle}")
        case "leaks", [name, arity]:
            raise Leaks.of(f"{name}//{arity}")
        case "cut_in_recursion", [rule]:
            raise cut_in_recursion(str(rule))
        case "error", [str(kind), str(text), place]:
            # For a syntax error the place in the input matters, and not the line of syntax_error//1.
            is_placed = place is not NIL and not (
                kind == SYNTAX_ERROR and str(place).startswith("pure_input.pl:")
            )
            raise GoalThrew(f"{text} ({place})" if is_placed else text, kind=kind)
    return args_of(outcome)[0]


def keeps_state(plan: Plan) -> bool:
    """Whether one sentence can leave something in SWI-Prolog's database that the next one reads."""
    return bool(plan.islands) and plan.start_predicate in plan.effects.changing_state


def about_input(question: Term, input: Input | None, grammar: Grammar, trust: bool) -> Term:
    """Add to a question what the grammar may ask about places in its input."""
    if input is None:
        return question
    if has_spans(grammar):
        question = Struct(
            "given", span_mapping(len(input.tokens), input.origin.offset, input.bounds), question
        )
    if not input.has_lines:
        return question
    fact = given_text(grammar, trust, input.file or UNNAMED, len(input.tokens), lambda: input.line_starts)
    return question if fact is None else Struct("given", fact, question)


def _value(module: Module, setup: Setup, input: Input, question: Term, timeout: float | None) -> Term:
    question = about_input(question, input, setup.plan.grammar, setup.trust)
    return value_of(args_of(module.ask(question, timeout))[0], timeout)


class PrologRunner(Runner):
    """Runs a Prolog strategy in the worker. A parse usually only counts; trees are fetched when read."""

    def __init__(self, setup: Setup, takes_island_start: bool) -> None:
        style = STYLES[setup.strategy]
        super().__init__(setup, setup.plan)
        self.is_packed = style.is_packed and self.plan.start_key not in self.plan.islands
        self.module: Module = WORKER.module(
            lambda name: module_text(self.plan, style, name, setup.trust, located=True),
            keeps_state(setup.plan),
        )
        self._work = Work()
        self._refusal = "" if takes_island_start else self.plan.refusal_of_start()
        if obstacle := self.plan.effects.python_obstacle(self.plan.start_predicate):
            self._refusal = f"{obstacle}; try descent or auto"
        rules = (rule for key in self.plan.callees for rule in setup.grammar.rules_for.get(key, ()))
        self._has_effects = bool(self.plan.islands) and any(map(self.plan.effects.effect, rules))
        self._is_repeatable = not self._has_effects or is_repeatable(self.plan)
        # If this fails, so will each parse, with a status.
        with suppress(NoVerdict):
            self.module.load()

    def search(self, request: Request, attempt: Attempt) -> Found:
        self._work = Work(0, 0, 0.0)
        sentence, timeout, first = self.encode(request.input), request.timeout, request.first
        if self._refusal:
            raise Unsupported(self._refusal)
        # An effect happens once, so one run must keep all that a later read may want.
        if not self.is_packed and (first or self._has_effects):
            ask = partial(_value, self.module, self.setup, request.input)
            solutions = Solutions(ask, self, request, "usual")
            total = solutions.run(partial(self._ask, request=request), self._is_repeatable)
            return total, solutions if total else None
        query = (self.plan.start, words_of(request.input, self.vocabulary))
        parses = (_Packed if self.is_packed else _Enumerated)(self, sentence, query[1], request)
        if self._has_effects:
            roots, links = args_of(self._ask(Struct("forest", *query), request))
            if roots is NIL:
                return 0, None
            forest = from_packed(self.rules, sentence, roots, links)
            return forest.count(Clock(timeout)), Parses(forest, timeout)
        try:
            found, stored = args_of(self._ask(Struct("first" if first else "count", *query), request))
        except GoalThrew:
            # The fastest clauses do not say where a goal stands. Those that make trees do.
            if not self.is_packed:
                parses.fetch("solve", "infinite", "usual", "derivations")
            raise
        assert type(stored) is int
        self._work = self._work._replace(stored=stored)
        parses.is_infinite = found == "infinite"
        return math.inf if found == "infinite" else found, parses if found else None

    def _ask(self, question: Term, request: Request) -> Term:
        timeout, question = (
            request.timeout,
            about_input(question, request.input, self.plan.grammar, self.setup.trust),
        )
        self._work = Work(0, 0, timeout or 0.0)
        outcome, steps, seconds = args_of(self.module.ask(question, timeout))
        assert type(steps) is int and type(seconds) is float
        self._work = Work(steps, 0, seconds)
        return value_of(outcome, timeout)

    def work(self) -> Work:
        return self._work


class _Fetched(Parses):
    """Parses that are asked of the worker when they are read."""

    def __init__(self, runner: PrologRunner, sentence: Sentence, words: Term, request: Request) -> None:
        super().__init__(None, request.timeout)
        self._ask = partial(_value, runner.module, runner.setup, request.input)
        self._rules, self._sentence, self._words = runner.rules, sentence, words
        self.is_infinite = False

    def fetch(self, what: str, *more: Term) -> Term:
        return self._ask(Struct(what, self._rules.plan.start, self._words, *more), self.timeout)


class _Packed(_Fetched):
    """The parses of a tabling strategy, whose whole forest is fetched once."""

    def forest(self) -> Forest:
        if self._forest is None:
            self._forest = from_packed(self._rules, self._sentence, *args_of(self.fetch("forest")))
        return self._forest


class _Enumerated(_Fetched):
    """Backtracking keeps nothing, so it is run again for ever larger batches. A table can also give a forest."""

    def forest(self) -> Forest:
        if self._forest is None and (found := self.fetch("table_forest")) is not NIL:
            self._forest = from_table(self._rules, self._sentence, *args_of(found))
        if self._forest is None:
            self._forest = from_derivations(self._rules, self._sentence, self._batch("derivations", None))
        return self._forest

    def _batch(self, what: str, max_parses: int | None) -> list[Term]:
        if self.is_infinite and max_parses is None:
            raise Unsupported("it would have to go through infinitely many parses; try descent-memo")
        most: Term = "infinite" if max_parses is None else max_parses
        found = self.fetch(what, most) if what == "answers" else self.fetch("solve", most, "usual", what)
        return list_parts(found)[0]

    def _stream(self, what: str) -> Iterator[Term]:
        given = 0
        for power in count():
            batch_size = 16 * 8**power
            batch = self._batch(what, batch_size)
            yield from islice(batch, given, None)
            if len(batch) < batch_size:
                return
            given = batch_size

    def best_instances(self, k: int) -> Iterator[Term]:
        return matching_instances(
            self, self.best(k, False), _MAX_ENDLESS_LISTED if self.is_infinite else None
        )

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        for solution in self._stream("derivations"):
            for tree in trees(from_derivations(self._rules, self._sentence, [solution]), self.timeout):
                yield tree, args_of(solution)[0]

    def tree_instances(self, arguments: bool) -> Iterator[Term]:
        if self.is_infinite and not arguments:
            return matching_instances(self, self.trees(False), _MAX_ENDLESS_LISTED)
        return super().tree_instances(arguments)

    def trees(self, arguments: bool) -> Iterator[Tree]:
        # Only the forest can give an endless series of trees with the smallest first.
        if self.is_infinite and not arguments:
            yield from trees(self.forest(), self.timeout)
            return
        for tree, instance in self.instances():
            # Prolog's derivation does not record its goals, so only the root's arguments are known.
            tree.label = self._rules.plan.grammar.show(instance) if arguments else tree.label
            yield tree

    def answers(self) -> Iterator[Answer]:
        plan, end = self._rules.plan, self._sentence.length
        return (Answer(term, plan.grammar, plan.start, end) for term in self._stream("answers"))
