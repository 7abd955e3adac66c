"""Hornbeam: write a DCG, parse it by backtracking and by tabling, in Python and in Prolog, and compare.

    >>> grammar = hornbeam.loads("s --> s, s ; [x].")
    >>> hornbeam.Parser(grammar).parse("x x x x").count
    5

The names in `__all__` are the public interface. All else may change.
"""

from hornbeam.comparison import Comparison, compare
from hornbeam.dsl.errors import GrammarError
from hornbeam.dsl.grammar import Grammar
from hornbeam.engine.lattice import Lattice, Tagged
from hornbeam.engine.result import Answer, Result
from hornbeam.engine.tree import Tree
from hornbeam.engine.verdicts import NoVerdict
from hornbeam.grammars import GrammarWarning, load, loads
from hornbeam.parser import Parser
from hornbeam.registry import STRATEGIES

__all__ = [
    "STRATEGIES",
    "Answer",
    "Comparison",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "Lattice",
    "NoVerdict",
    "Parser",
    "Result",
    "Tagged",
    "Tree",
    "compare",
    "load",
    "loads",
]
