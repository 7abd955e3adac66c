"""The goals that the machine hands to Python: the rarer built-ins, output, and what only the grammar knows."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.bodies import rule_term
from hornbeam.dsl.model.deadline import DEADLINE, timed
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.system_predicates import system_predicates
from hornbeam.dsl.model.terms import (
    Functor,
    Predicate,
    String,
    Struct,
    Term,
    Var,
    args_of,
    is_a,
    key_of,
    nonterminal_of,
    predicate_key,
    predicate_of,
)
from hornbeam.dsl.model.writer import write
from hornbeam.engine.input.document import UNNAMED, Input
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.builtins.context import Context
from hornbeam.engine.solver.builtins.errors import NeedsProlog, error
from hornbeam.engine.solver.machine.machine import NATIVE_BUILT_INS, Machine
from hornbeam.engine.solver.search.journal import Journal

if TYPE_CHECKING:
    from random import Random

Solutions = list[tuple[Term | None, ...]]
Function = Callable[..., Any]


@cache
def _tables() -> tuple[dict[Functor, Function], dict[Functor, Function]]:
    # Many grammars need none of them.
    from hornbeam.engine.solver.builtins.registry import BUILT_INS, WITH_CONTEXT

    return BUILT_INS, WITH_CONTEXT


@cache
def _plain_function(key: Functor) -> Function | None:
    """Grammars mostly call those for characters and text. The other files are imported only if these lack it."""
    for name in ("characters", "text", "numbers"):
        table: dict[Functor, Function] = import_module(f"hornbeam.engine.solver.builtins.{name}").BUILT_INS
        if key in table:
            return table[key]
    return _tables()[0].get(key)


class Foreign:
    """What goals print is held back until the run has ended, as it may have to start again."""

    def __init__(self, grammar: Grammar, machine: Machine, clock: Clock) -> None:
        self._grammar, self._machine, self._clock = grammar, machine, clock
        # One list for the run, and one for each with_output_to/2 that is under way.
        self._printed: list[list[str]] = [[]]
        self._printed_size = 0
        self._seed, self.has_drawn = 0, False
        self._generator: Random | None = None
        # Without a time limit, the goal under way must end by this reading of the clock.
        self._last_second = 0.0
        self._context = Context(
            grammar.operators,
            grammar.double_quotes,
            self._print,
            self._random,
            partial(self._print, depth=0),
            self._current_line,
            lambda name, read: self.journal.answer(name, read),
            {},
        )
        self.journal = Journal()
        self.input: Input | None = None
        # Takes the arguments of $trace, and gives a number or None.
        self.tracer: Callable[..., int | None] | None = None
        # Gives the instances of a goal that nothing here defines, or raises NeedsProlog.
        self.elsewhere: Callable[[Term], list[Term]] | None = None
        self._own: dict[Functor, Function] = {
            ("$begin_output", 0): self._begin_output,
            ("$end_output", 1): lambda _: (String("".join(self._printed.pop())),),
            ("$needs_prolog", 1): _needs_prolog,
            ("$undefined", 1): self._undefined,
            ("$make_dynamic", 1): self._make_dynamic,
            ("$must_not_be_static", 1): self._must_not_be_static,
            ("$store_static", 1): self._store_static,
            ("$defined", 3): self._defined,
            ("$trace", 2): self._trace,
            ("pure_input:location", 2): self._location,
        }

    def __contains__(self, key: object) -> bool:
        return key in self._own or key in self._grammar.functions or any(key in table for table in _tables())

    def begin_run(self, seed: int) -> None:
        self._printed, self._printed_size, self._seed = [[]], 0, seed
        self._generator = None
        self._context.streams.clear()
        self._machine.take_printed()
        self.journal.rewind()
        if self.tracer is not None:
            self.tracer("begin")

    def printed(self) -> str:
        self._printed[-1].append(self._machine.take_printed())
        return "".join(self._printed[0])

    def solutions(self, goal: Term) -> Solutions:
        """The arguments of each solution, where None is the argument as it was given. Raises Thrown or NeedsProlog."""
        if text := self._machine.take_printed():
            self._print(text)
        key = key_of(goal)
        function = self._own.get(key) or _plain_function(key)
        if function is None:
            function = partial(_tables()[1][key], self._context)
        outcomes = self._outcomes(function, args_of(goal))
        if len(outcomes) > limits.FOREIGN_SOLUTIONS:
            raise LimitReached(f"{key[0]}/{key[1]} has more than {limits.FOREIGN_SOLUTIONS:,} solutions here")
        return [(None,) * key[1] if each is True else each for each in outcomes if each is not False]

    def _outcomes(self, function: Function, args: tuple[Term, ...]) -> list[Any]:
        """Call a built-in, with the deadline set for its loops."""
        self._last_second = self._clock.elapsed() + limits.SOLVER_SECONDS
        outer = DEADLINE.get()
        try:
            DEADLINE.set(self._check_time if self._clock.limit is None else self._clock.check)
            outcome = function(*args)
            if type(outcome) in (bool, tuple):
                return [outcome]
            return list(islice(timed(outcome), limits.FOREIGN_SOLUTIONS + 1))
        finally:
            DEADLINE.set(outer)

    def _random(self) -> "Random":
        if self._generator is None:
            from random import Random

            self._generator, self.has_drawn = Random(self._seed), True
        return self._generator

    def _check_time(self) -> None:
        if self._clock.elapsed() > self._last_second:
            raise LimitReached.endless(f"{limits.SOLVER_SECONDS} s")

    def _current_line(self) -> str:
        parts = []
        for text in reversed(self._printed[-1]):
            parts.append(text.rpartition("\n")[2])
            if "\n" in text:
                break
        return "".join(reversed(parts))

    def _print(self, text: str, depth: int = -1) -> None:
        self._printed[depth].append(text)
        self._printed_size += len(text) + 60
        if self._printed_size > limits.MEMO_BYTES:
            raise LimitReached("a goal has printed too much")

    def _begin_output(self) -> bool:
        self._printed.append([])
        return True

    def _trace(self, event: Struct, _: Term) -> tuple[None, int | None]:
        assert self.tracer is not None
        return None, self.tracer(event.name, *event.args)

    def _location(self, left: int, _: Term) -> tuple[Term | None, ...]:
        if self.input is None or not self.input.has_lines:
            return None, Struct("-", "end_of_file", left)
        input, file = self.input, self.input.file or UNNAMED
        self._machine.set_lines(file, input.line_starts)
        index = input.offset(max(len(input.tokens) - left, 0))
        line, column = input.line_and_column(index)
        return None, Struct("file", file, line, column - 1, input.origin.offset + index)

    def _undefined(self, goal: Term) -> Iterator[tuple[Term]]:
        if self.elsewhere is None:
            raise NeedsProlog(write(Struct("/", *key_of(goal))))
        # Another Prolog keeps its own time, and may take longer than a built-in.
        DEADLINE.set(None)
        return ((instance,) for instance in self.elsewhere(goal))

    # The database

    def _is_built_in(self, key: Predicate) -> bool:
        from hornbeam.engine.solver.compiler.control import CONNECTIVES, REWRITTEN
        from hornbeam.engine.solver.compiler.procedures import PRIMITIVES

        is_native = key in NATIVE_BUILT_INS or key in PRIMITIVES or key in REWRITTEN or key in CONNECTIVES
        return not key[0].startswith("$") and (is_native or key in self or key[0] == "call")

    def _must_not_be_static(
        self, head: Term, action: str = "access", kind: str = "private_procedure"
    ) -> bool:
        key, grammar = predicate_key(head), self._grammar
        if nonterminal_of(key) in grammar.rules_for and key in grammar.dynamic:
            raise NeedsProlog(f"changing the rules of {grammar.indicator(nonterminal_of(key))}")
        if key in grammar.clauses or nonterminal_of(key) in grammar.rules_for or self._is_built_in(key):
            raise error(Struct("permission_error", action, kind, Struct("/", *key)))
        return True

    def _make_dynamic(self, head: Term) -> bool:
        self._must_not_be_static(head, "modify", "static_procedure")
        self._machine.add_relation(predicate_key(head), (), is_dynamic=True)
        return True

    def _store_static(self, head: Term) -> bool:
        """For clause/2."""
        key, grammar = predicate_key(head), self._grammar
        if rules := grammar.rules_for.get(nonterminal_of(key)):
            clauses = [(term.args[0], term.args[1]) for term in map(rule_term, rules) if is_a(term, ":-", 2)]
            if len(clauses) < len(rules):
                raise NeedsProlog("clause/2 on a grammar rule")
            self._machine.add_relation(key, clauses, is_dynamic=False)
        elif key in grammar.clauses:
            self._machine.add_relation(
                key, ((c.head, c.body) for c in grammar.clauses[key]), is_dynamic=False
            )
        return key in grammar.clauses or bool(rules) or not self._must_not_be_static(head)

    def _defined(self, name: Term, arity: Term, _: Term) -> Iterator[tuple[Term, ...]]:
        grammar = self._grammar
        static = [*grammar.clauses, *map(predicate_of, grammar.rules_for)]
        kinds = dict.fromkeys(static, "static") | dict.fromkeys(self._machine.dynamic_keys(), "dynamic")
        if type(name) is str and type(arity) is int and (name, arity) in system_predicates():
            kinds.setdefault(Predicate((name, arity)), "static")
        return ((*key, kind) for key, kind in kinds.items() if type(name) is Var or key[0] == name)


def _needs_prolog(what: Term) -> bool:
    raise NeedsProlog(what if type(what) is str else write(what))
