"""Hornbeam: write a DCG, parse it by backtracking and by tabling, in Python and in Prolog, and compare.

    >>> grammar = hornbeam.loads("s --> s, s ; [x].")
    >>> hornbeam.Parser(grammar).parse("x x x x").count
    5

The names in `__all__` are the public interface. All else may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from hornbeam.dsl.model.collector import collector_paused as _collector_paused

with _collector_paused():
    from hornbeam.api.errors import ParseError
    from hornbeam.api.grammars import GrammarWarning, load, loads
    from hornbeam.api.grammars import from_nltk as _from_nltk
    from hornbeam.api.parser import Parser
    from hornbeam.api.registry import STRATEGIES, StrategyInfo
    from hornbeam.dsl.model import display as _display
    from hornbeam.dsl.model.errors import GrammarError
    from hornbeam.dsl.model.grammar import Grammar
    from hornbeam.dsl.model.values import String, Term, Variable
    from hornbeam.engine.input.lattice import Lattice, Tagged
    from hornbeam.engine.input.location import Location
    from hornbeam.engine.native.verdicts import NoVerdict, Status
    from hornbeam.engine.reading.tree import Tree
    from hornbeam.engine.run.answer import Answer
    from hornbeam.engine.run.result import Result, Work
    from hornbeam.profiling.entry import profile

if TYPE_CHECKING:
    from hornbeam.compare.comparison import Comparison, compare
    from hornbeam.engine.assist.prefix import Prefix
    from hornbeam.engine.assist.repair import Edit, Repair
    from hornbeam.profiling.profile import Profile

# Most programs need none of these, and start sooner without their modules.
_LATE = {
    "Comparison": "compare.comparison",
    "Edit": "engine.assist.repair",
    "Prefix": "engine.assist.prefix",
    "Profile": "profiling.profile",
    "Repair": "engine.assist.repair",
    "compare": "compare.comparison",
}
# The first import of a subpackage binds its name here, and this one would hide the function.
_import_module("hornbeam.compare")
del globals()["compare"]

__all__ = [
    "STRATEGIES",
    "Answer",
    "Comparison",
    "Edit",
    "Grammar",
    "GrammarError",
    "GrammarWarning",
    "Lattice",
    "Location",
    "NoVerdict",
    "ParseError",
    "Parser",
    "Prefix",
    "Profile",
    "Repair",
    "Result",
    "Status",
    "StrategyInfo",
    "String",
    "Tagged",
    "Term",
    "Tree",
    "Variable",
    "Work",
    "compare",
    "load",
    "loads",
    "profile",
]


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'hornbeam' has no attribute {name!r}")
    return getattr(_import_module(f"hornbeam.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_LATE})


def _drawn(form: str, thing: object) -> str:
    # Most programs draw nothing, and start sooner without it.
    from hornbeam.pages.notebook import drawn

    return drawn(form, thing)


_display.drawn = _drawn
Grammar.from_nltk = staticmethod(_from_nltk)
