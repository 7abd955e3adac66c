"""A grammar, a start term and a strategy, prepared once for any number of sentences."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hornbeam.auto import Auto
from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.plan import Plan
from hornbeam.dsl.start import start_term
from hornbeam.engine.clock import Clock
from hornbeam.engine.options import Options, Setup
from hornbeam.engine.result import Result
from hornbeam.engine.rules import Rules
from hornbeam.engine.sentence import Vocabulary
from hornbeam.engine.verdicts import Unsupported
from hornbeam.registry import check_name, runner_for

if TYPE_CHECKING:
    from hornbeam.engine.lr.wright import WrightTable


class Parser:
    """Prepares its tables once. It can be reused, and shared between threads.

    `start` is Prolog text, such as "np(sg,T)". With `chars`, a sentence is a text of characters.
    `timeout` is in seconds, for each parse and for each lazy read. Without `trust`, the grammar's
    goals cannot touch files, processes or the network. `table` is the kind of LR table, for the
    strategies that have one: "lr0", "slr", "lalr" or "clr". With a `beam`, `auto` on a dense weighted
    grammar drops each phrase whose log probability is so far below the best of its span. `order` and
    `most_reductions` are for `best-first`.
    """

    def __init__(
        self,
        grammar: Grammar,
        strategy: str = "auto",
        start: str | None = None,
        chars: bool = False,
        timeout: float | None = None,
        trust: bool = False,
        *,
        table: str = "slr",
        beam: float | None = None,
        order: str = "probability",
        most_reductions: int = 20,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError(f"expected a grammar from hornbeam.load or loads, not {type(grammar).__name__}")
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
        self.grammar = grammar
        self.strategy = check_name(strategy)
        self._timeout = timeout
        setup = Setup(
            strategy,
            grammar,
            start_term(grammar, start),
            chars,
            trust,
            Options(table, beam, order, most_reductions),
        )
        self._setup = setup
        self._runner = Auto(setup) if strategy == "auto" else runner_for(strategy, setup)

    def __repr__(self) -> str:
        return f"<Parser {self.strategy} for {self.grammar.file}>"

    def parse(self, sentence: str | Iterable[Any], *, first: bool = False) -> Result:
        """Parse a str, split at white space, or a sequence of words.

        With `first`, stop at the first parse where the strategy can; the count is then None.
        """
        return self._runner.parse(sentence, self._timeout, first)

    def prefix_logprob(self, prefix: str | Iterable[Any]) -> float:
        """The log probability that a sentence begins with these words."""
        return self._follow(prefix)[0]

    def next_word_probabilities(self, prefix: str | Iterable[Any]) -> dict[Any, float]:
        """Each word that can come next, likeliest first. None stands for the end of the sentence."""
        return dict(sorted(self._follow(prefix)[1].items(), key=lambda entry: -entry[1]))

    def _follow(self, prefix: str | Iterable[Any]) -> tuple[float, dict[Any, float]]:
        try:
            table, vocabulary = self._wright
        except Unsupported as refusal:
            raise ValueError(str(refusal)) from None
        words = map(vocabulary.term_for, vocabulary.as_learned(vocabulary.split(prefix)))
        logprob, following = table.follow(words, Clock(self._timeout))
        return logprob, {word if word is None else vocabulary.spell(word): p for word, p in following.items()}

    @cached_property
    def _wright(self) -> "tuple[WrightTable, Vocabulary]":
        from hornbeam.engine.lr.wright import WrightTable

        plan = Plan(self.grammar, self._setup.start)
        return WrightTable(plan), Vocabulary(Rules(plan, merged=True), self._setup.chars)
