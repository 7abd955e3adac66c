"""The folders that a grammar's own file_search_path/2 gives to an alias, as in use_module(lexicon(nouns))."""

import os

from hornbeam.dsl.model.errors import Note
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.model.terms import NIL, Predicate, String, Struct, Term, Var, args_of, is_a, list_parts
from hornbeam.dsl.notations.environment import CannotRun, GoalError
from hornbeam.dsl.notations.running import PartialProgram

_HOOK = Predicate(("file_search_path", 2))


def alias_folders(alias: str, program: PartialProgram, grammar: Grammar) -> list[str]:
    if not program.has_clauses(_HOOK):
        return []
    name, folder, found = Var(), Var(), Var()
    goal = Struct("findall", Struct("-", name, folder), Struct(_HOOK[0], name, folder), found)
    try:
        pairs = list_parts(program.first(goal, found, program.modules.main) or NIL)[0]
    except (GoalError, CannotRun) as trouble:
        if (
            note := Note(program.last_place, "warning", f"file_search_path/2: {trouble}")
        ) not in grammar.report.notes:
            grammar.report.notes.append(note)
        return []
    home = os.path.dirname(grammar.file)
    return [os.path.join(home, path) for path in _paths(Struct(alias, ""), pairs, ())]


def _paths(spec: Term, pairs: list[Term], passed: tuple[str, ...]) -> list[str]:
    """An alias may be defined by another. Those `passed` on the way are not followed again."""
    if isinstance(spec, str | String):
        return [(spec.text if type(spec) is String else spec).replace("\0", "")]
    if is_a(spec, "/", 2):
        starts, rest = _paths(spec.args[0], pairs, passed), spec.args[1]
    elif type(spec) is Struct and len(spec.args) == 1 and spec.name not in passed:
        meanings = (meaning for alias, meaning in map(args_of, pairs) if alias == spec.name)
        starts = [path for meaning in meanings for path in _paths(meaning, pairs, (*passed, spec.name))]
        rest = spec.args[0]
    else:
        return []
    return [os.path.join(start, end) for start in starts for end in _paths(rest, pairs, passed)]
