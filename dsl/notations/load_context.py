"""The predicates by which a goal asks about the load that runs it, or changes it."""

import os
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hornbeam.dsl.model.builtins import MODES, PROTECTED
from hornbeam.dsl.model.errors import Place
from hornbeam.dsl.model.goals import META, unqualified
from hornbeam.dsl.model.system_predicates import system_predicates
from hornbeam.dsl.model.terms import (
    NIL,
    Predicate,
    Struct,
    Term,
    args_of,
    is_a,
    is_callable,
    key_of,
    list_parts,
    predicate_key,
)
from hornbeam.dsl.notations.modules import Module
from hornbeam.dsl.syntax.reader import Reader

LOADS = (
    "use_module",
    "ensure_loaded",
    "consult",
    "reexport",
    "autoload",
    "load_files",
    "reconsult",
    "compile",
)
# These say nothing about what a grammar means.
IGNORED = ("discontiguous", "encoding", "meta_predicate", "multifile", "public", "style_check", "det")
DECLARATIONS = (
    *LOADS,
    "op",
    "dynamic",
    "table",
    "set_prolog_flag",
    "create_prolog_flag",
    "compile_aux_clauses",
)
# A file that chooses by dialect or version gets what it would in this SWI-Prolog.
_FLAGS: dict[Term, Term] = {
    "dialect": "swi",
    "version": 90004,
    "version_data": Struct("swi", 9, 0, 4, NIL),
    "bounded": "false",
    "max_integer": 2**63 - 1,
    "min_integer": -(2**63),
    "optimise": "false",
    "iso": "false",
    "unix": "true",
}


class Site(NamedTuple):
    """Where a term stands."""

    place: Place
    reader: Reader
    module: Module


class LoadContext:
    """A declaration is not obeyed in the midst of a goal. It waits in `pending` until that has ended."""

    site: Site

    def __init__(
        self,
        defines: Callable[[Predicate], bool],
        has_source: Callable[[Term, Site], bool],
        module_names: Callable[[], list[str]],
    ) -> None:
        self._defines, self._has_source, self._module_names = defines, has_source, module_names
        self._flags = dict(_FLAGS)
        self.pending: list[Term] = []

    def set_flag(self, name: Term, value: Term) -> None:
        self._flags[name] = value

    def __call__(self, goal: Term) -> list[Term] | None:
        """Candidates for the goal's instances, or None if it is none of these predicates."""
        site, name, module = self.site, key_of(goal)[0], self.site.module.name or "user"
        args = args_of(goal)
        match key_of(goal):
            case "prolog_load_context", 2:
                file = os.path.abspath(site.place.file)
                facts = {"source": file, "file": file, "directory": os.path.dirname(file), "dialect": "swi"}
                facts["module"] = module
                return [Struct(name, *fact) for fact in facts.items()]
            case "source_location", 2:
                return [Struct(name, os.path.abspath(site.place.file), site.place.line)]
            case "current_prolog_flag", 2:
                flags = self._flags | {"double_quotes": site.reader.double_quotes}
                return [Struct(name, *flag) for flag in flags.items()]
            case "current_module", 1:
                return [Struct(name, found) for found in self._module_names()]
            case "exists_source", 1:
                return [goal] if self._has_source(args[0], site) else []
            case "predicate_property", 2:
                return [Struct(name, args[0], found) for found in self._properties(args[0])]
            case "current_predicate", 2 if is_callable(head := unqualified(args[1])):
                return [Struct(name, key_of(head)[0], args[1])] if self._defines(predicate_key(head)) else []
            case (("term_expansion" | "goal_expansion"), (2 | 4)):
                return []
            case "strip_module", 3:
                owner = term.args[0] if is_a(term := args[0], ":", 2) else module
                return [Struct(name, term, owner, unqualified(term))]
            case "compile_aux_clauses", 1:
                self.pending += list_parts(args[0])[0] or [args[0]]
            case _ if name in DECLARATIONS:
                self.pending.append(Struct(":-", goal))
            case _ if name not in IGNORED:
                return None
        return [goal]

    def _properties(self, head: Term) -> Iterator[str]:
        key = predicate_key(plain if is_callable(plain := unqualified(head)) else "")
        is_system = key in PROTECTED or (key in system_predicates() and not self._defines(key))
        if is_system:
            yield from ("built_in", "system")
        if is_system or key in MODES or key in META or self._defines(key):
            yield from ("defined", "visible")
