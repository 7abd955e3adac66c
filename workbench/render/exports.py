"""Trees and forests as files for a paper."""

import os
from collections.abc import Callable

from hornbeam.dsl.model.errors import GrammarError, Place
from hornbeam.engine.reading.ambiguity import Readings
from hornbeam.engine.reading.tree import Tree
from hornbeam.engine.run.result import Result
from hornbeam.render import forests, trees

_TREES: dict[str, Callable[[list[Tree]], str]] = {
    ".svg": trees.as_svg,
    ".dot": trees.as_dot,
    ".gv": trees.as_dot,
    ".tex": trees.as_latex,
}
_FORESTS = {".svg": forests.as_svg, ".dot": forests.as_dot, ".gv": forests.as_dot}


def check_name(path: str, is_forest: bool) -> str:
    extension, known = os.path.splitext(path)[1].lower(), _FORESTS if is_forest else _TREES
    if extension not in known:
        raise GrammarError(f"the name must end in one of {', '.join(known)}", Place(path, 0, 0))
    return extension


def of_trees(path: str, found: list[Tree]) -> str:
    return _TREES[check_name(path, is_forest=False)](found)


def of_forest(path: str, result: Result) -> str:
    return _FORESTS[check_name(path, is_forest=True)](Readings(result.forest()).graph(), result.tokens)
