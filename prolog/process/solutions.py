"""All the solutions of one run in the worker. Answers are decoded, and derivations fetched, when they are read."""

import weakref
from collections.abc import Callable, Iterator
from functools import cached_property

from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model.terms import Struct, Term, args_of, is_a, list_parts, make_list
from hornbeam.engine.forest.forest import Forest
from hornbeam.engine.input.document import Input
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.verdicts import GoalThrew, Unsupported
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.pairing import matching_instances
from hornbeam.engine.run.parses import Parses
from hornbeam.engine.run.runner import Request, Runner
from hornbeam.prolog.process import wire
from hornbeam.prolog.process.forests import from_derivations
from hornbeam.prolog.process.worker import WORKER

# It puts a question to a module, with a time limit, and returns the value.
Ask = Callable[[Term, float | None], Term]

# The derivations of a longer input stay in the worker, and are lost if that stops.
_MAX_TOKENS_TO_SEND_TREES = 200


def is_repeatable(plan: Plan) -> bool:
    """Whether a second run finds the same solutions, unnoticed. Constraints and setarg/3 end with their run."""
    return plan.start_predicate not in plan.effects.with_lasting_effect


def words_of(input: Input, vocabulary: Vocabulary) -> Term:
    """Return the tokens as the worker takes them. A text stays one string."""
    if isinstance(input.tokens, str):
        return wire.text_as_words(input.tokens, vocabulary.codes)
    return Struct("words", make_list(map(vocabulary.term_for, vocabulary.as_learned(list(input.tokens)))))


class Solutions(Parses):
    """`ask` serves the reads after the run. `mode` is `usual`, or `backtracking` for a search without a table."""

    def __init__(self, ask: Ask, runner: Runner, request: Request, mode: str) -> None:
        super().__init__(None, request.timeout)
        self._ask, self._input = ask, request.input
        self._rules, self._vocabulary = runner.rules, runner.vocabulary
        self._key: int | None = None
        most: Term = 1 if request.first else "infinite"
        self._query = (self._rules.plan.start, words_of(request.input, runner.vocabulary), most, mode)

    def run(self, ask: Callable[[Term], Term], may_repeat: bool) -> int:
        """Parse, and return the number of solutions. A run that may not be repeated records its derivations."""
        wanted: Term = "answers" if may_repeat else "both"
        if not may_repeat and len(self._input.tokens) > _MAX_TOKENS_TO_SEND_TREES:
            self._key = WORKER.new_key()
            weakref.finalize(self, WORKER.forget, self._key)
            wanted = Struct("record", self._key)
        try:
            found = ask(Struct("solve", *self._query, wanted))
        except GoalThrew:
            # The fastest clauses do not say where a goal stands. Those that make trees do.
            if may_repeat:
                ask(Struct("solve", *self._query, "derivations"))
            raise
        count, self._answers, self._sent = args_of(found)
        self._count = wire.as_integer(count)
        return self._count

    @cached_property
    def _pairs(self) -> list[Term]:
        """Instance-Derivation for each solution."""
        if is_a(self._sent, "flat", 2):
            return list_parts(_decoded(self._sent))[0]
        if self._key is not None:
            return list_parts(WORKER.recorded(self._key, self.timeout))[0]
        pairs = list_parts(self._ask(Struct("solve", *self._query, "derivations"), self.timeout))[0]
        if len(pairs) != self._count:
            raise Unsupported(
                f"the parse cannot be repeated for its trees: it has {len(pairs)} solutions in place of {self._count}"
            )
        return pairs

    def forest(self) -> Forest:
        if self._forest is None:
            with self._rules.lock:
                sentence = self._vocabulary.encode(list(self._input.tokens))
            self._forest = from_derivations(self._rules, sentence, self._pairs)
        return self._forest

    def instances(self) -> Iterator[tuple[Tree, Term]]:
        return zip(super().trees(False), (args_of(pair)[0] for pair in self._pairs), strict=True)

    def trees(self, arguments: bool) -> Iterator[Tree]:
        for tree, instance in self.instances():
            # Prolog's derivation does not record its goals, so only the root's arguments are known.
            tree.label = self._rules.plan.grammar.show(instance) if arguments else tree.label
            yield tree

    def best(self, k: int, arguments: bool) -> list[Tree]:
        return super().best(k, False)

    def best_instances(self, k: int) -> Iterator[Term]:
        return matching_instances(self, self.best(k, False))

    def answers(self) -> Iterator[Answer]:
        plan, end = self._rules.plan, len(self._input.tokens)
        return (
            Answer(_decoded(flat), plan.grammar, plan.start, end) for flat in list_parts(self._answers)[0]
        )


def _decoded(flat: Term) -> Term:
    return wire.unflat(*map(wire.as_text, args_of(flat)))
