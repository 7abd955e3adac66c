"""Hornbeam: write a DCG, parse it by backtracking and by tabling, in Python and in Prolog, and compare.

    >>> grammar = hornbeam.loads("s --> s, s ; [x].")
    >>> hornbeam.Parser(grammar).parse("x x x x").count
    5

The names in `__all__` are the public interface. All else may change.
"""

from hornbeam.dsl.model.collector import collector_paused as _collector_paused

with _collector_paused():
    from hornbeam.api.errors import ParseError
    from hornbeam.api.grammars import GrammarWarning, load, loads
    from hornbeam.api.grammars import from_nltk as _from_nltk
    from hornbeam.api.parser import Parser
    from hornbeam.api.registry import STRATEGIES
    from hornbeam.compare.comparison import Comparison, compare
    from hornbeam.dsl.model import display as _display
    from hornbeam.dsl.model.errors import GrammarError
    from hornbeam.dsl.model.grammar import Grammar
    from hornbeam.dsl.model.values import String, Term, Variable
    from hornbeam.engine.input.lattice import Lattice, Tagged
    from hornbeam.engine.native.verdicts import NoVerdict
    from hornbeam.engine.reading.tree import Tree
    from hornbeam.engine.run.answer import Answer
    from hornbeam.engine.run.result import Result
    from hornbeam.profiling.entry import profile

__all__ = [
    "STRATEGIES",
    "Answer",
    "Comparison",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "Lattice",
    "NoVerdict",
    "ParseError",
    "Parser",
    "Result",
    "String",
    "Tagged",
    "Term",
    "Tree",
    "Variable",
    "compare",
    "load",
    "loads",
    "profile",
]


def _drawn(form: str, thing: object) -> str:
    # Most programs draw nothing, and start sooner without it.
    from hornbeam.pages.notebook import drawn

    return drawn(form, thing)


_display.drawn = _drawn
Grammar.from_nltk = staticmethod(_from_nltk)
