"""What strategies share is set up beforehand, so that the first of them is not charged for it."""

from contextlib import suppress
from functools import partial
from typing import Any

from hornbeam.api.parser import MachineParser, Parser
from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.dsl.model.grammar import Grammar, Rule


def warm_up_preparation(grammar: Grammar, strategy: str) -> None:
    """The strategy's modules, and the indices that a grammar keeps of itself."""
    Parser(Grammar("", [Rule("s", (), Place("", 0))], start="s"), strategy)
    grammar.rules_for, grammar.terminals  # noqa: B018 - they are made now


def warm_up_parsing(grammar: Grammar, sentence: Any, timeout: float, options: dict[str, Any]) -> None:
    """For a grammar with effects, whose parses cannot be repeated. Muted and untrusted, this one leaves no trace."""
    # Importing Hornbeam does not load the machine.
    from hornbeam.engine.run.top_down import TopDownRunner
    from hornbeam.engine.strategies import descent_memo

    with suppress(GrammarError):
        runner = partial(TopDownRunner, settings=descent_memo.settings, is_quiet=True)
        MachineParser(grammar, runner, **options | {"trust": False, "timeout": timeout}).parse(sentence)
