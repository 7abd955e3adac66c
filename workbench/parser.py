"""A grammar, a start term and a strategy, prepared once for any number of sentences."""

from collections.abc import Iterable
from typing import Any

from hornbeam.auto import Auto
from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.start import start_term
from hornbeam.engine.options import Options, Setup
from hornbeam.engine.result import Result
from hornbeam.registry import check_name, runner_for


class Parser:
    """Prepares its tables once. It can be reused, and shared between threads.

    `start` is Prolog text, such as "np(sg,T)". With `chars`, a sentence is a text of characters.
    `timeout` is in seconds, for each parse and for each lazy read. Without `trust`, the grammar's
    goals cannot touch files, processes or the network. `table` is the kind of LR table, for the
    strategies that have one: "lr0", "slr", "lalr" or "clr".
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
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError(f"expected a grammar from hornbeam.load or loads, not {type(grammar).__name__}")
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
        self.grammar = grammar
        self.strategy = check_name(strategy)
        self._timeout = timeout
        setup = Setup(strategy, grammar, start_term(grammar, start), chars, trust, Options(table))
        self._runner = Auto(setup) if strategy == "auto" else runner_for(strategy, setup)

    def __repr__(self) -> str:
        return f"<Parser {self.strategy} for {self.grammar.file}>"

    def parse(self, sentence: str | Iterable[Any], *, first: bool = False) -> Result:
        """Parse a str, split at white space, or a sequence of words.

        With `first`, stop at the first parse where the strategy can; the count is then None.
        """
        return self._runner.parse(sentence, self._timeout, first)
